//! What the RP2040's own pins see of the supply, and do to it.

use std::time::Duration;

use lcd_rig_bench::wiring::needs_more_supply_pins;
use lcd_rig_core::fixture::Circuit;
use lcd_rig_specs::Volts;

use super::Board;
use crate::time::Picos;

/// Where an input of the RP2040 switches, about.
const THRESHOLD: Volts = Volts(1.4);
/// The converter's reference on a Pico.
const REFERENCE: Volts = Volts(3.27);
/// The rig's own capacitor, and what a module has.
const RESERVOIR_FARADS: f64 = 11e-6;

impl Board {
    pub(crate) fn circuit(&self) -> Circuit {
        self.analogue.design.circuit
    }

    /// The further supply pins start or stop driving. They help only if the wiring page has them wired.
    pub(crate) fn drive_more_supply_pins(&mut self, are_high: bool) {
        let are_wired = self.unit.as_ref().is_some_and(|(spec, _)| needs_more_supply_pins(spec));
        self.analogue.supply_pins = if are_high && are_wired { 4 } else { 1 };
    }

    /// The supply pins let go of a supply that is up, or take hold of it again.
    pub(crate) fn let_vdd_coast(&mut self, at: Picos, is_coasting: bool) {
        self.analogue.coasts_from = is_coasting.then(|| self.analogue.coasts_from.unwrap_or(at));
    }

    fn vdd(&self, at: Picos) -> Volts {
        if self.analogue.condition.vdd_on_rail {
            return self.analogue.design.supply.fixed;
        }
        let is_drawing = self.module.is_some() && !self.wiring.open_vdd;
        let unit = self.unit.as_ref().filter(|_| is_drawing);
        let drawn = unit.map(|(spec, unit)| unit.supply_current(spec)).unwrap_or_default();
        let fed = if self.overcurrent(at) { 0.0 } else { self.analogue.settled_vdd(drawn, at).0 };
        let coasted = self.analogue.coasts_from.map_or(Duration::ZERO, |from| (at.max(from) - from).into());
        let fall = drawn.0 / 1e3 * coasted.as_secs_f64() / RESERVOIR_FARADS;
        Volts((fed * self.analogue.share(at) - fall).max(0.0) + self.analogue.left_over(at).0)
    }

    /// On a circuit with no load switch.
    pub(crate) fn fault_pin_voltage(&self, at: Picos) -> Volts {
        let [upper, lower] = Circuit::DIVIDER_OHMS.map(f64::from);
        match self.circuit() {
            _ if self.analogue.condition.vdd_sense_open => Volts(0.0),
            Circuit::Transistor => Volts(self.vdd(at).0 * lower / (upper + lower)),
            _ => self.vdd(at),
        }
    }

    /// What the RP2040's converter makes of the `fault` pin.
    pub fn converter_code(&self, at: Picos) -> u16 {
        (self.fault_pin_voltage(at).0 / REFERENCE.0 * 4096.0).clamp(0.0, 4095.0) as u16
    }

    /// With its wire missing, the pin follows its pad's pull-up, which is on while the circuit is checked.
    pub(crate) fn fault_pin_is_high(&self, at: Picos) -> bool {
        match self.circuit() {
            Circuit::LoadSwitch => !self.overcurrent(at),
            Circuit::Transistor if self.analogue.condition.vdd_sense_open => true,
            _ => self.fault_pin_voltage(at) > THRESHOLD,
        }
    }

    /// Whether the pad that is the module's supply reads high.
    pub(crate) fn supply_pin_is_high(&self, at: Picos) -> bool {
        self.vdd(at) > THRESHOLD
    }
}
