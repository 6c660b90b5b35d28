//! How well the rig knows its own timing. Ticks become time here and nowhere else.
//!
//! `rig-firmware/hardware/README.md` derives the figures.

use jiff::Timestamp;
use lcd_rig_core::fixture::Revision;
use lcd_rig_core::units::Ticks;
use lcd_rig_specs::Nanos;
use serde::{Deserialize, Serialize};

use crate::design::BoardDesign;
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
    /// The same for a board that has a name. A numbered one says which it is when it answers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board: Option<&'static BoardDesign>,
    /// From a data line leaving the chip to its being back at the sampler.
    pub loop_delay: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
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
    /// The same on board 1, with its pads and with 165 ohms into 50 pF against a threshold of 0.6 V.
    pub const UNMEASURED_BOARD_SKEW: Nanos = Nanos(22.0);
    /// On board 2, for inputs that switch at least 0.55 V from either rail.
    pub const BOARD_2_SKEW: Nanos = Nanos(10.0);
    /// The translator's 0.5 to 4.4 ns, the read buffer's 1.5 to 6.3, and 2 to 8 for pads and wiring.
    /// It is that of a simulated bench.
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

    /// For a board that is built of real parts, whose slowest loop is the sum of their datasheets' figures.
    pub fn of_board(board: Revision, tick: Nanos, skew: Nanos, calibration: Option<&Calibration>) -> Self {
        Self::of_design(BoardDesign::of(board), tick, skew, calibration)
    }

    pub(crate) fn of_design(
        design: &BoardDesign,
        tick: Nanos,
        skew: Nanos,
        calibration: Option<&Calibration>,
    ) -> Self {
        let mut budget = Self::new(tick, skew, calibration);
        let (Span { low, high }, measured) = (design.loop_delay, budget.loop_delay);
        match calibration {
            None => budget.loop_delay = Span { low, high: high.max(measured.high) },
            // With so much skew, a measurement would be a wider span than the parts' own.
            Some(Calibration { loop_delay, .. }) if design.is_hand_wired() && loop_delay.high <= high => {
                budget.loop_delay = Span { low: low.max(measured.low), high: high.min(measured.high) }
            }
            Some(_) => {}
        }
        budget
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
