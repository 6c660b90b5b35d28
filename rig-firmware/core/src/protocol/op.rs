//! What the host can ask of the rig.

use serde::{Deserialize, Serialize};

use crate::burst::{CycleTiming, Knob};
use crate::bus::{BusWidth, Controllers, Lines, PerController, Register};
use crate::fixture::{AdapterId, Circuit, Fixture};
use crate::units::{Microamps, Micros, Milliohms, Millivolts, Ticks};

/// One step of a sequence. A step on the bus goes to each selected controller in turn, so that one
/// works while the other is served.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Op {
    /// Enters the safe state, takes the board's build, and answers `Identity`.
    Identify(Fixture),
    /// Switches the supply on, and waits for the module to start.
    PowerOn {
        supply: Millivolts,
        wait: Micros,
    },
    /// Enters the safe state.
    PowerOff,
    /// Answers `Current`.
    MeasureCurrent,

    /// Sets how cycles are made when they are not under test.
    Configure(Config),
    /// Sets the timing of [`Pace::Stressed`] cycles, and of the paired ones below.
    Stress(CycleTiming),
    Select(Controllers),
    Width(BusWidth),
    /// Compares only these bits, until the next `Report` or the end of the trial.
    Mask(u8),

    Wait(Micros),
    /// Polls the busy flag until it is clear.
    Ready,
    /// A polled write to the instruction register.
    Command(u8),
    /// The same, with the loop index added.
    CommandIndexed(u8),
    /// A polled write to the data register.
    Data(u8),
    /// A polled read of the data register, compared.
    ExpectData(u8),
    /// A polled read of the address counter, compared.
    ExpectCounter(u8),
    Write {
        register: Register,
        value: Value,
        pace: Pace,
    },
    /// Reads and compares, after charging the bus to the complement.
    Expect {
        register: Register,
        value: Value,
        pace: Pace,
    },
    /// Reads, and answers `Byte`.
    Keep {
        register: Register,
        pace: Pace,
    },
    /// A status read with no polling. It mismatches if the bus keeps its precharge of ones, or has drained.
    Ping,
    /// One instruction strobe on DB4-7 with no polling, whatever the bus width.
    Nibble(u8),
    /// Runs one instruction on the 8-bit bus, polls, and answers `Busy`.
    Time(Access),
    /// A timed status read: runs one instruction on the 8-bit bus, and expects the busy flag to be
    /// clear one stressed cycle later.
    Chase(Access),
    /// A status read, and a data read one stressed cycle later. Neither value is looked at.
    ReadTwice,

    /// Holds the lines at these levels for a few microseconds, and leaves them there.
    Drive(Lines),
    /// The same, with the data lines released.
    Release(Lines),
    /// Answers `Levels`.
    Sense,
    /// Drives a byte with both enables low, and expects it back at the stressed sample point.
    Echo(Value),

    /// Runs the next `length` ops with the index going from `first` to `last`, up or down.
    Loop {
        first: u8,
        last: u8,
        length: u8,
    },
    /// Stores the next `length` ops for later requests as well.
    Define {
        routine: Routine,
        length: u8,
    },
    Call(Routine),
    /// Runs [`Routine::Trial`] at many settings, and answers `Points`.
    Trials(Trials),
    /// Closes a section: answers a `Summary` for each controller that did something, then `Section`.
    Report,

    /// Sets the pause from a clear busy flag to the next strobe.
    Rest(Micros),
    /// Reads the status on the 8-bit bus until the flag is clear this long after the supply was
    /// switched on, and answers `Flag`.
    WatchReset {
        at_least: Micros,
    },
    /// Runs one instruction on the 8-bit bus, reads the status until the flag is clear this long
    /// after it or still set at the deadline, and answers `Flag`.
    Watch {
        access: Access,
        at_least: Micros,
        deadline: Micros,
    },
    /// Runs two instructions on the 8-bit bus, one stressed cycle apart, with no poll between them. If only
    /// the second is a read, its byte is kept.
    Pair(Access, Access),
    /// Answers `Longest` for each kind of instruction that the section's polls saw busy for longer than this.
    Longest {
        over: Micros,
    },

    /// Answers `Revision`.
    AskRevision,
    /// Describes the module, for every power-on until the next `Load` or `Identify`. Each section with
    /// a power-on then answers `Supply`, if the board has a meter.
    Load(Option<Load>),
    /// Answers `Contrast`.
    MeasureContrast,
    /// Lights the backlight until the supply goes off, and answers `Backlight`.
    Light(Backlight),

    /// As `Identify`, for any circuit.
    Adopt(Fixture, Circuit),
    /// Works the charge pump of a [`Circuit::Direct`] until the supply goes off.
    PumpContrast,
    /// A blind write, so long after the controller was last given work. After a `Wait`, the time that
    /// it takes to shape the write would come on top.
    WriteAfter {
        register: Register,
        value: Value,
        spacing: Micros,
    },
}

