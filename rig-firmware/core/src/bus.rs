//! The names on an HD44780 bus: lines, controllers, widths and registers.

use core::fmt;
use core::ops::{BitAnd, BitOr, BitXor, Index, IndexMut, Not};

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Line {
    Db0,
    Db1,
    Db2,
    Db3,
    Db4,
    Db5,
    Db6,
    Db7,
    Rs,
    Rw,
    E1,
    E2,
}

impl Line {
    pub const ALL: [Self; 12] = {
        use Line::*;
        [Db0, Db1, Db2, Db3, Db4, Db5, Db6, Db7, Rs, Rw, E1, E2]
    };

    pub const fn name(self) -> &'static str {
        ["DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7", "RS", "RW", "E1", "E2"][self as usize]
    }

    #[inline]
    pub const fn bit(self) -> Lines {
        Lines(1 << self as u16)
    }

    pub const fn is_data(self) -> bool {
        Lines::DATA.has(self)
    }

    /// The controller that this line enables, if it is an enable.
    pub const fn enables(self) -> Option<Controller> {
        match self {
            Self::E1 => Some(Controller::One),
            Self::E2 => Some(Controller::Two),
            _ => None,
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A set of lines; as a state of the bus, the lines that are high.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lines(pub u16);

impl Lines {
    pub const NONE: Self = Self(0);
    pub const DATA: Self = Self(0x0FF);
    pub const ADDRESS: Self = Self(0x300);
    pub const ENABLES: Self = Self(0xC00);
    pub const ALL: Self = Self(0xFFF);

    pub const fn from_data(byte: u8) -> Self {
        Self(byte as u16)
    }

    #[inline]
    pub const fn data(self) -> u8 {
        self.0 as u8
    }

    #[inline]
    pub const fn has(self, line: Line) -> bool {
        self.0 & line.bit().0 != 0
    }

    #[inline]
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn iter(self) -> impl Iterator<Item = Line> + Clone {
        Line::ALL.into_iter().filter(move |line| self.has(*line))
    }

    /// These levels, with those under `mask` taken from `other`.
    #[inline]
    pub const fn with(self, mask: Self, other: Self) -> Self {
        Self(self.0 & !mask.0 | other.0 & mask.0)
    }

    /// These levels, as they arrive when the wires of `a` and `b` cross.
    pub fn crossed(self, a: Line, b: Line) -> Self {
        if self.has(a) == self.has(b) { self } else { self ^ a.bit() ^ b.bit() }
    }
}

impl FromIterator<Line> for Lines {
    fn from_iter<I: IntoIterator<Item = Line>>(lines: I) -> Self {
        lines.into_iter().fold(Self::NONE, |set, line| set | line.bit())
    }
}

impl BitOr for Lines {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Lines {
    type Output = Self;
    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitXor for Lines {
    type Output = Self;
    #[inline]
    fn bitxor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }
}

impl Not for Lines {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

/// One of a module's controllers. Files and messages count them from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub enum Controller {
    #[default]
    One,
    Two,
}

impl Controller {
    pub const ALL: [Self; 2] = [Self::One, Self::Two];

    #[inline]
    pub const fn enable(self) -> Line {
        match self {
            Self::One => Line::E1,
            Self::Two => Line::E2,
        }
    }
}

impl From<Controller> for u8 {
    fn from(controller: Controller) -> u8 {
        controller as u8 + 1
    }
}

impl TryFrom<u8> for Controller {
    type Error = &'static str;
    fn try_from(number: u8) -> Result<Self, Self::Error> {
        match number {
            1 => Ok(Self::One),
            2 => Ok(Self::Two),
            _ => Err("no such controller: write 1 or 2"),
        }
    }
}

impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        u8::from(*self).fmt(f)
    }
}

/// A set of controllers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Controllers(u8);

impl Controllers {
    pub const NONE: Self = Self(0);

    pub const fn only(controller: Controller) -> Self {
        Self(1 << controller as u8)
    }

    pub const fn has(self, controller: Controller) -> bool {
        self.0 & Self::only(controller).0 != 0
    }

    pub const fn is_empty(self) -> bool {
        !self.has(Controller::One) && !self.has(Controller::Two)
    }

    pub const fn and(self, controller: Controller) -> Self {
        Self(self.0 | Self::only(controller).0)
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Controller> + Clone {
        Controller::ALL.into_iter().filter(move |controller| self.has(*controller))
    }
}

impl FromIterator<Controller> for Controllers {
    fn from_iter<I: IntoIterator<Item = Controller>>(controllers: I) -> Self {
        controllers.into_iter().fold(Self::NONE, Self::and)
    }
}

/// One `T` for each controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PerController<T>(pub [T; 2]);

impl<T> Index<Controller> for PerController<T> {
    type Output = T;
    fn index(&self, controller: Controller) -> &T {
        &self.0[controller as usize]
    }
}

impl<T> IndexMut<Controller> for PerController<T> {
    fn index_mut(&mut self, controller: Controller) -> &mut T {
        &mut self.0[controller as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "u8", into = "u8")]
pub enum BusWidth {
    #[default]
    Eight,
    Four,
}

impl BusWidth {
    pub const ALL: [Self; 2] = [Self::Eight, Self::Four];
}

impl From<BusWidth> for u8 {
    fn from(width: BusWidth) -> u8 {
        match width {
            BusWidth::Eight => 8,
            BusWidth::Four => 4,
        }
    }
}

impl TryFrom<u8> for BusWidth {
    type Error = &'static str;
    fn try_from(bits: u8) -> Result<Self, Self::Error> {
        match bits {
            8 => Ok(Self::Eight),
            4 => Ok(Self::Four),
            _ => Err("no such bus width: write 8 or 4"),
        }
    }
}

impl fmt::Display for BusWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-bit", u8::from(*self))
    }
}

/// What RS selects. Reading the instruction register gives the busy flag and the address counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Register {
    Instruction,
    Data,
}

/// The busy flag's place in a status byte.
pub const BUSY: u8 = 0x80;
