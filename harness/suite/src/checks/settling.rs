//! tADD: how long after the busy flag's fall the counter and the read register are right (p25).

use lcd_rig_core::units::Micros;
use lcd_rig_reports::record::Function;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Instruction, Nanos};

use super::execution::Surveyed;
use super::execution::survey::fills_blind_time;
use crate::case::Case;
use crate::family::{self, COUNTER_LAG_CLOCKS, SLOWEST_CLOCK};
use crate::forms::Places;
use crate::pace::Pacing;
use crate::rig::Section;
use crate::script::Script;

/// A poll sees the flag's fall up to this much later in one case than in another.
const POLL_PHASE: Micros = Micros(6);

/// Reads of data, each as soon as the pacing allows.
pub fn reads(at: u8) -> Script {
    let bytes = [0x5A, 0xA5, 0x3C, 0xC3];
    Script::default().go_to(Ddram, at).each(bytes, Script::write).go_to(Ddram, at).each(bytes, Script::expect)
}

/// The period of a controller's clock. Most instructions take ten.
pub fn clock(case: &Case, c: Controller) -> Nanos {
    let times = case.controllers[c].times.iter().filter(|(instruction, _)| !instruction.is_long());
    let mut lows: Vec<_> = times.filter_map(|(_, time)| time.low).collect();
    lows.sort_by(|a, b| a.0.total_cmp(&b.0));
    lows.get(lows.len() / 2).map_or(SLOWEST_CLOCK, |median| *median * 0.1)
}

/// The same reads after ever longer pauses. The last is the one that the first contact worked with.
#[derive(Debug)]
pub struct Ladder(Vec<Micros>);

impl Ladder {
    /// `write` is about how long a write takes.
    pub fn new(case: &Case, write: Option<Nanos>) -> Self {
        let bound = family::counter_lag_bound(write.unwrap_or_default() * 0.1).as_wait();
        let rungs = (0..=4).map(|quarters| Micros(bound.0 * quarters / 4));
        Self(rungs.chain([case.pacing.counter_lag.max(bound)]).collect())
    }

    pub fn scripts(&self, case: &Case) -> Vec<Script> {
        let at = Places::USUAL.ddram;
        let script = |&counter_lag: &Micros| {
            let script =
                Script::ready().then(reads(at)).expect_counter(at + 4).write(0x20).expect_counter(at + 5);
            script.go_to(Ddram, at).expect_counter(at).paced(Pacing { counter_lag, ..case.pacing })
        };
        self.0.iter().map(script).collect()
    }

    /// Fits the pacing's pause before a read. A fault that spoils every rung alike is not this check's.
    pub fn judge(&self, case: &mut Case, sections: &[Section]) {
        let mut lag = Micros(0);
        for c in case.live.iter() {
            let rungs = self.0.iter().zip(sections).rev();
            let best = sections.last().map_or(0, |section| section[c].matched());
            let working = rungs.take_while(|(_, section)| section[c].matched() >= best);
            let (count, least) = (working.clone().count(), working.last().map_or(Micros(0), |(lag, _)| *lag));
            let late = (count == 1).then(|| {
                let bound = Nanos::from(self.0[self.0.len() - 2]).micros();
                format!("they are not right {bound} µs after the flag has cleared, which is twice tADD (HD44780U p25)")
            });
            let needed = if late.is_some() { Micros(least.0 * 2) } else { Micros(least.0 + POLL_PHASE.0) };
            lag = lag.max(needed).max((clock(case, c) * COUNTER_LAG_CLOCKS).as_wait());
            case.ledger.settle(Function::Settling, case.basic_scope(c), late);
        }
        case.pacing.counter_lag = lag;
    }
}

/// About how long the slowest live controller takes over a write.
pub fn write_time(case: &Case, surveyed: &Surveyed) -> Option<Nanos> {
    let times = case.live.iter().filter_map(|c| {
        let traces = surveyed[c].get(&Instruction::WriteData)?.traces();
        traces
            .filter(|trace| !fills_blind_time(trace) && trace.falls == 1)
            .filter_map(|trace| trace.time.at_least)
            .min()
    });
    times.max().map(Nanos::from)
}
