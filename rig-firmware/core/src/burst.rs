//! Bus cycles as edges.
//!
//! A burst is one or two strobes whose edges are all placed to the tick. It has a track for each
//! group of pins, and each track is played by its own PIO state machine, so edges of different
//! groups can lie at any offset from each other. A whole burst fits in the FIFOs before it starts.

use serde::{Deserialize, Serialize};

use crate::bus::{Controller, Line, Lines, Register};
use crate::protocol::Stop;
use crate::units::Ticks;

/// The least distance between two edges of one track: one pass through the PIO program.
pub const MIN_SPACING: Ticks = Ticks(6);
/// The longest burst: what a FIFO word's 23-bit count can hold.
pub const MAX_LENGTH: Ticks = Ticks((1 << 23) - 1);
/// The depth of a joined FIFO.
pub const MAX_EDGES: usize = 8;
/// On the data track, the level bit that switches the driver off.
pub const RELEASED: u16 = 0x100;

/// How long the complement, or a precharge, stands before the first window opens.
const LEAD_IN: Ticks = Ticks(20);
/// The driver lets go this long before a read strobe rises.
const TURNAROUND: Ticks = Ticks(10);
/// After a read strobe falls, the module gets this long to let go.
const MODULE_RELEASE: Ticks = Ticks(20);
/// How long static levels are held: slower than any controller's slowest timing.
const STATIC_HOLD: Ticks = Ticks(500);

/// Where the edges of a cycle lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CycleTiming {
    /// From one rise of E to the next.
    pub cycle: Ticks,
    pub pulse: Ticks,
    /// RS and R/W, before E rises.
    pub address_setup: Ticks,
    /// RS and R/W, after E falls.
    pub address_hold: Ticks,
    /// Data, before E falls.
    pub data_setup: Ticks,
    /// Data, after E falls.
    pub data_hold: Ticks,
    /// The sample point, after E rises.
    pub sample: Ticks,
}

/// One field of a [`CycleTiming`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Knob {
    Cycle,
    Pulse,
    AddressSetup,
    AddressHold,
    DataSetup,
    DataHold,
    Sample,
}

impl Knob {
    pub const ALL: [Self; 7] = {
        use Knob::*;
        [Cycle, Pulse, AddressSetup, AddressHold, DataSetup, DataHold, Sample]
    };
}

impl CycleTiming {
    fn field(&mut self, knob: Knob) -> &mut Ticks {
        match knob {
            Knob::Cycle => &mut self.cycle,
            Knob::Pulse => &mut self.pulse,
            Knob::AddressSetup => &mut self.address_setup,
            Knob::AddressHold => &mut self.address_hold,
            Knob::DataSetup => &mut self.data_setup,
            Knob::DataHold => &mut self.data_hold,
            Knob::Sample => &mut self.sample,
        }
    }

    pub fn get(mut self, knob: Knob) -> Ticks {
        *self.field(knob)
    }

    pub fn with(mut self, knob: Knob, setting: Ticks) -> Self {
        *self.field(knob) = setting;
        self
    }

    /// Refuses values so large that placing them would overflow.
    pub(crate) fn bounded(self) -> Result<Self, Stop> {
        let fits = |knob: &Knob| self.get(*knob).0.unsigned_abs() <= MAX_LENGTH.0.unsigned_abs();
        Knob::ALL.iter().all(fits).then_some(self).ok_or(Stop::Unplaceable)
    }

