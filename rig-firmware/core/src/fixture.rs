//! How the board is built: which GPIO goes where, and which optional parts are on it.

use serde::{Deserialize, Serialize};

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

/// The board's optional parts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Options {
    /// An INA226 over a 10 ohm shunt.
    pub current_sense: bool,
    /// A regulator that can be set from 4.5 to 5.5 V. It is trimmed against the INA226, so it needs one.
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
