//! The legal ways in which one make of controller differs from another.

use std::collections::BTreeMap;

use lcd_rig_specs::Controller;
use serde::{Deserialize, Serialize};

/// A trait's name, and the value that makes it a quirk.
type Quirk = (&'static str, &'static str);

/// Behaviour that the datasheets leave open. It is recorded and never judged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fingerprint {
    pub controller: Controller,
    /// What Clear's time implies, if it takes the family's 410 clocks.
    pub oscillator_khz: Option<f64>,
    pub traits: BTreeMap<String, String>,
}

macro_rules! quirks {
    ($($quirk:ident = $name:literal, $value:literal, $effect:literal;)+) => {
        /// The traits that a driver writer must know of, each with the value that makes it a quirk.
        impl Fingerprint {
            $(pub const $quirk: Quirk = ($name, $value);)+
            const EFFECTS: &[(Quirk, &str)] = &[$((Self::$quirk, $effect)),+];
        }
    };
}

quirks! {
    STATUS_ORDER = "status_order", "status_low_nibble_first",
        "on a 4-bit bus its status comes low nibble first, so a standard busy poll can hang";
    CGRAM_WIDTH = "cgram_width", "cgram_five_bits", "its CGRAM keeps only the low five bits";
    SLOW_RESET = "reset_time", "slow_reset", "its reset takes longer than the 15 ms that many drivers wait";
    SILENT_RESET = "bus_in_reset", "silent_reset", "it does not answer until its reset has ended";
    NO_RESET = "power_on_state", "no_reset", "it wakes in an unknown state, so it must be initialised by instruction";
    LINE_COUNT_LOCKED = "line_count", "line_count_locked",
        "once another instruction has run, only a change of bus width changes its line count";
    FLAG_LATE = "busy_flag", "busy_flag_late", "its busy flag rises late, so a poll that comes at once finds it clear";
    FLAG_LOW = "busy_flag", "busy_flag_low_at_first",
        "its busy flag is clear for 80 µs after an instruction, so a driver must wait before it polls";
    FLAG_HIGH = "busy_flag", "busy_flag_high_at_first", "its busy flag is set for 80 µs after any instruction";
    FLAG_RANDOM = "busy_flag", "busy_flag_random_at_first",
        "its busy flag means nothing for 80 µs after an instruction, so a driver must wait before it polls";
    FLAG_EARLY = "busy_flag", "busy_flag_early",
        "its busy flag clears before an instruction has ended, so a driver must wait 80 µs before it polls";
    LATE_READ_REGISTER = "read_register", "late_read_register",
        "a read that comes just after the busy flag clears gives the byte before";
    NEEDS_HALF_CLOCK = "after_busy", "needs_half_clock",
        "it loses an instruction that comes just after the busy flag clears";
    VARIABLE_CLEAR = "clear_and_home", "variable_clear_and_home",
        "Clear or Home takes a different time from one run to the next";
    FREE_RUNNING = "oscillator", "free_running_oscillator", "its execution times vary by a clock";
    NO_PULL_UPS = "pull_ups", "no_pull_ups", "its data lines have no pull-ups";
}

impl Fingerprint {
    /// A sentence for each legal oddity that this controller has.
    pub fn quirks(&self) -> impl Iterator<Item = String> {
        let shown = Self::EFFECTS
            .iter()
            .filter(|((name, odd), _)| self.traits.get(*name).is_some_and(|value| value == odd));
        shown.map(|((_, name), effect)| {
            format!("Controller {} has the legal quirk {name}: {effect}.", self.controller)
        })
    }
}