    /// From the start of a burst to its first rise of E.
    fn lead(&self) -> Ticks {
        self.address_setup.max(self.data_setup - self.pulse).max(TURNAROUND) + LEAD_IN
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Write(u8),
    Read { precharge: u8 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strobe {
    pub register: Register,
    pub transfer: Transfer,
}

impl Strobe {
    /// RS in bit 0 and R/W in bit 1.
    fn address(self) -> u16 {
        u16::from(self.register == Register::Data)
            | u16::from(matches!(self.transfer, Transfer::Read { .. })) << 1
    }
}

/// What a line does outside the window in which it must be valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surround {
    /// It takes its level as early as it can, and keeps it.
    Steady,
    /// It carries the opposite level.
    Complement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub at: Ticks,
    /// The group's levels from then on, with its first pin in bit 0.
    pub level: u16,
}

/// The edges of one group of pins, in order. The first is at tick 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Track(heapless::Vec<Edge, MAX_EDGES>);

impl Track {
    pub fn edges(&self) -> &[Edge] {
        &self.0
    }

    fn end(&self) -> Ticks {
        self.0.last().map_or(Ticks(0), |edge| edge.at)
    }

    fn push(&mut self, at: Ticks, level: u16) -> Result<(), Stop> {
        match self.0.last() {
            Some(last) if last.level == level => Ok(()),
            Some(last) if at - last.at < MIN_SPACING => Err(Stop::Unplaceable),
            _ => self.0.push(Edge { at, level }).map_err(|_| Stop::Unplaceable),
        }
    }

    /// Makes `level` valid from `open` on. The last window closed at `free`. In between, where there
    /// is room, the lines under `flip` carry the opposite of the old level and then of the new one.
    fn place(&mut self, free: Ticks, open: Ticks, level: u16, flip: u16) -> Result<(), Stop> {
        let old = self.0.last().map(|edge| edge.level);
        if open < free && old != Some(level) {
            return Err(Stop::Unplaceable);
        }
        if flip == 0 || open - free < MIN_SPACING {
            return self.push(free, level);
        }
        match old {
            Some(old) if open - free >= MIN_SPACING * 2 => {
                self.push(free, old ^ flip)?;
                self.push(free + MIN_SPACING, level ^ flip)?;
            }
            _ => self.push(free, level ^ flip)?,
        }
        self.push(open, level)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Burst {
    /// E1 and E2.
    pub enable: Track,
    /// RS and R/W.
    pub address: Track,
    /// DB0 to DB7, and [`RELEASED`].
    pub data: Track,
    pub samples: heapless::Vec<Ticks, 2>,
    pub length: Ticks,
}

/// How to turn strobes into edges.
#[derive(Clone, Copy, Debug)]
pub struct Shape<'a> {
    pub timing: &'a CycleTiming,
    /// The timing of the neighbouring bursts, whose cycle time this one must not spoil.
    pub safe: &'a CycleTiming,
    pub surround: Surround,
}

impl Burst {
    /// Becomes one or two strobes of a controller.
    pub fn strobes(&mut self, controller: Controller, strobes: &[Strobe], shape: Shape) -> Result<(), Stop> {
        let Shape { timing, safe, surround } = shape;
        let flip = if surround == Surround::Complement { 0xFF } else { 0 };
        self.clear();
        self.enable.push(Ticks(0), 0)?;
        let safe_lead = safe.lead();
        // A short pulse falls no sooner than a safe one: the KS0066 wants half a clock between its
        // busy flag clearing and the next fall of E.
        let mut rise = timing.lead().max(safe_lead).max(safe_lead + safe.pulse - timing.pulse);
        let (mut address_free, mut data_free) = (Ticks(0), Ticks(0));
        for (index, strobe) in strobes.iter().enumerate() {
            if index > 0 {
                rise = rise + timing.cycle;
            }
            let fall = rise + timing.pulse;
            self.enable.push(rise, 1 << controller as u16)?;
            self.enable.push(fall, 0)?;

            self.address.place(address_free, rise - timing.address_setup, strobe.address(), flip & 0b11)?;
            address_free = fall + timing.address_hold;

            match strobe.transfer {
                Transfer::Write(byte) => {
                    self.data.place(data_free, fall - timing.data_setup, byte.into(), flip)?;
                    data_free = fall + timing.data_hold;
                }
                Transfer::Read { precharge } => {
                    self.precharge(data_free, rise - TURNAROUND, precharge)?;
                    data_free = fall + MODULE_RELEASE;
                    self.sample(rise + timing.sample)?;
                }
            }
        }
        if let (Some(last), Surround::Complement) = (strobes.last(), surround) {
            self.address.push(address_free, last.address() ^ 0b11)?;
            if let Transfer::Write(byte) = last.transfer {
                self.data.push(data_free, (!byte).into())?;
            }
        }
        self.finish(address_free.max(data_free).max(rise + safe.cycle - safe_lead))
    }

    /// Sends the same strobes to this controller.
    pub fn redirect(&mut self, controller: Controller) {
        for edge in self.enable.0.iter_mut().filter(|edge| edge.level != 0) {
            edge.level = 1 << controller as u16;
        }
    }

    /// Becomes a change of all lines at once, with no strobe of its own.
    pub fn levels(&mut self, lines: Lines, released: bool) -> Result<(), Stop> {
        self.clear();
        self.enable.push(Ticks(0), (lines & Lines::ENABLES).0 >> Line::E1 as u16)?;
        self.address.push(Ticks(0), (lines & Lines::ADDRESS).0 >> Line::Rs as u16)?;
        self.data.push(Ticks(0), u16::from(lines.data()) | if released { RELEASED } else { 0 })?;
        self.finish(STATIC_HOLD)
    }

    /// Becomes a step of the data lines from the complement to `byte`, sampled `sample` later.
    pub fn echo(&mut self, byte: u8, sample: Ticks) -> Result<(), Stop> {
        self.levels(Lines::from_data(!byte), false)?;
        self.data.push(STATIC_HOLD, byte.into())?;
        self.sample(STATIC_HOLD + sample)?;
        self.finish(STATIC_HOLD)
    }

    fn clear(&mut self) {
        self.enable.0.clear();
        self.address.0.clear();
        self.data.0.clear();
        self.samples.clear();
    }

    /// Charges the bus if there is time between two strobes, and lets go of it.
    fn precharge(&mut self, free: Ticks, release: Ticks, byte: u8) -> Result<(), Stop> {
        if release - free >= MIN_SPACING {
            self.data.push(free, byte.into())?;
        }
        let held = self.data.0.last().map_or(0, |edge| edge.level);
        self.data.push(release, held | RELEASED)
    }

    fn sample(&mut self, at: Ticks) -> Result<(), Stop> {
        if at - self.samples.last().copied().unwrap_or_default() < MIN_SPACING {
            return Err(Stop::Unplaceable);
        }
        self.samples.push(at).map_err(|_| Stop::Unplaceable)
    }

    /// Ends the burst once every state machine has had time to finish its track.
    fn finish(&mut self, earliest: Ticks) -> Result<(), Stop> {
        let last_sample = self.samples.last().copied().unwrap_or_default();
        let last = self.enable.end().max(self.address.end()).max(self.data.end()).max(last_sample);
        self.length = earliest.max(last + MIN_SPACING);
        if self.length > MAX_LENGTH { Err(Stop::Unplaceable) } else { Ok(()) }
    }
}
