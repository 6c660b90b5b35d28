//! The rig's board, from the RP2040's pads outwards: buffers and their delays, the supply, and the
//! nets at the module's connector. `sim` and `emu` both drive this one model.

mod analogue;
mod condition;
mod delays;
mod gpio_supply;
mod gpios;
mod i2c;
mod socket;
mod supplies;
mod view;
mod waveform;
mod wiring;

use std::collections::VecDeque;
use std::io::{self, Write};

pub(crate) use analogue::Leds;
pub use condition::{Condition, StuckBus};
pub use delays::Delays;
pub(crate) use i2c::BYTE_TIME;
use lcd_rig_bench::BoardDesign;
use lcd_rig_core::burst::RELEASED;
use lcd_rig_core::fixture::{Circuit, Options, Revision};
use lcd_rig_specs::{Adapter, Controller, Line, Lines, Milliamps, Millivolts, Nanos, Spec, Volts};
use rand::{RngExt, SeedableRng};
pub use socket::Socket;
pub use supplies::Peaks;

use self::analogue::Analogue;
use self::delays::Paths;
use self::i2c::Parts;
use self::waveform::{Snapshot, Waveform};
use self::wiring::Wiring;
use crate::fault::Fault;
use crate::glass::Crystal;
use crate::module::{Module, Output, Random};
use crate::outside::Model;
use crate::quirk::Quirk;
use crate::time::Picos;
use crate::unit::Unit;

/// How long a released line keeps its level against a pull-up of the module.
const PULL_UP_TIME: Picos = Picos::micros(1);
/// What a pull-up sources into a line that is held low.
const PULL_UP_CURRENT: Milliamps = Milliamps(0.125);
/// Where the load switch limits, and how long it takes to say so.
const CURRENT_LIMIT: Milliamps = Milliamps(125.0);
const FAULT_BLANKING: Picos = Picos::millis(6);
/// How long a module with VDD open keeps its state once every line is low.
const HOLD_UP_TIME: Picos = Picos::millis(10);

/// The rig's outputs, as a burst groups them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Address,
    Enable,
    Data,
}

impl Group {
    pub const ALL: [Self; 3] = [Self::Address, Self::Enable, Self::Data];

    /// The output pad and the translator. They differ, as real channels do, within the parts' spread.
    pub const fn delay(self) -> Picos {
        match self {
            Self::Address => Picos(5000),
            Self::Enable => Picos(5400),
            Self::Data => Picos(6000),
        }
    }
}

/// The levels of each [`Group`], with its first pin in bit 0.
#[derive(Clone, Copy, Debug)]
struct Outputs([u16; 3]);

impl Outputs {
    const IDLE: Self = Self([0, 0, RELEASED]);

    fn output(self) -> Output {
        let [address, enable, data] = self.0;
        let driven = if data & RELEASED == 0 { Lines::ALL } else { !Lines::DATA };
        Output {
            driven,
            levels: Lines(data & 0xFF | address << Line::Rs as u16 | enable << Line::E1 as u16) & driven,
        }
    }
}

#[derive(Debug)]
pub struct Board {
    now: Picos,
    /// At the pads, and behind the buffers; edges on their way are in between.
    commanded: Outputs,
    in_flight: VecDeque<(Picos, Group, u16)>,
    arrived: Outputs,
    paths: Paths,

    analogue: Analogue,
    parts: Parts,
    /// Whether the module's model is told of each step of the regulator, as on `emu`, or only what [`Self::set_supply`] says.
    follows_trimming: bool,
    peaks: Peaks,
    switched_on: bool,
    switched_at: Picos,
    supply: Millivolts,
    overcurrent_from: Picos,
    drove_unpowered: bool,

    unit: Option<(Spec, Unit)>,
    insertion: (u64, u64),
    crystal: Crystal,
    removal_at: Picos,
    wiring: Wiring,
    /// When a module with VDD open runs down.
    starved_at: Picos,
    model: Option<Model>,
    /// Present while it has power.
    module: Option<Module>,
    random: Random,

    nets: Lines,
    floating: Lines,
    pull_up_at: Picos,
    decay_at: Picos,
    waveform: Option<Waveform>,
}

