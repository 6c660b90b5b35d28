//! The board as an emulated RP2040 sees it: one bit for each GPIO.

use lcd_rig_core::burst::RELEASED;
use lcd_rig_core::fixture::{Circuit, PinMap, SCL, SDA};
use lcd_rig_specs::Line;

use super::{Board, Group};
use crate::time::Picos;

impl Board {
    /// The chip's pads take these levels, and all of them are outputs.
    pub fn drive_gpios(&mut self, at: Picos, map: &PinMap, pads: u32) {
        self.drive_some_gpios(at, map, pads, u32::MAX);
    }

    /// The levels of the GPIOs while the chip drives none: those of the board's resistors.
    pub fn resting_gpios(&self, map: &PinMap) -> u32 {
        u32::from(self.circuit() != Circuit::Direct) << map.data_release() | 1 << SDA | 1 << SCL
    }

    /// The chip's pads take these levels. Those that are not among the `outputs` have their resting ones.
    pub fn drive_some_gpios(&mut self, at: Picos, map: &PinMap, pads: u32, outputs: u32) {
        let field = |first: u8, mask: u16| (pads >> first) as u16 & mask;
        let is_released = match self.circuit() {
            Circuit::Direct => outputs >> map.data & 0xFF != 0xFF,
            _ => field(map.data_release(), 1) == 1,
        };
        self.drive(at, Group::Address, field(map.address, 0b11));
        self.drive(at, Group::Enable, field(map.enable, 0b11));
        self.drive(at, Group::Data, if is_released { RELEASED } else { field(map.data, 0xFF) });
        // A chip that is reset lets go of the address lines too.
        let is_output = |pin: u8| outputs >> pin & 1 == 1;
        let is_coasting = self.is_powered() && !is_output(map.power) && is_output(map.address);
        if self.circuit() == Circuit::Direct {
            self.let_vdd_coast(at, is_coasting);
            self.drive_more_supply_pins(Circuit::MORE_SUPPLY_PINS.iter().all(|pin| field(*pin, 1) == 1));
        }
        let on = field(map.power, 1) == 1 || is_coasting;
        if on != self.is_powered() {
            self.switch_supply(at, on);
        }
    }

    /// Every GPIO's level at a time in the recent past, while the chip drives `pads`.
    pub fn gpio_levels(&mut self, at: Picos, map: &PinMap, pads: u32) -> u32 {
        let lines = u32::from(self.sense(at).0);
        let [sda, scl] = self.i2c_levels().map(|high| u32::from(!high));
        let with = |levels: u32, first: u8, mask: u32, field: u32| {
            levels & !(mask << first) | (field & mask) << first
        };
        let levels = with(pads & !(sda << SDA | scl << SCL), map.fault, 1, self.fault_pin_is_high(at).into());
        if self.circuit() != Circuit::Direct {
            let shift = if pads >> map.sense_select & 1 == 1 { Line::Rs as u32 } else { 0 };
            return with(levels, map.sense, 0xFF, lines >> shift);
        }
        let levels = with(levels, map.power, 1, self.supply_pin_is_high(at).into());
        [(map.data, 0xFF, Line::Db0), (map.address, 0b11, Line::Rs), (map.enable, 0b11, Line::E1)]
            .into_iter()
            .fold(levels, |levels, (first, mask, line)| with(levels, first, mask, lines >> line as u32))
    }
}
