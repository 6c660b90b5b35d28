//! One trial with marginal cycles, and the way back after one has failed.

use lcd_rig_core::protocol::{Op, Pace, Routine, Value};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{BusWidth, Millivolts, Timing};

use crate::case::Case;
use crate::hd44780::{INCREMENT, LineCount};
use crate::pace::Pacing;
use crate::script::Script;

/// Enough that a trial of lines which latch at random does not pass by luck.
const BYTES: u8 = 4;

/// The conditions of a group of trials.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub width: BusWidth,
    pub supply: Millivolts,
    /// The first of the good DDRAM cells.
    pub cells: u8,
}

impl Setting {
    /// A script for trials in this setting.
    pub fn script(self, case: &Case) -> Script {
        Script::in_width(self.width).paced(case.pacing.impatient())
    }

    /// Switches to this width, and tells the rig how to recover from a failed trial in it.
    pub fn enter(self, case: &Case) -> Script {
        self.script(case).then(self.remedies(case))
    }

    /// A trial's cells are defined for one line as for two, so the quick remedy leaves the line count alone.
    pub fn remedies(self, case: &Case) -> Script {
        // A power cycle is quicker than waiting for a Clear that is slower than this.
        let pacing = &Pacing { long_wait: case.pacing.long_wait.min(Micros::from_millis(10)), ..case.pacing };
        let verified = |script: Script| script.go_to(Ddram, self.cells).expect_counter(self.cells);
        // It works unless the failed trial started a Clear or a Home, in a tenth of the full remedy's time.
        let mut quick = Script::default().resynchronise(pacing, [pacing.short_wait; 3]);
        if self.width == BusWidth::Four {
            quick = quick.switch_to_four_bits(LineCount::Two, pacing);
        }
        let full = Script::default().wait(pacing.long_wait).initialise(self.width, pacing);
        let restart = Script::default().power_cycle(self.supply, pacing).initialise(self.width, pacing);
        Script::default()
            .define(Routine::Resynchronise, verified(quick.command(INCREMENT)))
            .define(Routine::Reinitialise, verified(full))
            .define(Routine::PowerCycle, verified(restart))
    }

    /// Writes `count` fresh bytes at one pace, and reads them back at another.
    pub fn round_trip(self, count: u8, write: Pace, read: Pace) -> Script {
        let script = Script::default()
            .go_to(Ddram, self.cells)
            .repeat(0, count - 1, |s| s.write_as(Value::Fresh, write));
        script.then(self.read_back(count, read))
    }

    pub fn read_back(self, count: u8, pace: Pace) -> Script {
        Script::default().go_to(Ddram, self.cells).then(self.read_on(count, pace))
    }

    fn read_on(self, count: u8, pace: Pace) -> Script {
        Script::default().repeat(0, count - 1, |script| script.expect_as(Value::Fresh, pace))
    }

    /// Data reads that each follow a status read at once. The counter shows whether they were taken.
    pub fn paired_reads(self, count: u8) -> Script {
        let script =
            Script::default().go_to(Ddram, self.cells).repeat(1, count, |script| script.op(Op::ReadTwice));
        script.expect_counter(self.cells + count)
    }

    /// A trial that only this timing can fail. Every marginal cycle is judged by a safe one.
    ///
    /// A controller decodes a read as E rises and may latch a write only as E falls, so a limit that
    /// holds for both is tried on both.
    pub fn trial(self, timing: Timing) -> Script {
        let writes = self.round_trip(BYTES, Pace::Stressed, Pace::Polled);
        match (timing, self.width) {
            (Timing::ReadDelay, _) => self.round_trip(BYTES, Pace::Polled, Pace::Stressed),
            (Timing::EnableCycle, BusWidth::Eight) => self.paired_reads(2 * BYTES),
            (Timing::AddressSetup | Timing::AddressHold, _) => {
                writes.then(self.read_back(BYTES, Pace::Stressed))
            }
            // A short read may end before its data is there, so it is judged by the counter alone.
            (Timing::EnablePulseWidth, _) => {
                let reads = writes.go_to(Ddram, self.cells).mask(0).then(self.read_on(2, Pace::Stressed));
                reads.mask(0xFF).expect_counter(self.cells + 2)
            }
            _ => writes,
        }
    }
}
