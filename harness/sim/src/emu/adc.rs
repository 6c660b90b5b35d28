//! The RP2040's converter (4.9), for single conversions. Only GP28 has anything on it.

use crate::board::Board;
use crate::time::Picos;

const CS: u32 = 0x00;
const RESULT: u32 = 0x04;
const ENABLED: u32 = 1 << 0;
const START_ONCE: u32 = 1 << 2;
const READY: u32 = 1 << 8;
const GP28: u32 = 2;
/// 96 cycles at 48 MHz.
const CONVERSION: Picos = Picos::micros(2);

#[derive(Debug, Default)]
pub(super) struct Adc {
    control: u32,
    ready_at: Picos,
    /// The last result, and that of the conversion in progress.
    codes: [u16; 2],
}

impl Adc {
    pub(super) fn read(&self, offset: u32, now: Picos) -> u32 {
        let is_ready = self.control & ENABLED != 0 && now >= self.ready_at;
        match offset {
            CS => self.control | if is_ready { READY } else { 0 },
            RESULT => self.codes[usize::from(is_ready)].into(),
            _ => 0,
        }
    }

    pub(super) fn write(&mut self, offset: u32, value: u32, board: &Board, now: Picos) {
        if offset != CS {
            return;
        }
        self.control = value & !(START_ONCE | READY);
        if value & (ENABLED | START_ONCE) == ENABLED | START_ONCE {
            let code = if value >> 12 & 7 == GP28 { board.converter_code(now) } else { 0 };
            (self.codes, self.ready_at) = ([self.codes[1], code], now + CONVERSION);
        }
    }
}
