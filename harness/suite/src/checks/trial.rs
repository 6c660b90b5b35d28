//! One trial with marginal cycles, and the way back after one has failed.

use lcd_rig_core::protocol::{Op, Pace, Routine, Value};
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{BusWidth, Millivolts, Timing};

use crate::case::Case;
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
    /// Restarts the module at this supply.
    pub fn power_up(self, case: &Case) -> Script {
        case.script().power_cycle(self.supply, &case.pacing).initialise(self.width, &case.pacing)
    }

    /// Switches to this width, and tells the rig how to recover from a failed trial in it.
    pub fn enter(self, case: &Case) -> Script {
        let pacing = &case.pacing;
        let verified = |script: Script| script.go_to(Ddram, self.cells).expect_counter(self.cells);
        // It works unless the failed trial started a Clear or a Home, in a tenth of the full remedy's time.
        let quick = Script::default().resynchronise(self.width, pacing.short_wait, [pacing.short_wait; 3]);
        let full = Script::default().wait(pacing.long_wait).initialise(self.width, pacing);
        let restart = Script::default().power_cycle(self.supply, pacing).initialise(self.width, pacing);
        case.script()
            .op(pacing.configure_impatient())
            .define(Routine::Resynchronise, verified(quick))
            .define(Routine::Reinitialise, verified(full))
            .define(Routine::PowerCycle, verified(restart))
            .op(Op::Call(Routine::Resynchronise))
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
