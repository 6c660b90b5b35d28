//! How well the rig knows its own timing. Ticks become time here and nowhere else.
//!
//! `rig-firmware/hardware/README.md` derives the figures.

use jiff::Timestamp;
use lcd_rig_core::units::Ticks;
use lcd_rig_specs::Nanos;
use serde::{Deserialize, Serialize};

use crate::kind::BenchKind;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Span {
    pub low: Nanos,
    pub high: Nanos,
}

/// What `selftest` measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Calibration {
    pub measured: Timestamp,
    /// The kind of bench that it was measured on. It holds for no other.
    pub bench: BenchKind,
    /// From a data line leaving the chip to its being back at the sampler.
    pub loop_delay: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Budget {
    pub tick: Nanos,
    /// How far, either way, the distance between two edges at the module can be from its setting.
    pub skew: Nanos,
    /// From the enable leaving the chip to the module's answer being back at the sampler, without
    /// the module's own delay.
    pub loop_delay: Span,
}

impl Budget {
    /// The translator's 0.5 to 4.4 ns, rounded up.
    pub const DEFAULT_SKEW: Nanos = Nanos(4.0);
    /// The same, with what the series resistors can do to the edges of a board that nobody has measured.
    pub const UNMEASURED_BOARD_SKEW: Nanos = Nanos(13.0);
    /// The translator's 0.5 to 4.4 ns, the read buffer's 1.5 to 6.3, and 2 to 8 for pads and wiring.
    pub const DATASHEET_LOOP_DELAY: Span = Span { low: Nanos(4.0), high: Nanos(18.7) };

    pub fn new(tick: Nanos, skew: Nanos, calibration: Option<&Calibration>) -> Self {
        // The loop is measured on the data lines, and the enable can be a skew away from those.
        let slow_edges = (skew - Self::DEFAULT_SKEW).max(Nanos(0.0));
        let datasheet =
            Span { high: Self::DATASHEET_LOOP_DELAY.high + slow_edges, ..Self::DATASHEET_LOOP_DELAY };
        let loop_delay = calibration.map_or(datasheet, |Calibration { loop_delay, .. }| Span {
            low: (loop_delay.low - skew).max(Nanos(0.0)),
            high: loop_delay.high + skew,
        });
        Self { tick, skew, loop_delay }
    }

    pub fn time(&self, ticks: Ticks) -> Nanos {
        self.tick * f64::from(ticks.0)
    }

    /// The most ticks that last no longer than this.
    pub fn ticks_within(&self, time: Nanos) -> Ticks {
        Ticks((time.0 / self.tick.0 + 1e-9).floor() as i32)
    }

    /// The fewest ticks that last at least this long.
    pub fn ticks(&self, time: Nanos) -> Ticks {
        Ticks((time.0 / self.tick.0 - 1e-9).ceil() as i32)
    }
}
