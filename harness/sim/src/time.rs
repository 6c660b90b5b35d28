//! The model's clock.

use std::ops::{Add, AddAssign, Mul, Sub};
use std::time::Duration;

use lcd_rig_specs::Nanos;

/// A time or a duration, in picoseconds: enough for 100 days.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Picos(pub i64);

impl Picos {
    pub const ZERO: Self = Self(0);
    /// Later than anything, with room to add to it.
    pub const NEVER: Self = Self(i64::MAX / 2);
    /// Earlier than anything, with room to subtract it.
    pub const LONG_AGO: Self = Self(i64::MIN / 4);

    pub const fn nanos(nanos: i64) -> Self {
        Self(nanos * 1000)
    }

    pub const fn micros(micros: i64) -> Self {
        Self::nanos(micros * 1000)
    }

    pub const fn millis(millis: i64) -> Self {
        Self::micros(millis * 1000)
    }

    pub const fn whole_micros(self) -> i64 {
        self.0 / 1_000_000
    }
}

impl From<Nanos> for Picos {
    fn from(time: Nanos) -> Self {
        Self((time.0 * 1e3).round() as i64)
    }
}

impl From<Duration> for Picos {
    fn from(time: Duration) -> Self {
        Self::nanos(time.as_nanos() as i64)
    }
}

impl From<Picos> for Duration {
    fn from(time: Picos) -> Self {
        Self::from_nanos((time.0 / 1000).max(0) as u64)
    }
}

impl Add for Picos {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Picos {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Picos {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul<i64> for Picos {
    type Output = Self;
    fn mul(self, factor: i64) -> Self {
        Self(self.0 * factor)
    }
}
