//! The `--unit` file: the truth about one simulated unit.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::path::Path;

use lcd_rig_specs::input::{self, InputError, Problem};
use lcd_rig_specs::{BusWidth, Controller, Instruction, Kilohertz, Milliamps, Nanos, Spec, Timing};
use serde::{Deserialize, Serialize};

use crate::fault::Fault;

const NOMINAL_OSCILLATOR: Kilohertz = Kilohertz(270.0);

/// Every key is optional: the default is a healthy unit, well inside its spec.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Unit {
    pub timing_ns: BTreeMap<Timing, f64>,
    pub oscillator_khz: Option<f64>,
    pub execution_us: BTreeMap<Instruction, f64>,
    pub supply_current_ma: Option<f64>,
    /// The standard deviation of every threshold from strobe to strobe, cut off at four of them.
    pub jitter_ns: f64,
    /// Where controller 2 differs from the rest of this file.
    pub controller_2: Option<Overrides>,
    pub quirks: Vec<Quirk>,
    pub faults: Vec<Fault>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Overrides {
    pub timing_ns: BTreeMap<Timing, f64>,
    pub oscillator_khz: Option<f64>,
    pub execution_us: BTreeMap<Instruction, f64>,
}

/// A legal oddity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quirk {
    StatusLowNibbleFirst,
    CgramFiveBits,
}

impl Unit {
    pub fn load(path: &Path, spec: &Spec) -> Result<Self, InputError> {
        Self::parse(&input::read_text(path, input::SMALL_FILE)?, path, spec)
    }

    /// `path` is for the error.
    pub fn parse(text: &str, path: &Path, spec: &Spec) -> Result<Self, InputError> {
        let unit: Self = input::parse_json(text, path)?;
        input::refuse(text, path, unit.problems(spec)).map(|()| unit)
    }

    fn overrides(&self, controller: Controller) -> Option<&Overrides> {
        self.controller_2.as_ref().filter(|_| controller == Controller::Two)
    }

    /// A threshold at the pins, at 5 V.
    pub fn timing(&self, spec: &Spec, controller: Controller, timing: Timing) -> Nanos {
        let own = self.overrides(controller).and_then(|overrides| overrides.timing_ns.get(&timing));
        own.or(self.timing_ns.get(&timing)).map(|ns| Nanos(*ns)).unwrap_or_else(|| {
            let [eight, four] = BusWidth::ALL.map(|width| spec.timing.get(timing).limit(width));
            let limit = eight.min(four);
            match timing {
                Timing::ReadHold | Timing::EnableEdge => limit + Nanos(20.0),
                Timing::AddressHold | Timing::DataHold => limit - Nanos(20.0),
                // A short data set-up limit must still leave a window to latch in.
                Timing::DataSetup => {
                    let hold = self.timing(spec, controller, Timing::DataHold);
                    (limit - (limit * 0.25).max(Nanos(25.0)))
                        .max((Nanos(5.0) - hold).min(limit - Nanos(10.0)))
                }
                _ => limit - (limit * 0.25).max(Nanos(25.0)),
            }
        })
    }

    pub fn oscillator(&self, controller: Controller) -> Kilohertz {
        let own = self.overrides(controller).and_then(|overrides| overrides.oscillator_khz);
        own.or(self.oscillator_khz).map_or(NOMINAL_OSCILLATOR, Kilohertz)
    }

    /// How long an instruction keeps the busy flag set.
    pub fn execution(&self, spec: &Spec, controller: Controller, instruction: Instruction) -> Nanos {
        let own = self.overrides(controller).and_then(|overrides| overrides.execution_us.get(&instruction));
        own.or(self.execution_us.get(&instruction)).map(|us| Nanos::from_micros(*us)).unwrap_or_else(|| {
            let clocks = if instruction.is_long() { 410.0 } else { 10.0 };
            let family = Nanos(clocks * 1e6 / NOMINAL_OSCILLATOR.0);
            // A spec that promises less than the family's clock counts describes a faster controller.
            let printed = spec.execution.get(instruction).value;
            let nominal = if family <= printed * 0.995 { family } else { printed * 0.95 };
            nominal * (NOMINAL_OSCILLATOR.0 / self.oscillator(controller).0)
        })
    }

    pub fn supply_current(&self, spec: &Spec) -> Milliamps {
        let limits = &spec.supply_current;
        let midway = limits.max.map(|max| Milliamps(max.0.midpoint(limits.min.unwrap_or_default().0)));
        let fallback = limits.min.map_or(Milliamps(1.0), |min| Milliamps(min.0 * 2.0));
        self.supply_current_ma.map(Milliamps).or(limits.typical).or(midway).unwrap_or(fallback)
    }

    fn problems(&self, spec: &Spec) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut within = |place: String, value: Option<f64>, range: RangeInclusive<f64>| {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let message =
                    format!("{value} cannot be simulated: write {} to {}", range.start(), range.end());
                problems.push(Problem::at(place, message));
            }
        };
        within("supply_current_ma".into(), self.supply_current_ma, 0.0..=1e4);
        within("jitter_ns".into(), Some(self.jitter_ns), 0.0..=1e3);
        let first = ("", &self.timing_ns, self.oscillator_khz, &self.execution_us);
        let second = self
            .controller_2
            .as_ref()
            .map(|o| ("controller_2.", &o.timing_ns, o.oscillator_khz, &o.execution_us));
        for (prefix, timings, oscillator, executions) in [Some(first), second].into_iter().flatten() {
            within(format!("{prefix}oscillator_khz"), oscillator, 1.0..=1e5);
            timings
                .iter()
                .for_each(|(key, ns)| within(format!("{prefix}timing_ns.{key}"), Some(*ns), -1e6..=1e6));
            executions
                .iter()
                .for_each(|(key, us)| within(format!("{prefix}execution_us.{key}"), Some(*us), 0.0..=1e7));
        }
        let has_second = spec.controllers().has(Controller::Two);
        if !has_second && self.controller_2.as_ref().is_some_and(|second| *second != Overrides::default()) {
            problems.push(Problem::at(
                "controller_2",
                format!("{} has one controller: remove this key", spec.name),
            ));
        }
        problems.extend(spec.controllers().iter().find_map(|controller| {
            let [setup, hold] = [Timing::DataSetup, Timing::DataHold].map(|t| self.timing(spec, controller, t));
            let place = if controller == Controller::One { "timing_ns" } else { "controller_2.timing_ns" };
            let message = format!(
                "data_setup ({setup}) plus data_hold ({hold}) leaves no window to latch data in: make their sum positive"
            );
            (setup + hold <= Nanos(0.0)).then(|| Problem::at(place, message))
        }));
        for (index, fault) in self.faults.iter().enumerate() {
            problems.extend(
                fault.fits(spec).err().map(|message| Problem::at(format!("faults[{index}]"), message)),
            );
        }
        problems
    }
}