impl Default for Board {
    fn default() -> Self {
        Self {
            now: Picos::ZERO,
            commanded: Outputs::IDLE,
            in_flight: VecDeque::new(),
            arrived: Outputs::IDLE,
            paths: Delays::default().into(),
            analogue: Analogue::new(BoardDesign::of(Revision::Two), Options::ALL),
            parts: Parts::default(),
            follows_trimming: false,
            peaks: Peaks::default(),
            switched_on: false,
            switched_at: Picos::ZERO,
            supply: Millivolts(5000),
            overcurrent_from: Picos::NEVER,
            drove_unpowered: false,
            unit: None,
            insertion: (0, 0),
            crystal: Crystal::default(),
            removal_at: Picos::NEVER,
            wiring: Wiring::default(),
            starved_at: Picos::NEVER,
            model: None,
            module: None,
            random: Random::seed_from_u64(0),
            nets: Lines::NONE,
            floating: Lines::ALL,
            pull_up_at: Picos::NEVER,
            decay_at: Picos::NEVER,
            waveform: None,
        }
    }
}

impl Board {
    /// The latest time that the board has been told of.
    pub fn now(&self) -> Picos {
        self.now
    }

    pub fn insert(&mut self, spec: &Spec, unit: &Unit, seed: u64) {
        self.remove();
        (self.random, self.paths) = (Random::seed_from_u64(seed), unit.board_ns.into());
        (self.analogue.adapter, self.peaks) = (Adapter::id_for(spec), Peaks::default());
        (self.insertion, self.crystal) = ((self.insertion.0 + 1, seed), Crystal::default());
        self.set_condition(unit.rig);
        if !unit.faults.contains(&Fault::Absent {}) {
            self.analogue.leds = unit.leds(spec);
            self.wiring = Wiring::new(&unit.faults);
            if !unit.has(Quirk::NoPullUps) {
                self.wiring.pulled_up = Module::PULLED_UP;
            }
            self.unit = Some((spec.clone(), unit.clone()));
        }
        self.restart_module();
    }

    pub fn remove(&mut self) {
        (self.unit, self.wiring, self.removal_at) = (None, Wiring::default(), Picos::NEVER);
        self.analogue.leds = None;
        self.restart_module();
    }

    pub(crate) fn set_model(&mut self, model: Option<Model>) {
        self.stop_module();
        self.model = model;
        self.restart_module();
    }

    /// Gives the empty fixture shorts or stuck lines of its own.
    pub fn damage_fixture(&mut self, faults: &[Fault]) {
        self.remove();
        self.wiring = Wiring::new(faults);
    }

    /// Changes a group of the rig's pads. `at` may lie ahead of [`Self::now`].
    pub fn drive(&mut self, at: Picos, group: Group, level: u16) {
        if std::mem::replace(&mut self.commanded.0[group as usize], level) == level {
            return;
        }
        self.drove_unpowered |= !self.switched_on && !self.lines_are_safe();
        let arrival = at + self.paths.outwards(group, level);
        let later = self.in_flight.iter().rev().take_while(|(other, ..)| *other > arrival).count();
        self.in_flight.insert(self.in_flight.len() - later, (arrival, group, level));
    }

    /// What the rig's pads have been told to put on the data lines, unless those are released.
    pub(crate) fn driven_byte(&self) -> Option<u8> {
        self.commanded.0[Group::Data as usize].try_into().ok()
    }

    /// The connector's levels, as the rig's pads have them at this time.
    pub fn sense(&mut self, at: Picos) -> Lines {
        self.advance(at - self.paths.sense());
        let crossed = self.analogue.condition.crossed_sense.filter(|_| self.circuit() != Circuit::Direct);
        crossed.map_or(self.nets, |[a, b]| self.nets.crossed(a, b))
    }

    pub fn switch_supply(&mut self, at: Picos, on: bool) {
        if self.switched_on != on {
            self.advance(at);
            self.drove_unpowered |= !self.lines_are_safe();
            self.peaks.left_over = Volts(self.peaks.left_over.0.max(self.analogue.left_over(at).0));
            (self.switched_on, self.switched_at) = (on, at);
            self.analogue.switch(on, at);
            if on && (self.follows_trimming || self.analogue.design.is_hand_wired()) {
                self.set_supply(self.analogue.settled_vdd(Milliamps(0.0), at).into());
            }
            self.restart_module();
            self.follow_regulator(at);
        }
    }

