//! The board's regulators, contrast driver and dividers, worked out from the values in its netlist.

use lcd_rig_bench::BoardDesign;
use lcd_rig_core::fixture::{AdapterId, Circuit, Options, Revision};
use lcd_rig_specs::{Milliamps, Volts};

use super::Condition;
use crate::time::Picos;

/// The TL1963A's reference, the current into its ADJ pin, and its dropout.
const REFERENCE: f64 = 1.21;
const ADJUST_AMPS: f64 = 3e-6;
const DROPOUT: f64 = 0.2;
/// The 22 uF behind U11, with its bleed and dividers.
const BLEED: Picos = Picos::millis(9);
/// A pad at its strongest. It is assumed: the RP2040's datasheet gives only the most, which is 57.
const PAD_OHMS: f64 = 40.0;
/// What the `breadboard` rig's transistor drops, with the chips and resistors that it also feeds.
const TRANSISTOR_DROP: f64 = 0.1;
const BALLAST_OHMS: f64 = 10.0;
const BACKLIGHT_SHUNT_OHMS: f64 = 0.2;

/// LEDs, as a knee and a slope.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leds {
    pub(crate) knee: Volts,
    pub(crate) ohms: f64,
}

#[derive(Debug)]
pub(super) struct Analogue {
    pub(super) design: &'static BoardDesign,
    /// Which regulators and I2C parts are modelled.
    pub(super) revision: Revision,
    /// The design's, on the model's clock.
    pub(super) drain: Option<Picos>,
    pub(super) options: Options,
    pub(super) condition: Condition,
    pub(super) adapter: AdapterId,
    pub(super) leds: Option<Leds>,
    /// How many of the RP2040's pads feed the module, on a circuit in which they do.
    pub(super) supply_pins: u8,
    /// Since when they have let VDD go.
    pub(super) coasts_from: Option<Picos>,
    /// The outputs of the MCP4728, from A. Board 1 has the first only.
    dac: [Volts; 4],
    /// The regulator's output when the DAC last moved.
    held: (Volts, Picos),
    switched_at: Option<Picos>,
    /// The switched rail when the switch last opened.
    opened: (Volts, Picos),
}

/// An adjustable regulator whose feedback node a DAC feeds, from its three resistors.
fn regulated([upper, lower, from_dac]: [f64; 3], dac: Volts) -> f64 {
    REFERENCE + upper * (REFERENCE / lower + (REFERENCE - dac.0) / from_dac + ADJUST_AMPS)
}

impl Analogue {
    pub(super) fn new(design: &'static BoardDesign, options: Options) -> Self {
        let revision = design.revision().unwrap_or_default();
        // The MCP4725 starts at half of its supply.
        let first = Volts(if revision == Revision::One { 1.65 } else { 0.0 });
        Self {
            design,
            revision,
            drain: design.drain.map(Picos::from),
            options,
            condition: Condition::default(),
            adapter: AdapterId::A,
            leds: None,
            supply_pins: 1,
            coasts_from: None,
            dac: [first, Volts(0.0), Volts(0.0), Volts(0.0)],
            held: Default::default(),
            switched_at: None,
            opened: Default::default(),
        }
    }

    pub(super) fn set_dac(&mut self, channel: usize, output: Volts, now: Picos) {
        self.held = (self.regulator(now), now);
        self.dac[channel] = output;
    }

    pub(super) fn switch(&mut self, on: bool, now: Picos) {
        self.opened = (Volts(if on { 0.0 } else { self.switched(now) }), now);
        self.switched_at = on.then_some(now);
    }

    /// What the module's capacitors still hold with the switch open.
    pub(super) fn left_over(&self, now: Picos) -> Volts {
        let passed = (now - self.opened.1).0 as f64 / 1e9;
        Volts(self.opened.0.0 * (-passed / self.condition.discharge_ms.max(1e-9)).exp())
    }

    fn input(&self) -> f64 {
        self.condition.input_volts.unwrap_or(if self.revision == Revision::Two {
            12.0
        } else {
            self.design.supply.fixed.0
        })
    }

    fn gain(&self) -> f64 {
        1.0 + self.condition.regulator_percent / 100.0
    }

