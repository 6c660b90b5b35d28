//! One controller's bus interface: the thresholds, the latches and the output drivers (HD44780U p52, p58).

use lcd_rig_specs::{Controller, Line, Lines, Millivolts, Nanos, Spec, Timing};
use rand::RngExt;
use rand_distr::StandardNormal;

use super::history::History;
use super::logic::Logic;
use super::{Output, Random};
use crate::fault::Fault;
use crate::outside::Model;
use crate::time::Picos;
use crate::unit::Unit;

/// How much a threshold worsens for each volt below 5 V. These are the model's own figures.
const DELAY_PER_VOLT: Nanos = Nanos(8.0);
const HOLD_PER_VOLT: Nanos = Nanos(2.0);
/// Nothing in the model answers in no time.
const INSTANT: Picos = Picos(1);

#[derive(Debug)]
struct Thresholds {
    cycle: Picos,
    pulse: Picos,
    address_setup: Picos,
    address_hold: Picos,
    data_setup: Picos,
    data_hold: Picos,
    read_delay: Picos,
    read_hold: Picos,
}

impl Thresholds {
    fn new(spec: &Spec, unit: &Unit, controller: Controller, supply: Millivolts) -> Self {
        let sag = (5.0 - f64::from(supply.0) / 1e3).max(0.0);
        let at_supply =
            |timing, per_volt: Nanos| Picos::from(unit.timing(spec, controller, timing) + per_volt * sag);
        Self {
            cycle: at_supply(Timing::EnableCycle, DELAY_PER_VOLT),
            pulse: at_supply(Timing::EnablePulseWidth, DELAY_PER_VOLT),
            address_setup: at_supply(Timing::AddressSetup, DELAY_PER_VOLT),
            address_hold: at_supply(Timing::AddressHold, HOLD_PER_VOLT),
            data_setup: at_supply(Timing::DataSetup, DELAY_PER_VOLT),
            data_hold: at_supply(Timing::DataHold, HOLD_PER_VOLT),
            read_delay: at_supply(Timing::ReadDelay, DELAY_PER_VOLT),
            read_hold: at_supply(Timing::ReadHold, Nanos(0.0)),
        }
    }
}

/// A strobe that has been noticed and not yet acted on.
#[derive(Clone, Copy, Debug)]
struct Strobe {
    rise: Picos,
    fall: Picos,
    /// How much worse than usual the thresholds of each edge are, this time.
    rise_jitter: Picos,
    fall_jitter: Picos,
}

/// What lies behind the interface.
#[derive(Debug)]
pub(super) enum Core {
    Own(Box<Logic>),
    Outside(Model),
}

#[derive(Debug)]
pub(super) struct Interface {
    controller: Controller,
    needs: Thresholds,
    jitter: Nanos,
    drop_probability: f64,
    add_probability: f64,
    core: Core,
    last_rise: Picos,
    strobe: Option<Strobe>,
    output: Output,
    drive_at: Picos,
    /// When what a read shows may change, and whether it is a read of data.
    refresh_at: Picos,
    reads_data: bool,
    release_at: Picos,
    latch_at: Picos,
}

/// A line that changed inside its window latches a random level.
fn latch(pins: &History, lines: Lines, open: Picos, close: Picos, random: &mut Random) -> Lines {
    let (levels, unstable) = pins.window(open, close);
    let unstable = unstable & lines;
    if unstable.is_empty() { levels } else { levels.with(unstable, Lines(random.random())) }
}

impl Interface {
    pub(super) fn new(
        spec: &Spec,
        unit: &Unit,
        controller: Controller,
        supply: Millivolts,
        core: Core,
    ) -> Self {
        let (mut undropped, mut single) = (1.0, 1.0);
        for fault in unit.faults.iter().filter(|fault| fault.controller() == Some(controller)) {
            match fault {
                Fault::DroppedStrobe { probability, .. } => undropped *= 1.0 - probability,
                Fault::AddedStrobe { probability, .. } => single *= 1.0 - probability,
                _ => {}
            }
        }
        Self {
            controller,
            needs: Thresholds::new(spec, unit, controller, supply),
            jitter: Nanos(unit.jitter_ns),
            drop_probability: 1.0 - undropped,
            add_probability: 1.0 - single,
            core,
            last_rise: Picos::LONG_AGO,
            strobe: None,
            output: Output::default(),
            drive_at: Picos::NEVER,
            refresh_at: Picos::NEVER,
            reads_data: false,
            release_at: Picos::NEVER,
            latch_at: Picos::NEVER,
        }
    }

    pub(super) fn controller(&self) -> Controller {
        self.controller
    }

