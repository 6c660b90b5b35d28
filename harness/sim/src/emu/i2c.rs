//! I2C1 as a controller sees its registers (RP2040 datasheet, 4.3.16), with the board's parts on its
//! bus. The emulator's own I2C block cannot be given devices.

use std::collections::VecDeque;

use crate::board::{BYTE_TIME, Board};
use crate::time::Picos;

const TAR: u32 = 0x04;
const DATA_CMD: u32 = 0x10;
const RAW_INTR_STAT: u32 = 0x34;
const CLR_TX_ABRT: u32 = 0x54;
const CLR_STOP_DET: u32 = 0x60;
const ENABLE: u32 = 0x6C;
const RXFLR: u32 = 0x78;
const ENABLE_STATUS: u32 = 0x9C;

#[derive(Debug, Default)]
pub(super) struct I2c {
    is_enabled: bool,
    target: u8,
    written: Vec<u8>,
    read_count: usize,
    received: VecDeque<u8>,
    aborted: bool,
    stopped: bool,
}

impl I2c {
    pub(super) fn read(&mut self, offset: u32) -> u32 {
        match offset {
            DATA_CMD => self.received.pop_front().unwrap_or(0).into(),
            // A byte is over by the time that it can be asked about.
            RAW_INTR_STAT => u32::from(self.aborted) << 6 | u32::from(self.stopped) << 9,
            CLR_TX_ABRT => std::mem::take(&mut self.aborted).into(),
            CLR_STOP_DET => std::mem::take(&mut self.stopped).into(),
            ENABLE | ENABLE_STATUS => self.is_enabled.into(),
            RXFLR => self.received.len() as u32,
            _ => 0,
        }
    }

    /// Returns how long the bus was busy.
    pub(super) fn write(&mut self, offset: u32, value: u32, board: &mut Board, now: Picos) -> Picos {
        match offset {
            TAR if !self.is_enabled => self.target = value as u8 & 0x7F,
            ENABLE if value & 1 == 1 => self.is_enabled = true,
            ENABLE => {
                *self = Self {
                    target: self.target,
                    aborted: self.aborted,
                    stopped: self.stopped,
                    ..Self::default()
                }
            }
            // On a bus that is held, the block waits for ever.
            DATA_CMD if self.is_enabled && !self.aborted && board.i2c_levels() == [true; 2] => {
                return self.transfer(value, board, now);
            }
            _ => {}
        }
        Picos::ZERO
    }

    fn transfer(&mut self, command: u32, board: &mut Board, now: Picos) -> Picos {
        let (reads, stops) = (command & 1 << 8 != 0, command & 1 << 9 != 0);
        let is_first = if reads { self.read_count == 0 } else { self.written.is_empty() };
        self.aborted = !board.acknowledges(self.target);
        if !self.aborted {
            if !reads {
                self.written.push(command as u8);
            }
            if !self.written.is_empty() && (reads || stops) {
                board.i2c_write(self.target, &std::mem::take(&mut self.written), now);
            }
            if reads {
                self.received.push_back(board.i2c_read(self.target, now)[self.read_count % 2]);
                self.read_count += 1;
            }
        }
        if stops || self.aborted {
            (self.stopped, self.read_count) = (true, 0);
        }
        BYTE_TIME * if is_first { 2 } else { 1 }
    }
}