    /// Sets the voltage at the module's pins, which its thresholds follow in steps of 10 mV.
    pub fn set_supply(&mut self, supply: Millivolts) {
        let supply = Millivolts(supply.0.saturating_add(5) / 10 * 10);
        if std::mem::replace(&mut self.supply, supply) != supply
            && let (Some(module), Some((spec, unit))) = (&mut self.module, &self.unit)
        {
            module.set_supply(spec, unit, supply);
            self.tell_model("supply", Some(supply));
        }
    }

    /// Shorts the supply from now on, as a slipping probe tip might.
    pub fn short_supply(&mut self) {
        let has_flag = self.circuit() == Circuit::LoadSwitch;
        self.overcurrent_from = self.now + if has_flag { FAULT_BLANKING } else { Picos::ZERO };
    }

    /// An outside model that has failed trips the switch too: that is the one way to stop the rig in mid-sequence.
    pub fn overcurrent(&self, at: Picos) -> bool {
        at >= self.overcurrent_from || self.model.as_ref().is_some_and(Model::has_failed)
    }

    pub fn supply_current(&mut self, at: Picos) -> Milliamps {
        self.advance(at);
        match (&self.unit, &self.module) {
            (Some((spec, unit)), Some(_)) if !self.wiring.open_vdd => {
                let held_low = (self.pull_ups() & !self.nets).iter().count() as f64;
                Milliamps(unit.supply_current(spec).0 + PULL_UP_CURRENT.0 * held_low)
            }
            _ if self.overcurrent_from != Picos::NEVER => CURRENT_LIMIT,
            _ => Milliamps(0.0),
        }
    }

    pub fn is_powered(&self) -> bool {
        self.switched_on
    }

    /// Whether every line is low or released, and the supply is off.
    pub fn is_safe(&self) -> bool {
        self.lines_are_safe() && !self.switched_on
    }

    /// Whether the rig has ever had a line high with the supply off.
    pub fn drove_unpowered(&self) -> bool {
        self.drove_unpowered
    }

    /// A powered controller's DDRAM, looked at directly: for testing the model, never for judging a unit.
    pub fn ddram(&self, controller: Controller) -> Option<[u8; 80]> {
        self.module.as_ref()?.ddram(controller)
    }

    pub fn start_waveform(&mut self, out: Box<dyn Write + Send>) -> io::Result<()> {
        self.waveform = Some(Waveform::start(out, self.now, self.snapshot())?);
        Ok(())
    }

    pub fn finish_waveform(&mut self) -> io::Result<()> {
        self.waveform.take().map_or(Ok(()), |waveform| waveform.finish(self.now))
    }

    /// Lets everything happen that is due by this time.
    pub fn advance(&mut self, until: Picos) {
        loop {
            let arrival = self.in_flight.front().map_or(Picos::NEVER, |(at, ..)| *at);
            let module = self.module.as_ref().map_or(Picos::NEVER, Module::next_event);
            let next = arrival.min(module).min(self.pull_up_at).min(self.decay_at);
            let next = next.min(self.starved_at).min(self.removal_at);
            if next > until {
                break;
            }
            self.now = self.now.max(next);
            if next == module
                && let Some(module) = &mut self.module
            {
                let before = module.output();
                module.run_event(next, &mut self.random);
                if module.output() == before {
                    continue;
                }
                self.settle(self.nets);
            } else if next == arrival
                && let Some((_, group, level)) = self.in_flight.pop_front()
            {
                self.arrived.0[group as usize] = level;
                self.settle(self.nets);
            } else if next == self.pull_up_at {
                self.pull_up_at = Picos::NEVER;
                self.settle(self.nets | self.floating & self.pull_ups());
            } else if next == self.decay_at {
                self.decay_at = Picos::NEVER;
                self.settle(self.nets & !(self.floating & !self.pull_ups()));
            } else if next == self.starved_at {
                self.stop_module();
            } else {
                self.remove();
            }
        }
        self.now = self.now.max(until);
    }

    fn snapshot(&self) -> Snapshot {
        let is_driving = self.switched_on && self.arrived.0[Group::Data as usize] & RELEASED == 0;
        Snapshot { levels: self.nets, is_driving }
    }

    fn lines_are_safe(&self) -> bool {
        self.commanded.output().levels.is_empty()
    }

    fn pull_ups(&self) -> Lines {
        if self.module.is_some() {
            self.wiring.outwards(self.wiring.pulled_up) & !self.wiring.open
        } else {
            Lines::NONE
        }
    }

