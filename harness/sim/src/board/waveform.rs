//! The levels at the module's pins, as a VCD file.

use std::io::{self, Write};

use lcd_rig_specs::{Line, Lines};
use vcd::{IdCode, TimescaleUnit, Writer};

use crate::time::Picos;

/// The file's unit of time. The board's delays are whole multiples of it.
const RESOLUTION: Picos = Picos(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Snapshot {
    pub(super) levels: Lines,
    /// Whether the rig drives the data lines: the wire `DRIVE`.
    pub(super) is_driving: bool,
}

pub(super) struct Waveform {
    writer: Writer<Box<dyn Write + Send>>,
    wires: Vec<(Line, IdCode)>,
    drive: IdCode,
    origin: Picos,
    written: Option<(u64, Snapshot)>,
    /// The first failure. Recording stops there, and `finish` reports it.
    result: io::Result<()>,
}

impl std::fmt::Debug for Waveform {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Waveform").finish_non_exhaustive()
    }
}

impl Waveform {
    pub(super) fn start(out: Box<dyn Write + Send>, now: Picos, first: Snapshot) -> io::Result<Self> {
        let mut writer = Writer::new(out);
        writer.comment("Simulated by lcd-rig: no physical module was measured.")?;
        writer.timescale(RESOLUTION.0 as u32, TimescaleUnit::PS)?;
        writer.add_module("module")?;
        let order = (Lines::ADDRESS | Lines::ENABLES).iter().chain(Lines::DATA.iter());
        let wires =
            order.map(|line| Ok((line, writer.add_wire(1, line.name())?))).collect::<io::Result<_>>()?;
        let drive = writer.add_wire(1, "DRIVE")?;
        writer.upscope()?;
        writer.enddefinitions()?;
        let mut waveform = Self { writer, wires, drive, origin: now, written: None, result: Ok(()) };
        waveform.write(now, first)?;
        Ok(waveform)
    }

    pub(super) fn record(&mut self, now: Picos, snapshot: Snapshot) {
        if self.result.is_ok() && self.written.is_none_or(|(_, before)| before != snapshot) {
            self.result = self.write(now, snapshot);
        }
    }

    pub(super) fn finish(mut self, now: Picos) -> io::Result<()> {
        let end = self.stamp(now) + 1;
        self.result?;
        self.writer.timestamp(end)?;
        self.writer.flush()
    }

    fn stamp(&self, now: Picos) -> u64 {
        ((now - self.origin).0.max(0) / RESOLUTION.0) as u64
    }

    fn write(&mut self, now: Picos, snapshot: Snapshot) -> io::Result<()> {
        let (stamp, Snapshot { levels, is_driving }) = (self.stamp(now), snapshot);
        let changed = self.written.map_or(Lines::ALL, |(_, before)| before.levels ^ levels);
        if self.written.is_none_or(|(before, _)| before != stamp) {
            self.writer.timestamp(stamp)?;
        }
        if self.written.is_none_or(|(_, before)| before.is_driving != is_driving) {
            self.writer.change_scalar(self.drive, is_driving)?;
        }
        self.written = Some((stamp, snapshot));
        let mut wires = self.wires.iter().filter(|(line, _)| changed.has(*line));
        wires.try_for_each(|(line, code)| self.writer.change_scalar(*code, levels.has(*line)))
    }
}