/// What the board must know of a module before it gives it power.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Load {
    /// `None` for any, with an empty socket.
    pub adapter: Option<AdapterId>,
    /// A fixed supply that is outside these stops the sequence.
    pub least_supply: Millivolts,
    pub most_supply: Millivolts,
    /// From VDD down to VO.
    pub drive: Millivolts,
    /// Whether VO may go below ground for it.
    pub takes_negative_vo: bool,
}

impl Load {
    /// U14 gets no closer than this to its negative rail, which mirrors the supply.
    const HEADROOM: u16 = 1000;

    pub fn drive_at(&self, supply: Millivolts) -> Millivolts {
        let most = if self.takes_negative_vo {
            supply.0.saturating_mul(2).saturating_sub(Self::HEADROOM)
        } else {
            supply.0
        };
        self.drive.min(Millivolts(most))
    }
}

/// How a datasheet says to feed a backlight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Backlight {
    pub source: Millivolts,
    pub resistor: Milliohms,
    /// The rig stops short of the source's voltage at this current.
    pub ceiling: Microamps,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Config {
    pub safe: CycleTiming,
    /// How long the busy flag may stay set. A controller that overstays sits out the rest of the section.
    pub deadline: Micros,
    /// How long after the busy flag clears the address counter and the read register can be trusted.
    pub counter_lag: Micros,
    /// How long after an instruction each controller is first polled: it is sure to be busy until
    /// then, or its flag cannot be believed.
    pub hold_off: PerController<Micros>,
    /// The controllers that send their status low nibble first.
    pub low_nibble_first: Controllers,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Pace {
    /// Waits for the busy flag, then uses safe timing.
    Polled,
    /// Uses safe timing at once.
    Blind,
    /// Waits for the busy flag, then uses the stressed timing with the complement all around.
    Stressed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Value {
    Fixed(u8),
    /// This plus the loop index.
    Indexed(u8),
    /// A byte that differs from trial to trial and from index to index, so that stale memory cannot
    /// pass. Each odd index has the complement of the one before. Its bits differ in pairs, so that the
    /// step to its complement is balanced.
    Fresh,
    /// All ones if the loop index has an odd number of these bits set, else all zeros.
    Parity(u8),
    /// A hash of this and the loop index.
    Scrambled(u8),
}

/// One instruction of any kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Access {
    Write(Register, u8),
    ReadData,
}

impl Access {
    pub const KINDS: u8 = 10;

    /// An instruction's highest bit, 8 for a data write or 9 for a data read. Code 0 is no instruction.
    pub fn kind(self) -> Option<u8> {
        match self {
            Self::Write(Register::Instruction, byte) => byte.checked_ilog2().map(|bit| bit as u8),
            Self::Write(Register::Data, _) => Some(8),
            Self::ReadData => Some(9),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Routine {
    /// Passes if nothing in it mismatches or times out.
    Trial,
    /// The first remedy after a failed trial.
    Resynchronise,
    /// The second remedy.
    Reinitialise,
    /// The last remedy. It runs on every selected controller, since they share a supply.
    PowerCycle,
}

/// A range of settings for one knob of the stressed timing. Position 0 is the harshest.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trials {
    pub knob: Knob,
    pub harshest: Ticks,
    pub step: Ticks,
    /// The most generous position.
    pub top: u16,
    pub strategy: Strategy,
    /// Whether a failed trial can leave the controller in an unknown state.
    pub recover: bool,
}

impl Trials {
    pub fn setting(&self, position: u16) -> Ticks {
        Ticks(self.harshest.0.saturating_add(self.step.0.saturating_mul(position.into())))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strategy {
    /// Finds the edge between a reference trial at the top and another. The lowest passing position
    /// must pass `passes` times, and the highest failing one must fail `failures` times.
    Bisect { passes: u8, failures: u8 },
    /// Tries every position, from the top down.
    Sweep { repeats: u16 },
}