    pub(super) fn set_supply(&mut self, spec: &Spec, unit: &Unit, supply: Millivolts) {
        self.needs = Thresholds::new(spec, unit, self.controller, supply);
        if let Core::Own(logic) = &mut self.core {
            logic.set_supply(unit, supply);
        }
    }

    pub(super) fn output(&self) -> Output {
        self.output
    }

    pub(super) fn logic(&self) -> Option<&Logic> {
        match &self.core {
            Core::Own(logic) => Some(logic),
            Core::Outside(_) => None,
        }
    }

    pub(super) fn next_event(&self) -> Picos {
        self.drive_at.min(self.refresh_at).min(self.release_at).min(self.latch_at)
    }

    fn draw_jitter(&self, random: &mut Random) -> Picos {
        if self.jitter == Nanos(0.0) {
            return Picos::ZERO;
        }
        (self.jitter * random.sample::<f64, _>(StandardNormal).clamp(-4.0, 4.0)).into()
    }

    pub(super) fn rise(&mut self, now: Picos, pins: &History, random: &mut Random) {
        if self.latch_at != Picos::NEVER {
            self.act(pins, random);
        }
        let rise_jitter = self.draw_jitter(random);
        let too_soon = now - std::mem::replace(&mut self.last_rise, now) < self.needs.cycle + rise_jitter;
        if too_soon || (self.drop_probability > 0.0 && random.random_bool(self.drop_probability)) {
            return;
        }
        let fall_jitter = self.draw_jitter(random);
        self.strobe = Some(Strobe { rise: now, fall: Picos::NEVER, rise_jitter, fall_jitter });
        let address_known = Picos::ZERO - self.needs.address_setup - rise_jitter;
        self.drive_at = now + (self.needs.read_delay + rise_jitter).max(address_known).max(INSTANT);
    }

    pub(super) fn fall(&mut self, now: Picos) {
        (self.drive_at, self.refresh_at) = (Picos::NEVER, Picos::NEVER);
        if !self.output.driven.is_empty() {
            self.release_at = now + self.needs.read_hold.max(INSTANT);
        }
        self.strobe = self.strobe.filter(|strobe| now - strobe.rise >= self.needs.pulse + strobe.fall_jitter);
        if let Some(strobe) = &mut self.strobe {
            strobe.fall = now;
            self.latch_at =
                now + (self.needs.address_hold.max(self.needs.data_hold) + strobe.fall_jitter).max(INSTANT);
        }
    }

    pub(super) fn run_events(&mut self, now: Picos, pins: &History, random: &mut Random) {
        if self.release_at <= now {
            (self.output, self.release_at) = (Output::default(), Picos::NEVER);
        }
        if self.latch_at <= now {
            self.act(pins, random);
        }
        if self.drive_at <= now
            && let Some(strobe) = self.strobe
        {
            self.drive_at = Picos::NEVER;
            let address = latch(pins, Lines::ADDRESS, self.address_opens(strobe), now, random);
            if address.has(Line::Rw) {
                self.reads_data = address.has(Line::Rs);
                self.drive(now, random);
            }
        }
        if self.refresh_at <= now {
            self.drive(now, random);
        }
    }

    fn address_opens(&self, strobe: Strobe) -> Picos {
        strobe.rise - self.needs.address_setup - strobe.rise_jitter
    }

    fn drive(&mut self, now: Picos, random: &mut Random) {
        (self.output, self.refresh_at) = match &self.core {
            Core::Own(logic) => logic.present(now, self.reads_data, random),
            Core::Outside(model) => model.ask(self.controller, now, self.reads_data),
        };
        self.release_at = Picos::NEVER;
    }

    /// Latches the strobe that has ended, and hands it to the logic.
    fn act(&mut self, pins: &History, random: &mut Random) {
        self.latch_at = Picos::NEVER;
        let Some(strobe) = self.strobe.take() else { return };
        let edge = strobe.fall + strobe.fall_jitter;
        let address =
            latch(pins, Lines::ADDRESS, self.address_opens(strobe), edge + self.needs.address_hold, random);
        let written = (!address.has(Line::Rw)).then(|| {
            latch(pins, Lines::DATA, edge - self.needs.data_setup, edge + self.needs.data_hold, random).data()
        });
        let added = self.add_probability > 0.0 && random.random_bool(self.add_probability);
        for _ in 0..=u8::from(added) {
            match &mut self.core {
                Core::Own(logic) => logic.strobe(strobe.fall, address.has(Line::Rs), written, random),
                Core::Outside(model) => {
                    model.strobe(self.controller, strobe.fall, address.has(Line::Rs), written)
                }
            }
        }
    }
}
