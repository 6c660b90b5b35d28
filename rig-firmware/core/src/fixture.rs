//! How the board is built: which GPIO goes where, and which optional parts are on it.

use core::fmt;

use serde::{Deserialize, Serialize};

use crate::units::Millivolts;

/// The GPIOs of I2C1, which are not movable.
pub const SDA: u8 = 26;
pub const SCL: u8 = 27;

/// The first GPIO of each group. PIO needs the pins of a group to be consecutive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct PinMap {
    /// DB0 to DB7 towards the module, then the active-low enable of their driver.
    pub data: u8,
    /// RS, then R/W.
    pub address: u8,
    /// E1, then E2.
    pub enable: u8,
    /// DB0 to DB7 from the module, or RS, R/W, E1 and E2 while `sense_select` is high.
    pub sense: u8,
    pub sense_select: u8,
    /// High switches the module's supply on.
    pub power: u8,
    /// Low while the load switch limits its current.
    pub fault: u8,
}

impl Default for PinMap {
    fn default() -> Self {
        Self::STANDARD
    }
}

/// A run of consecutive GPIOs.
#[derive(Clone, Copy, Debug)]
pub struct PinGroup {
    pub name: &'static str,
    pub first: u8,
    pub count: u8,
}

impl PinGroup {
    pub const fn mask(self) -> u32 {
        ((1 << self.count) - 1) << self.first
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PinMapError {
    #[error("`{0}` runs over a GPIO that a Pico does not bring out; use 0 to 22 and 28")]
    Unavailable(&'static str),
    #[error("`{0}` shares a GPIO with `{1}`; move one of them")]
    Shared(&'static str, &'static str),
}

impl PinMap {
    /// The board of `rig-firmware/hardware`.
    pub const STANDARD: Self =
        Self { data: 0, address: 9, enable: 11, sense: 13, sense_select: 21, power: 22, fault: 28 };

    const AVAILABLE: u32 = 0x007F_FFFF | 1 << 28;

    pub const fn groups(&self) -> [PinGroup; 7] {
        const fn group(name: &'static str, first: u8, count: u8) -> PinGroup {
            PinGroup { name, first, count }
        }
        [
            group("data", self.data, 9),
            group("address", self.address, 2),
            group("enable", self.enable, 2),
            group("sense", self.sense, 8),
            group("sense_select", self.sense_select, 1),
            group("power", self.power, 1),
            group("fault", self.fault, 1),
        ]
    }

    /// The GPIO that is high while the data lines are released.
    pub const fn data_release(&self) -> u8 {
        self.data + 8
    }

    pub fn validate(&self) -> Result<(), PinMapError> {
        let groups = self.groups();
        for (index, group) in groups.iter().enumerate() {
            if group.first > 29 - group.count || group.mask() & !Self::AVAILABLE != 0 {
                return Err(PinMapError::Unavailable(group.name));
            }
            if let Some(other) = groups[..index].iter().find(|other| other.mask() & group.mask() != 0) {
                return Err(PinMapError::Shared(group.name, other.name));
            }
        }
        Ok(())
    }
}

/// The optional parts of board 1. Board 2 has both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// An INA226 over a shunt.
    pub current_sense: bool,
    /// A regulator that can be set. It is trimmed against the INA226, so it needs one.
    pub adjustable_supply: bool,
}

impl Options {
    pub const ALL: Self = Self { current_sense: true, adjustable_supply: true };
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fixture {
    pub pins: PinMap,
    pub options: Options,
}

/// How the RP2040 reaches the bus, and switches the module's supply.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Circuit {
    /// Buffers, and a load switch with a flag for overloads.
    #[default]
    LoadSwitch,
    /// Buffers, and a transistor. The `fault` pin reads VDD through [`Self::DIVIDER_OHMS`].
    Transistor,
    /// No parts at all. The `data` pins also read the bus, the `power` pin is the supply, and the
    /// `fault` pin reads it. The `sense` pins and the buffers' enables are not used.
    Direct,
}

impl Circuit {
    /// From VDD to the `fault` pin, and from there to ground.
    pub const DIVIDER_OHMS: [u16; 2] = [1000, 1500];
    /// The GPIOs that help to supply a [`Self::Direct`] circuit's module, if they are wired to it.
    pub const MORE_SUPPLY_PINS: [u8; 3] = [19, 20, 21];
    /// The GPIO that works a [`Self::Direct`] circuit's charge pump, if it has one for the contrast.
    pub const PUMP_PIN: u8 = 16;
}

/// Which printed board the rig is. They have the same pin map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
pub enum Revision {
    /// On USB's supply, with jumpers, a contrast trimmer and two optional parts.
    #[default]
    One,
    /// The board of `rig-firmware/hardware`.
    Two,
}

impl Revision {
    /// The most by which board 2's VDD can exceed its setting, with the meters' errors.
    pub const SUPPLY_ERROR: Millivolts = Millivolts(50);
}

impl From<Revision> for u8 {
    fn from(revision: Revision) -> Self {
        revision as u8 + 1
    }
}

impl TryFrom<u8> for Revision {
    type Error = &'static str;
    fn try_from(number: u8) -> Result<Self, Self::Error> {
        [Self::One, Self::Two]
            .into_iter()
            .find(|revision| u8::from(*revision) == number)
            .ok_or("there is no such board: write 1 or 2")
    }
}

/// What an adapter says that it is, by a resistor from the header's ID pin to ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AdapterId {
    A,
    B,
    C,
    /// One that a user has wired for another pinout.
    #[serde(rename = "own")]
    Own,
    #[serde(rename = "none")]
    Missing,
    #[serde(rename = "unknown")]
    Unknown,
}

impl AdapterId {
    /// Each with its resistor, in ohms.
    pub const RESISTORS: [(Self, u32); 4] =
        [(Self::A, 2200), (Self::B, 4700), (Self::C, 10_000), (Self::Own, 22_000)];
    const PULL_UP_OHMS: u32 = 10_000;

    /// The windows of 8 % allow for the resistors and the 3.3 V rail, and do not touch.
    pub(crate) fn reading_as(voltage: Millivolts) -> Self {
        let is_near = |expected: u32| u32::from(voltage.0).abs_diff(expected) * 100 <= expected * 8;
        let known =
            Self::RESISTORS.into_iter().find(|(_, ohms)| is_near(3300 * ohms / (ohms + Self::PULL_UP_OHMS)));
        known.map_or(if is_near(3300) { Self::Missing } else { Self::Unknown }, |(adapter, _)| adapter)
    }
}

impl fmt::Display for AdapterId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::A => "adapter A",
            Self::B => "adapter B",
            Self::C => "adapter C",
            Self::Own => "an adapter of your own, with 22k as its identity",
            Self::Missing => "no adapter",
            Self::Unknown => "an adapter whose identity cannot be read",
        })
    }
}