    fn tell_model(&self, event: &str, supply: Option<Millivolts>) {
        if let Some(model) = &self.model {
            model.power(event, self.now, supply);
        }
    }

    fn start_module(&mut self) {
        if let Some((spec, unit)) = &self.unit {
            let model = self.model.as_ref();
            // The reset counts from when the switch passes nine tenths of the supply.
            let rise_ms = self.analogue.switch_ms() * 29.0 / 30.0;
            let late = (rise_ms > 0.0)
                .then(|| Unit { reset_ms: Some(unit.reset().micros() / 1e3 + rise_ms), ..unit.clone() });
            let unit = late.as_ref().unwrap_or(unit);
            self.module = Some(Module::power_up(spec, unit, model, self.supply, self.now, &mut self.random));
            self.tell_model("on", Some(self.supply));
        }
    }

    fn stop_module(&mut self) {
        self.starved_at = Picos::NEVER;
        if self.module.take().is_some() {
            self.tell_model("off", None);
        }
    }

    /// With VDD open, a line that is high feeds the module through its input's protection diode.
    fn feed_through_lines(&mut self, high: Lines) {
        match (high.is_empty(), self.module.is_some()) {
            (false, false) if self.overcurrent_from == Picos::NEVER => self.start_module(),
            (false, _) => self.starved_at = Picos::NEVER,
            (true, true) => self.starved_at = self.starved_at.min(self.now + HOLD_UP_TIME),
            (true, false) => {}
        }
    }

    fn restart_module(&mut self) {
        self.stop_module();
        self.overcurrent_from = Picos::NEVER;
        let shorts = |(spec, unit): &(Spec, Unit)| {
            unit.faults.contains(&Fault::SupplyShort {}) || unit.supply_current(spec) >= CURRENT_LIMIT
        };
        if self.switched_on && self.unit.as_ref().is_some_and(shorts) {
            self.short_supply();
        }
        if let Some((_, unit)) = self.unit.as_ref().filter(|_| self.switched_on) {
            for fault in &unit.faults {
                if let Fault::PulledOut { after_ms } = fault {
                    self.removal_at =
                        self.removal_at.min(self.now + Nanos::from_micros(after_ms * 1e3).into());
                }
            }
            if self.overcurrent_from == Picos::NEVER && !self.wiring.open_vdd {
                self.start_module();
            }
        }
        self.floating = Lines::NONE;
        self.settle(if self.switched_on { self.nets } else { Lines::NONE });
    }

    /// Works out every net from its drivers. A net with none keeps the level in `held`.
    fn settle(&mut self, held: Lines) {
        // The translator runs from the module's supply, and lets go without it.
        let rig = if self.switched_on { self.arrived.output() } else { Output::default() };
        if self.wiring.open_vdd {
            self.feed_through_lines(rig.levels);
        }
        let own = self.module.as_ref().map_or(Output::default(), Module::output);
        let own =
            Output { driven: self.wiring.outwards(own.driven), levels: self.wiring.outwards(own.levels) };
        let module_driven = own.driven & !self.wiring.open;

        let mut nets = held.with(rig.driven, rig.levels).with(module_driven, own.levels);
        let contended = rig.driven & module_driven & (rig.levels ^ own.levels);
        if !contended.is_empty() {
            nets = nets.with(contended, Lines(self.random.random()));
        }
        let driven = rig.driven | module_driven;
        if self.switched_on {
            nets = self.wiring.short(nets, driven);
        }

        if driven == Lines::ALL {
            (self.pull_up_at, self.decay_at) = (Picos::NEVER, Picos::NEVER);
        } else if !(!driven & !self.floating).is_empty() {
            (self.pull_up_at, self.decay_at) =
                (self.now + PULL_UP_TIME, self.analogue.drain.map_or(Picos::NEVER, |drain| self.now + drain));
        }
        self.floating = !driven;

        self.nets = nets;
        let snapshot = self.snapshot();
        if let Some(waveform) = &mut self.waveform {
            waveform.record(self.now, snapshot);
        }
        if let Some(module) = &mut self.module {
            let cut_off = self.wiring.outwards(Module::PULLED_UP).with(own.driven, own.levels);
            module.set_pins(
                self.now,
                self.wiring.inwards(nets.with(self.wiring.open, cut_off)),
                &mut self.random,
            );
        }
    }
}
