//! I2C1 as a controller sees its registers, with the board's INA226 and MCP4725 on it. The
//! emulator's own I2C block cannot be given devices.

use std::collections::VecDeque;

use lcd_rig_core::fixture::Options;
use lcd_rig_specs::Millivolts;

use crate::board::Board;
use crate::time::Picos;

/// Nine bits at 400 kHz.
const BYTE_TIME: Picos = Picos::nanos(22_500);
const INA226: u32 = 0x40;
const MCP4725: u32 = 0x60;
const SHUNT_OHMS: f64 = 10.0;
/// This regulator is 1 % above its nominal output, so that the firmware has something to trim.
const REGULATOR_GAIN: f64 = 1.01;

#[derive(Debug)]
pub(super) struct I2c {
    options: Options,
    target: u32,
    written: Vec<u8>,
    read_count: usize,
    received: VecDeque<u8>,
    aborted: bool,
    stopped: bool,
    pointer: u8,
    converted_at: Picos,
    dac: u16,
}

impl I2c {
    pub(super) fn new(options: Options) -> Self {
        let (written, received) = Default::default();
        Self {
            options,
            target: 0,
            written,
            read_count: 0,
            received,
            aborted: false,
            stopped: false,
            pointer: 0,
            converted_at: Picos::NEVER,
            dac: 2048,
        }
    }

    /// The voltage at the module while it draws this much.
    pub(super) fn supply(&self, milliamps: f64) -> Millivolts {
        if !self.options.adjustable_supply {
            return Millivolts(5000);
        }
        Millivolts(
            ((5737.0 - f64::from(self.dac) * 1500.0 / 4096.0) * REGULATOR_GAIN - milliamps * SHUNT_OHMS)
                .round() as u16,
        )
    }

    pub(super) fn read(&mut self, offset: u32) -> u32 {
        match offset {
            0x10 => self.received.pop_front().unwrap_or(0).into(),
            // RAW_INTR_STAT: a transfer is over by the time that it can be asked about.
            0x34 => {
                u32::from(!self.received.is_empty()) << 2
                    | 1 << 4
                    | u32::from(self.aborted) << 6
                    | u32::from(self.stopped) << 9
            }
            0x54 => std::mem::take(&mut self.aborted).into(),
            0x60 => std::mem::take(&mut self.stopped).into(),
            0x70 => 0b110 | u32::from(!self.received.is_empty()) << 3,
            0x78 => self.received.len() as u32,
            // TX_ABRT_SOURCE: the address was not acknowledged.
            0x80 => self.aborted.into(),
            _ => 0,
        }
    }

    /// Returns how long the bus was busy.
    pub(super) fn write(&mut self, offset: u32, value: u32, board: &mut Board, now: Picos) -> Picos {
        match offset {
            0x04 => self.target = value & 0x7F,
            0x10 if !self.aborted => return self.transfer(value, board, now),
            _ => {}
        }
        Picos::ZERO
    }

    fn transfer(&mut self, command: u32, board: &mut Board, now: Picos) -> Picos {
        let (reads, stops) = (command & 1 << 8 != 0, command & 1 << 9 != 0);
        let addressed = if reads { self.read_count == 0 } else { self.written.is_empty() };
        self.aborted = !match self.target {
            INA226 => self.options.current_sense,
            MCP4725 => self.options.adjustable_supply,
            _ => false,
        };
        if self.aborted {
        } else if reads {
            let word = self.ina226_register(board, now).to_be_bytes();
            self.received.push_back(word[self.read_count % 2]);
            self.read_count += 1;
        } else {
            self.written.push(command as u8);
            match (self.target, &self.written[..]) {
                (INA226, &[pointer]) => self.pointer = pointer,
                (INA226, &[0, high, low]) => {
                    self.converted_at = now + conversion_time(u16::from_be_bytes([high, low]))
                }
                (MCP4725, &[high, low]) => {
                    self.dac = u16::from_be_bytes([high, low]) & 0xFFF;
                    let current = board.supply_current(now).0;
                    board.set_supply(self.supply(current));
                }
                _ => {}
            }
        }
        if stops || self.aborted {
            (self.stopped, self.read_count) = (true, 0);
            self.written.clear();
        }
        BYTE_TIME * if addressed { 2 } else { 1 }
    }

    fn ina226_register(&self, board: &mut Board, now: Picos) -> u16 {
        let (milliamps, ready) = (board.supply_current(now).0, now >= self.converted_at);
        match self.pointer {
            0x01 if ready => (milliamps * SHUNT_OHMS / 0.0025).round().min(i16::MAX.into()) as u16,
            0x02 if ready && board.is_powered() => {
                (f64::from(self.supply(milliamps).0) / 1.25).round() as u16
            }
            0x06 => u16::from(ready) << 3,
            0xFE => 0x5449,
            _ => 0,
        }
    }
}

/// From the configuration register's averaging, conversion times and mode.
fn conversion_time(configuration: u16) -> Picos {
    let field = |shift: u16| usize::from(configuration >> shift & 7);
    let time = |mode_bit: u16, shift| {
        i64::from(configuration >> mode_bit & 1) * [140, 204, 332, 588, 1100, 2116, 4156, 8244][field(shift)]
    };
    Picos::micros((time(0, 3) + time(1, 6)) * [1, 4, 16, 64, 128, 256, 512, 1024][field(9)])
}
