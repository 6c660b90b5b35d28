//! The decoded traffic, a line for each instruction.

use std::io::Write;

use lcd_rig_specs::{BusWidth, Instruction};

use crate::display::glyph;
use crate::framing::Transfer;
use crate::time::Picos;

/// A long capture has millions of lines, so they are put together without `format!`.
pub(crate) struct Traffic<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
}

impl<'a> Traffic<'a> {
    pub(crate) fn new(out: &'a mut dyn Write) -> Self {
        Self { out, line: Vec::new() }
    }

    /// In seconds, to the nanosecond.
    fn begin(&mut self, time: Picos) {
        let mut nanos = (time.0.unsigned_abs() + 500) / 1000;
        let (mut digits, mut at) = ([b'0'; 20], 20);
        while nanos > 0 {
            at -= 1;
            (digits[at], nanos) = (b'0' + (nanos % 10) as u8, nanos / 10);
        }
        self.line.clear();
        if time.0 < 0 {
            self.line.push(b'-');
        }
        self.line.extend_from_slice(&digits[at.min(10)..11]);
        self.line.push(b'.');
        self.line.extend_from_slice(&digits[11..]);
    }

    fn add(&mut self, parts: &[&str]) {
        parts.iter().for_each(|part| self.line.extend_from_slice(part.as_bytes()));
    }

    /// A failure is the writer's to report, when it is flushed.
    fn end(&mut self) {
        self.line.push(b'\n');
        let _ = self.out.write_all(&self.line);
    }

    pub(crate) fn power(&mut self, at: Picos, on: bool) {
        self.begin(at);
        self.add(&[if on { " VDD on" } else { " VDD off" }]);
        self.end();
    }

    /// Status reads are left out: a poll loop can fill a capture with them.
    pub(crate) fn transfer(&mut self, transfer: &Transfer, is_lost: bool) {
        if transfer.is_read() && !transfer.is_data() {
            return;
        }
        self.begin(transfer.last);
        let width = if transfer.width == BusWidth::Four { " 4-bit 0x" } else { " 8-bit 0x" };
        self.add(&[" ", transfer.controller.enable().name(), width]);
        self.line.extend(
            [transfer.byte >> 4, transfer.byte & 0x0F].map(|digit| b"0123456789ABCDEF"[usize::from(digit)]),
        );
        self.add(&[" ", transfer.instruction().map_or("nothing", Instruction::name)]);
        if transfer.is_data() {
            self.add(&[" '", glyph(transfer.byte).encode_utf8(&mut [0; 4]), "'"]);
        }
        if is_lost {
            self.add(&[" (lost: the controller was still busy)"]);
        }
        if !transfer.is_meant {
            self.add(&[" (out of step)"]);
        }
        self.end();
    }
}
