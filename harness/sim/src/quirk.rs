//! The ways in which a simulated controller can differ from the plain one and still be legal.

use serde::{Deserialize, Serialize};

/// A legal oddity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quirk {
    StatusLowNibbleFirst,
    CgramFiveBits,
    /// The reset takes 30 ms, as the KS0066U's may.
    SlowReset,
    /// Nothing is driven until the reset has ended.
    SilentReset,
    /// It wakes with any mode, nibble phase and contents (HD44780U p23).
    NoReset,
    /// Once another instruction has run, only a change of bus width changes the line count (HD44780U p27).
    LineCountLocked,
    /// The busy flag rises one clock after the strobe.
    BusyFlagLate,
    /// For the 80 us that the ST7066U asks a driver to wait, the flag is clear, set, or either.
    BusyFlagLowAtFirst,
    BusyFlagHighAtFirst,
    BusyFlagRandomAtFirst,
    /// The read register is loaded when the address counter changes, and not before.
    LateReadRegister,
    /// An instruction is lost if it comes within half a clock of the flag's fall, as on the KS0066U.
    NeedsHalfClock,
    /// Clear takes anything from 82 us up to its time, and Home from 40 us.
    VariableClearAndHome,
    /// An instruction starts at the next edge of a clock that drifts by 1 % each way.
    FreeRunningOscillator,
    NoPullUps,
}

impl Quirk {
    pub const ALL: [Self; 15] = {
        use Quirk::*;
        [
            StatusLowNibbleFirst,
            CgramFiveBits,
            SlowReset,
            SilentReset,
            NoReset,
            LineCountLocked,
            BusyFlagLate,
            BusyFlagLowAtFirst,
            BusyFlagHighAtFirst,
            BusyFlagRandomAtFirst,
            LateReadRegister,
            NeedsHalfClock,
            VariableClearAndHome,
            FreeRunningOscillator,
            NoPullUps,
        ]
    };

    /// Whether no controller can have both.
    pub fn excludes(self, other: Self) -> bool {
        use Quirk::*;
        let of_the_flag = |quirk| {
            matches!(quirk, BusyFlagLate | BusyFlagLowAtFirst | BusyFlagHighAtFirst | BusyFlagRandomAtFirst)
        };
        let needs_a_reset = |a, b| a == NoReset && matches!(b, SlowReset | SilentReset);
        self != other && of_the_flag(self) && of_the_flag(other)
            || needs_a_reset(self, other)
            || needs_a_reset(other, self)
    }
}
