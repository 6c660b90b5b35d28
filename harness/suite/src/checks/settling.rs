//! tADD: how long after the busy flag's fall the counter and the read register are right (p25).

use lcd_rig_core::bus::PerController;
use lcd_rig_core::units::Micros;
use lcd_rig_record::Function;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Nanos};

use super::execution::{Habit, Surveyed};
use crate::case::Case;
use crate::family::{self, COUNTER_LAG_CLOCKS, SLOWEST_CLOCK};
use crate::forms::Places;
use crate::hd44780::{CLEAR, HOME};
use crate::pace::{BELIEVED_FROM, Pacing};
use crate::rig::Section;
use crate::script::Script;

/// A poll sees the flag's fall up to this much later in one case than in another.
const POLL_PHASE: Micros = Micros(6);

/// Reads of data, each as soon as the pacing allows.
fn reads(at: u8) -> Script {
    let bytes = [0x5A, 0xA5, 0x3C, 0xC3];
    Script::default().go_to(Ddram, at).each(bytes, Script::write).go_to(Ddram, at).each(bytes, Script::expect)
}

/// The period of a controller's clock. Most instructions take ten.
pub fn clock(case: &Case, c: Controller) -> Nanos {
    let times = case.controllers[c].times.iter().filter(|(instruction, _)| !instruction.is_long());
    median(times.map(|(_, time)| time.low)).map_or(SLOWEST_CLOCK, |median| median * 0.1)
}

/// The same reads after ever longer pauses. The last is the one that the first contact worked with.
#[derive(Debug)]
pub struct Ladder(Vec<Micros>);

impl Ladder {
    /// `usual` is about how long most instructions take.
    pub fn new(case: &Case, usual: Option<Nanos>) -> Self {
        let bound = family::counter_lag_bound(usual.unwrap_or_default() * 0.1).as_wait();
        let rungs = (0..=4).map(|quarters| Micros(bound.0 * quarters / 4));
        Self(rungs.chain([case.pacing.counter_lag.max(bound)]).collect())
    }

    pub fn scripts(&self, case: &Case) -> Vec<Script> {
        let at = Places::USUAL.ddram;
        // The polls must start before the flag falls. Half way through its hold-off, a believed flag has risen.
        let sooner = |time: Micros| if time < BELIEVED_FROM { Micros(time.0.div_ceil(2)) } else { time };
        let hold_off = PerController(case.pacing.hold_off.0.map(sooner));
        let starts = case.live().iter().map(|c| hold_off[c]).filter(|time| *time < BELIEVED_FROM);
        let start = starts.max().unwrap_or_default();
        let script = |&counter_lag: &Micros| {
            // Each starts its polls a microsecond later, so that one sees the flag just as it falls.
            let script = Script::ready().then(reads(at)).expect_counter(at + 4).each(
                1..=POLL_PHASE.0,
                |script, delay| {
                    script.write(0x20).wait(Micros(start.0 + delay)).expect_counter(at + 4 + delay as u8)
                },
            );
            let mut script = script.go_to(Ddram, at).expect_counter(at);
            // A blind time hides the lag of every instruction but the long ones.
            if case.live().iter().any(|c| case.pacing.hold_off[c] >= BELIEVED_FROM) {
                script =
                    script.command(HOME).expect_counter(0).go_to(Ddram, at).command(CLEAR).expect_counter(0);
            }
            script.paced(Pacing { counter_lag, hold_off, ..case.pacing })
        };
        self.0.iter().map(script).collect()
    }

    /// Fits the pacing's pause before a read. A fault that spoils every rung alike is not this check's.
    pub fn judge(&self, case: &mut Case, sections: &[Section]) {
        let mut lag = Micros(0);
        for c in case.live().iter() {
            let rungs = self.0.iter().zip(sections).rev();
            let best = sections.last().map_or(0, |section| section[c].matched());
            let working = rungs.take_while(|(_, section)| section[c].matched() >= best);
            let (count, least) = (working.clone().count(), working.last().map_or(Micros(0), |(lag, _)| *lag));
            let late = (count == 1).then(|| {
                let bound = Nanos::from(self.0[self.0.len() - 2]).micros();
                format!("the address counter or the data is still wrong {bound} µs after the flag has cleared, which is twice tADD (HD44780U p25)")
            });
            let needed = if late.is_some() { Micros(least.0 * 2) } else { Micros(least.0 + POLL_PHASE.0) };
            // Behind a blind time, the ladder has had few chances to see the lag.
            let unseen =
                if case.pacing.hold_off[c] >= BELIEVED_FROM { self.0[self.0.len() - 2] } else { Micros(0) };
            lag = lag.max(needed).max(unseen).max((clock(case, c) * COUNTER_LAG_CLOCKS).as_wait());
            case.ledger.settle(Function::Settling, case.basic_scope(c), late);
        }
        case.pacing.counter_lag = lag;
    }
}

/// How long the slowest live controller takes over most instructions, unless a blind time hides that.
pub fn usual_time(case: &Case, surveyed: &Surveyed) -> Option<Nanos> {
    let of = |c: Controller| {
        let believed = Habit::of(&surveyed[c]).is_believed();
        let short = surveyed[c].iter().filter(|(instruction, _)| !instruction.is_long());
        median(
            short.map(|(_, samples)| samples.low().filter(|_| believed || !samples.is_within_blind_time())),
        )
    };
    case.live().iter().filter_map(of).reduce(Nanos::max)
}

/// A time that is not known counts as the shortest.
fn median(times: impl Iterator<Item = Option<Nanos>>) -> Option<Nanos> {
    let mut times: Vec<_> = times.collect();
    times.sort_by(|a, b| a.partial_cmp(b).expect("a time is a number"));
    times.get(times.len() / 2).copied().flatten()
}
