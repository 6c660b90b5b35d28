//! What the rig reports.

use serde::{Deserialize, Serialize};

use crate::bus::{Controller, Lines};
use crate::fixture::{AdapterId, Options, Revision};
use crate::units::{Microamps, Micros, Millivolts};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Observation {
    Identity(Identity),
    Current(Current),
    Levels(Lines),
    Byte(Controller, u8),
    Busy(Controller, BusyTime),
    Points(Controller, Points),
    /// A reference trial failed, or no remedy worked: the points do not describe a threshold.
    Unsound(Controller),
    Summary(Controller, Summary),
    Section,
    End(End),
    Flag(Controller, FlagTrace),
    /// By [`Access::kind`](super::Access::kind). The times run from the end of the instruction's burst.
    Longest(Controller, u8, BusyTime),
    Revision(Revision),
    Supply(SupplyReading),
    /// From VDD down to VO.
    Contrast(Millivolts),
    Backlight(BacklightReading),
}

/// VDD at the module, over one or more power-ons at one setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SupplyReading {
    pub target: Millivolts,
    pub lowest: Millivolts,
    pub highest: Millivolts,
}

impl SupplyReading {
    pub fn and(self, other: Self) -> Self {
        Self { lowest: self.lowest.min(other.lowest), highest: self.highest.max(other.highest), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BacklightReading {
    pub current: Microamps,
    /// At the anode.
    pub voltage: Millivolts,
    /// Whether the current reached its ceiling.
    pub is_limited: bool,
    /// The anode had this voltage before it was fed, so it was left alone.
    pub is_fed_elsewhere: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub build: heapless::String<32>,
    pub tick_ps: u32,
    /// The declared parts that answered.
    pub options: Options,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Current {
    Reading(Microamps),
    /// The meter is at the end of its range, or the rig has none.
    AtLeast(Microamps),
}

/// Bounds on how long the busy flag stayed set, widened by all that the time stamps cannot see.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct BusyTime {
    /// `None` if it was never seen set.
    pub at_least: Option<Micros>,
    /// `None` if it was never seen clear.
    pub at_most: Option<Micros>,
}

/// What the busy flag did while it was watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FlagTrace {
    /// Until its last fall.
    pub time: BusyTime,
    /// When it was first seen set, if it had been seen clear before.
    pub rose_by: Option<Micros>,
    pub falls: u8,
    /// Whether every busy status was all ones, as it is on a bus that nothing drives.
    pub silent: bool,
}

pub type Points = heapless::Vec<Point, 12>;

/// The trials at one position. A position can be reported more than once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    pub position: u16,
    pub passed: u16,
    pub failed: u16,
}

/// One controller's comparisons in one section, trials apart.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Summary {
    pub compared: u32,
    pub mismatched: u32,
    pub timed_out: bool,
    pub first: heapless::Vec<Mismatch, 3>,
    /// Bit `n` is set if there was a mismatch at loop index `n`, modulo 128.
    pub indices: u128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mismatch {
    pub index: u8,
    pub expected: u8,
    pub read: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct End {
    /// Why the sequence ended early. The rig is then in the safe state.
    pub stop: Option<Stop>,
    pub elapsed: Micros,
    /// The part of `elapsed` in which a controller was busy, as the polls show it, or was powering up.
    pub module: Micros,
    /// Writes, reads and static levels, without the polls between them.
    pub operations: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Stop {
    #[error("the load switch reported an overcurrent")]
    Overcurrent,
    #[error("a PIO FIFO ran dry, so a bus cycle was void")]
    Underrun,
    #[error("the module's supply is off: the rig was reset, or the host was silent for too long")]
    Unpowered,
    #[error("the rig has no configuration: it was reset, or the host was silent for too long")]
    Unconfigured,
    #[error("a meter or a converter of the rig did not answer on I2C")]
    PartSilent,
    #[error("the regulator cannot reach the supply voltage that was asked for")]
    SupplyOutOfReach,
    #[error("a sequence ran for longer than the rig allows")]
    Overrun,
    #[error("the rig cannot make a cycle with that timing")]
    Unplaceable,
    #[error("the rig could not make sense of a sequence")]
    Malformed,
    #[error("a reply outgrew its frame")]
    ReplyTooLarge,
    #[error("the rig speaks another version of the protocol")]
    Version,
    #[error("the rig's I2C bus is stuck: look for a short on SDA or SCL, and switch the rig off and on")]
    BusStuck,
    #[error("the rig's supply is at {0}, and it needs 12 V: check the power adapter and its plug")]
    Input(Millivolts),
    #[error(
        "the supply is low: VDD is {0}, which is below the module's range. Use a powered USB hub or a shorter cable"
    )]
    SupplyLow(Millivolts),
    #[error("wrong adapter: the module needs {needed}, and the rig has {found}. No power was applied")]
    WrongAdapter { needed: AdapterId, found: AdapterId },
    #[error("the supply is high: VDD is {0}, which is above the module's range. Check the USB port or hub")]
    SupplyHigh(Millivolts),
    #[error("VDD is only {0} with the load switch closed: the switch is slow or faulty. Run selftest")]
    SwitchOpen(Millivolts),
    #[error("{0}")]
    Miswired(Miswiring),
}

/// What the rig's own pins show of a circuit that is not the one described, or is wrongly wired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[non_exhaustive]
pub enum Miswiring {
    #[error(
        "GP8 is pulled high, as on a rig with buffers, and on `wires` it has no wire: correct --board, or take that wire off. No line was driven"
    )]
    ReleaseHigh,
    #[error(
        "nothing pulls GP8 high: if the module is wired straight to the Pico, give --board wires; else check the resistor from GP8 to 3V3. No line was driven"
    )]
    ReleaseLow,
    #[error(
        "GP28 is high with the supply off: check its wire and the divider's ground, that VDD is not wired to VBUS, and that --board is right. No line was driven"
    )]
    SenseHigh,
    #[error(
        "GP28 is low with the supply off: if this rig is on a breadboard, give --board breadboard; else check the load switch's flag. No line was driven"
    )]
    SenseLow,
    #[error(
        "VDD is {0} with the supply off. Unplug the Pico: VDD must not be wired to VBUS, VSYS or 3V3, nor be fed by the backlight's anode"
    )]
    SupplyStaysUp(Millivolts),
    #[error("GP22 is high, and GP28 sees no VDD: one of their two wires to the module's VDD is missing")]
    SupplyWireOpen,
    #[error(
        "VDD sags to {0}, so the module draws more than the Pico's pins give: wire GP19, GP20 and GP21 to VDD as well, and check that no backlight is fed from VDD"
    )]
    SupplySags(Millivolts),
}
