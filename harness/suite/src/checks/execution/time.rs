//! What is known of one instruction's longest time, and its outcome.

use lcd_rig_core::protocol::BusyTime;
use lcd_rig_record::rules::Allowance;
use lcd_rig_record::{Interval, Outcome, Subject};
use lcd_rig_specs::{Controller, Instruction, Nanos};

use super::search::{Found, Method};
use super::survey::Samples;
use crate::case::Case;
use crate::family::{self, SLOWEST_CLOCK};
use crate::ledger::add_note;

/// How far an RC oscillator is taken to drift each way.
const DRIFT: f64 = 0.01;
/// The chance that n even draws all miss the top 14/n of their range is under one in a million.
const UNSEEN_TAIL: f64 = 14.0;

/// The maximum over every form and every run.
#[derive(Clone, Debug, Default)]
pub struct ExecutionTime {
    /// `None` if it may take no time at all.
    pub low: Option<Nanos>,
    pub high: Option<Nanos>,
    /// Whether it was ever still running at the slowest legal time.
    overran: bool,
    /// When the flag was always clear, if that was found to the tick.
    pub flag_clear_by: Option<Nanos>,
    /// Whether it varies by about a clock, and no more.
    pub free_running: bool,
    pub notes: Vec<String>,
}

fn drifted(time: Nanos) -> Nanos {
    time * ((1.0 + DRIFT) / (1.0 - DRIFT))
}

impl ExecutionTime {
    pub fn between(low: Option<Nanos>, high: Option<Nanos>) -> Self {
        Self { low, high, ..Self::default() }
    }

    /// `samples` is how many times each setting was tried, if the time varies.
    pub fn searched(found: &Found, method: Method, samples: Option<u32>) -> Self {
        let mut time = Self::between(found.low, Some(found.high));
        time.overran = !found.works_at_limit;
        match method {
            Method::Flag => time.flag_clear_by = Some(found.high),
            Method::Effect => time.notes.push("timed by when the next instruction is taken".into()),
        }
        if let Some(samples) = samples {
            // A tenth of a short instruction is one clock.
            let band = found.band.unwrap_or_default().max(found.high * 0.1);
            time.high = Some(drifted(found.high) + band * (UNSEEN_TAIL / f64::from(samples)).min(1.0));
            time.free_running = band <= SLOWEST_CLOCK * 1.5;
        }
        time
    }

    /// From polls alone. `clock` is the oscillator's period, if it is known to run free.
    pub fn sampled(samples: &Samples, clock: Option<Nanos>) -> Self {
        let (mut time, (spread, count)) = (Self::between(samples.low(), samples.high()), samples.spread());
        if count > 0 || clock.is_some() {
            let tail = spread * (UNSEEN_TAIL / count.max(1) as f64);
            time.high = time.high.map(|high| clock.map_or(high, |clock| drifted(high) + clock) + tail);
            time.free_running = clock.is_some() && !varies_widely(samples);
        }
        if varies_widely(samples) {
            time.notes.push(format!("it varies by {:.0} µs or more", spread.micros().floor()));
        }
        time
    }

    /// Takes in a time that the polls of another check saw. `slack` is how long before they began the strobe can have been.
    pub fn take_in(&mut self, seen: BusyTime, slack: Nanos) {
        let (Some(low), Some(high)) = (seen.at_least.map(Nanos::from), self.high) else { return };
        if low > high {
            // It was rare enough to be missed, so it can be rarer and longer still.
            let longest = seen.at_most.map(|at_most| Nanos::from(at_most) + slack);
            *self = Self::between(Some(low), longest.map(|longest| longest + (low - high)));
            self.notes
                .push("it took this long only in some cases, which the polls of other checks saw".into());
        }
    }
}

/// Whether it varies by more than a free-running oscillator explains.
pub fn varies_widely(samples: &Samples) -> bool {
    let low = samples.low().unwrap_or_default();
    samples.spread().0 > drifted(low) - low + SLOWEST_CLOCK * 2.0
}

pub fn judge(case: &mut Case, c: Controller) {
    for (instruction, time) in std::mem::take(&mut case.controllers[c].times) {
        judge_one(case, c, instruction, &time);
        case.controllers[c].times.insert(instruction, time);
    }
}

fn judge_one(case: &mut Case, c: Controller, instruction: Instruction, time: &ExecutionTime) {
    let (legal, scope) = (case.spec().execution.slowest_legal(instruction), case.basic_scope(c));
    let measured = Interval::new(time.low.map(Nanos::micros), time.high.map(Nanos::micros));
    let terms = Allowance {
        works_at_setting: !time.overran && time.high.is_some(),
        bound: family::execution_bound(case.spec(), instruction).micros(),
    };
    let Some(check) = case.ledger.measure(Subject::Execution(instruction), scope, measured, terms) else {
        return;
    };
    // The datasheet counts clocks. One that runs free of the bus adds the wait for its next edge.
    let with_one_more_clock = legal * (1.0 + DRIFT) + SLOWEST_CLOCK;
    if time.free_running
        && check.outcome > Outcome::Marginal
        && time.low.is_some_and(|low| low <= with_one_more_clock)
    {
        check.outcome = Outcome::Marginal;
        check.reason = Some("legal only with the slowest oscillator, and the wait for its next edge".into());
    }
    if measured.low.is_none() && check.outcome > Outcome::Pass {
        check.reason = Some("neither the busy flag nor the next instruction shows how long it takes".into());
    }
    time.notes.iter().for_each(|note| add_note(check, note));
}