    /// What the load switch is fed.
    fn regulator(&self, now: Picos) -> Volts {
        Volts(match self.revision {
            _ if self.design.circuit == Circuit::Transistor => (self.input() - TRANSISTOR_DROP).max(0.0),
            Revision::One if !self.options.adjustable_supply => self.input(),
            Revision::One => (5.737 - self.dac[0].0 * 100.0 / 220.0) * self.gain(),
            Revision::Two => {
                let is_enabled = self.dac[3] >= Volts(2.0);
                let set = if is_enabled {
                    regulated([10e3, 4.53e3, 6.49e3], self.dac[0]) * self.gain()
                } else {
                    0.0
                };
                let bled = self.held.0.0 * (-((now - self.held.1).0 as f64) / BLEED.0 as f64).exp();
                set.min(self.input() - DROPOUT).max(bled)
            }
        })
    }

    /// What lies in series with the module.
    pub(super) fn shunt_ohms(&self) -> f64 {
        match self.revision {
            _ if self.design.circuit == Circuit::Direct => PAD_OHMS / f64::from(self.supply_pins),
            Revision::One if self.options.current_sense => 10.0,
            Revision::One => 0.0,
            Revision::Two => 2.0,
        }
    }

    /// VDD with the switch fully on.
    pub(super) fn settled_vdd(&self, drawn: Milliamps, now: Picos) -> Volts {
        Volts((self.regulator(now).0 - drawn.0 / 1e3 * self.shunt_ohms()).max(0.0))
    }

    pub(super) fn switch_ms(&self) -> f64 {
        self.condition.switch_ms.max(self.design.rise.map_or(0.0, |rise| rise.micros() / 1e3))
    }

    /// The share of its input that the switch passes. It rises in the last third of its time.
    pub(super) fn share(&self, now: Picos) -> f64 {
        let Some(since) = self.switched_at else { return 0.0 };
        let (passed, whole) = ((now - since).0 as f64 / 1e9, self.switch_ms());
        if passed >= whole { 1.0 } else { (3.0 * passed / whole - 2.0).max(0.0) }
    }

    fn switched(&self, now: Picos) -> f64 {
        self.regulator(now).0 * self.share(now)
    }

    /// U14 stops half a volt short of the negative rail.
    pub(super) fn vo(&self, now: Picos) -> Volts {
        let supply = self.switched(now);
        Volts((supply - 4.7 * self.dac[1].0).max((0.5 - supply).min(0.0)))
    }

    /// The backlight's current, the voltage across its shunt, and that at its anode.
    pub(super) fn backlight(&self, now: Picos) -> (Milliamps, Volts, Volts) {
        let is_enabled = self.revision == Revision::Two && self.switched(now) >= 2.0;
        let set = regulated([24.3e3, 8.25e3, 3.74e3], self.dac[2]) * self.gain();
        let source = if is_enabled { set.min(self.input() - DROPOUT).max(0.0) } else { 0.0 };
        if self.condition.anode_on_vdd {
            return (Milliamps(0.0), Volts(0.0), Volts(source.max(self.switched(now))));
        }
        let series = BALLAST_OHMS + BACKLIGHT_SHUNT_OHMS;
        let amps = self.leds.map_or(0.0, |leds| ((source - leds.knee.0) / (series + leds.ohms)).max(0.0));
        (Milliamps(amps * 1e3), Volts(amps * BACKLIGHT_SHUNT_OHMS), Volts(source - amps * series))
    }

    /// At AIN0 to AIN3 of the ADS1015.
    pub(super) fn converter_input(&self, channel: u16, now: Picos) -> Volts {
        Volts(match channel {
            0 => self.input() * 10.0 / 110.0,
            1 => self.regulator(now).0 / 3.0,
            2 => (self.vo(now).0 + self.switched(now)) / 100.0 / (2.0 / 100.0 + 1.0 / 33.0),
            _ => match self.adapter {
                AdapterId::A => 3.3 * 2.2 / 12.2,
                AdapterId::B => 3.3 * 4.7 / 14.7,
                AdapterId::C => 3.3 * 10.0 / 20.0,
                AdapterId::Own => 3.3 * 22.0 / 32.0,
                AdapterId::Missing => 3.3,
                AdapterId::Unknown => 0.0,
            },
        })
    }
}
