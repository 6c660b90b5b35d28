//! One controller's oscillator, fOSC: how long each instruction takes (HD44780U p24, p25).

use std::f64::consts::TAU;

use lcd_rig_specs::{Controller, Instruction, Millivolts, Nanos, Spec};
use rand::RngExt;

use super::Random;
use crate::form::Form;
use crate::quirk::Quirk;
use crate::time::Picos;
use crate::unit::{DRIFT, Unit};

const DRIFT_PERIOD: Picos = Picos::millis(3000);

#[derive(Debug)]
pub(super) struct Clock {
    /// At 5 V.
    period: Nanos,
    execution: [Nanos; 10],
    forms: Vec<(Form, Nanos)>,
    /// How much longer everything takes at the present supply.
    slowdown: f64,
    variable: bool,
    /// A time at which a free-running clock has an edge, and its drift is nil.
    origin: Option<Picos>,
}

impl Clock {
    pub(super) fn new(spec: &Spec, unit: &Unit, controller: Controller, random: &mut Random) -> Self {
        Self {
            period: unit.clock_period(controller),
            execution: Instruction::ALL.map(|instruction| unit.execution(spec, controller, instruction)),
            forms: unit.form_us.iter().map(|(form, us)| (*form, Nanos::from_micros(*us))).collect(),
            slowdown: 1.0,
            variable: unit.has(Quirk::VariableClearAndHome),
            origin: unit
                .has(Quirk::FreeRunningOscillator)
                .then(|| Picos(-random.random_range(0..DRIFT_PERIOD.0))),
        }
    }

    pub(super) fn set_supply(&mut self, unit: &Unit, supply: Millivolts) {
        self.slowdown = unit.slowdown(supply);
    }

    pub(super) fn clocks(&self, count: f64) -> Picos {
        (self.period * (count * self.slowdown)).into()
    }

    /// For an instruction that starts `now`. `is` says whether it has a form.
    pub(super) fn duration(
        &self,
        now: Picos,
        instruction: Instruction,
        is: impl Fn(Form) -> bool,
        random: &mut Random,
    ) -> Picos {
        let own = self.forms.iter().filter(|(form, _)| form.instruction() == instruction && is(*form));
        let mut time =
            own.map(|(_, time)| *time).reduce(Nanos::max).unwrap_or(self.execution[instruction as usize]);
        if self.variable && instruction.is_long() {
            let least =
                Nanos::from_micros(if instruction == Instruction::Clear { 82.0 } else { 40.0 }).min(time);
            time = least + (time - least) * random.random::<f64>();
        }
        let Some(origin) = self.origin else { return (time * self.slowdown).into() };
        let (age, period) = ((now - origin).0, self.clocks(1.0).0);
        let drift = 1.0 + DRIFT * (TAU * age as f64 / DRIFT_PERIOD.0 as f64).sin();
        Picos::from(time * (self.slowdown * drift)) + Picos(period - age % period)
    }
}
