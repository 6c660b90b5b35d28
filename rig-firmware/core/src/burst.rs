//! Bus cycles as edges.
//!
//! A burst is one or two strobes whose edges are all placed to the tick. It has a track for each
//! group of pins, and each track is played by its own PIO state machine, so edges of different
//! groups can lie at any offset from each other. A whole burst fits in the FIFOs before it starts.
//!
//! The data lines move in [balanced steps](crate::balance). A port makes those that lead to a burst's
//! first byte, since only it knows where the lines were left.

use serde::{Deserialize, Serialize};

use crate::balance;
use crate::bus::{Controller, Line, Lines, Register};
use crate::protocol::Stop;
use crate::units::Ticks;

/// The least distance between two edges of one track: one pass through the PIO program.
pub const MIN_SPACING: Ticks = Ticks(6);
/// The longest burst: what a FIFO word's 23-bit count can hold.
pub const MAX_LENGTH: Ticks = Ticks((1 << 23) - 1);
/// The depth of a joined FIFO, less the word that ends a track.
pub const MAX_EDGES: usize = 7;
/// On the data track, the level bit that switches the driver off.
pub const RELEASED: u16 = 0x100;
/// On the data track, the level that takes a released bus back at whatever levels it has. Left
/// released after a read, all its low lines would rise together when the rig next drove it.
pub const KEEP: u16 = 0x200;
/// The least distance from a [`RELEASED`] or a [`KEEP`] to the next edge.
pub const HANDOVER: Ticks = Ticks(12);
/// How much later than its place each of those takes effect, within two ticks.
pub const HANDOVER_DELAY: Ticks = Ticks(3);

/// How long the complement, or a precharge, stands before the first window opens.
const LEAD_IN: Ticks = Ticks(20);
/// The driver is told to let go this long before a read strobe rises.
const TURNAROUND: Ticks = Ticks(10 + HANDOVER_DELAY.0);
/// After a read strobe falls, the module gets this long to let go.
const MODULE_RELEASE: Ticks = Ticks(20);
/// How long static levels are held: slower than any controller's slowest timing.
const STATIC_HOLD: Ticks = Ticks(500);
/// A write that follows a read in one burst goes by way of this byte. The step to it is balanced if
/// the byte that was read has two to six ones.
const MIDWAY: u8 = 0x55;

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
    /// The same on a 4-bit bus, where DB0-3 stay as they are.
    NibbleComplement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edge {
    pub at: Ticks,
    /// The group's levels from then on, with its first pin in bit 0.
    pub level: u16,
}

impl Edge {
    /// The least time until the next edge.
    #[inline]
    pub fn least_length(self) -> Ticks {
        if self.level < RELEASED { MIN_SPACING } else { HANDOVER }
    }
}

/// The edges of one group of pins, in order. The first is at tick 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Track(heapless::Vec<Edge, MAX_EDGES>);

impl Track {
    pub fn edges(&self) -> &[Edge] {
        &self.0
    }

    /// When its state machine has finished with its last edge.
    fn end(&self) -> Ticks {
        self.0.last().map_or(Ticks(0), |edge| edge.at + edge.least_length())
    }

    fn push(&mut self, at: Ticks, level: u16) -> Result<(), Stop> {
        match self.0.last() {
            Some(last) if last.level == level => Ok(()),
            Some(last) if at - last.at < last.least_length() => Err(Stop::Unplaceable),
            _ => self.0.push(Edge { at, level }).map_err(|_| Stop::Unplaceable),
        }
    }

