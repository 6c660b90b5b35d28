//! The board as an emulated RP2040 sees it: one bit for each GPIO.

use lcd_rig_core::burst::RELEASED;
use lcd_rig_core::fixture::{PinMap, SCL, SDA};
use lcd_rig_specs::Line;

use super::{Board, Group};
use crate::time::Picos;

impl Board {
    /// The chip's pads take these levels.
    pub fn drive_gpios(&mut self, at: Picos, map: &PinMap, pads: u32) {
        let field = |first: u8, mask: u16| (pads >> first) as u16 & mask;
        self.drive(at, Group::Address, field(map.address, 0b11));
        self.drive(at, Group::Enable, field(map.enable, 0b11));
        self.drive(at, Group::Data, field(map.data, 0xFF | RELEASED));
        let on = field(map.power, 1) == 1;
        if on != self.is_powered() {
            self.switch_supply(at, on);
        }
    }

    /// Every GPIO's level at a time in the recent past, while the chip drives `pads`.
    pub fn gpio_levels(&mut self, at: Picos, map: &PinMap, pads: u32) -> u32 {
        let lines = self.sense(at).0;
        let sensed = if pads >> map.sense_select & 1 == 1 { lines >> Line::Rs as u16 } else { lines & 0xFF };
        let [sda, scl] = self.i2c_levels().map(|high| u32::from(!high));
        pads & !(0xFF << map.sense | 1 << map.fault | sda << SDA | scl << SCL)
            | u32::from(sensed) << map.sense
            | u32::from(!self.overcurrent(at)) << map.fault
    }
}