    /// Goes to `byte` in balanced steps from `free` on, and returns the time of the last.
    fn step_to(&mut self, free: Ticks, byte: u8) -> Result<Ticks, Stop> {
        let Some(last) = self.0.last() else { return self.push(free, byte.into()).map(|()| free) };
        let mut at = free - MIN_SPACING;
        for step in balance::steps(last.level as u8, byte) {
            at = at + MIN_SPACING;
            self.push(at, step.into())?;
        }
        Ok(at)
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
    /// DB0 to DB7, or [`RELEASED`] or [`KEEP`].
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
        let (address_flip, data_flip) = match surround {
            Surround::Steady => (0, 0),
            Surround::Complement => (0b11, 0xFF),
            Surround::NibbleComplement => (0b11, 0xF0),
        };
        self.clear();
        self.enable.push(Ticks(0), 0)?;
        let safe_lead = safe.lead();
        // A short pulse falls no sooner than a safe one: the KS0066 wants half a clock between its
        // busy flag clearing and the next fall of E.
        let mut rise = timing.lead().max(safe_lead).max(safe_lead + safe.pulse - timing.pulse);
        let (mut address_free, mut data_free) = (Ticks(0), Ticks(0));
        let mut is_released = false;
        for (index, strobe) in strobes.iter().enumerate() {
            if index > 0 {
                rise = rise + timing.cycle;
            }
            let fall = rise + timing.pulse;
            self.enable.push(rise, 1 << controller as u16)?;
            self.enable.push(fall, 0)?;

            self.address.place(address_free, rise - timing.address_setup, strobe.address(), address_flip)?;
            address_free = fall + timing.address_hold;

            match strobe.transfer {
                Transfer::Write(byte) => {
                    if core::mem::take(&mut is_released) {
                        self.data.push(data_free, KEEP)?;
                        self.data.push(data_free + HANDOVER, MIDWAY.into())?;
                        data_free = data_free + HANDOVER + MIN_SPACING;
                    }
                    let open = fall - timing.data_setup;
                    if data_flip != 0 {
                        self.data.place(data_free, open, byte.into(), data_flip)?;
                    } else if self.data.step_to(data_free, byte)? > open {
                        return Err(Stop::Unplaceable);
                    }
                    data_free = fall + timing.data_hold;
                }
                Transfer::Read { precharge } => {
                    // A second read is not precharged: the steps from the first one's byte are not known.
                    if !core::mem::replace(&mut is_released, true) {
                        self.data.step_to(data_free, precharge)?;
                        self.data.push(rise - TURNAROUND, RELEASED)?;
                    }
                    data_free = (fall + MODULE_RELEASE).max(rise + timing.sample);
                    self.sample(rise + timing.sample)?;
                }
            }
        }
        if let Some(last) = strobes.last() {
            self.address.push(address_free, last.address() ^ address_flip)?;
            match last.transfer {
                Transfer::Write(byte) => self.data.push(data_free, u16::from(byte) ^ data_flip)?,
                Transfer::Read { .. } => self.data.push(data_free, KEEP)?,
            }
        }
        self.finish(address_free.max(data_free).max(rise + safe.cycle - safe_lead))
    }

    /// The byte that the data lines must be brought to before it, unless it starts by releasing them.
    #[inline]
    pub fn first_byte(&self) -> Option<u8> {
        u8::try_from(self.data.0.first()?.level).ok()
    }

    /// Sends the same strobes to this controller.
    pub fn redirect(&mut self, controller: Controller) {
        for edge in self.enable.0.iter_mut().filter(|edge| edge.level != 0) {
            edge.level = 1 << controller as u16;
        }
    }

    /// Becomes a change of all lines, with no strobe of its own.
    pub fn levels(&mut self, lines: Lines, released: bool) -> Result<(), Stop> {
        self.clear();
        self.enable.push(Ticks(0), (lines & Lines::ENABLES).0 >> Line::E1 as u16)?;
        self.address.push(Ticks(0), (lines & Lines::ADDRESS).0 >> Line::Rs as u16)?;
        self.data.push(Ticks(0), if released { RELEASED } else { lines.data().into() })?;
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

    fn sample(&mut self, at: Ticks) -> Result<(), Stop> {
        if at - self.samples.last().copied().unwrap_or_default() < MIN_SPACING {
            return Err(Stop::Unplaceable);
        }
        self.samples.push(at).map_err(|_| Stop::Unplaceable)
    }

    /// Ends the burst once every state machine has had time to finish its track.
    fn finish(&mut self, earliest: Ticks) -> Result<(), Stop> {
        let last_sample = self.samples.last().copied().unwrap_or_default();
        let tracks = self.enable.end().max(self.address.end()).max(self.data.end());
        self.length = earliest.max(tracks).max(last_sample + MIN_SPACING);
        if self.length > MAX_LENGTH { Err(Stop::Unplaceable) } else { Ok(()) }
    }
}
