//! Every bus timing (p52) at its limit at once, as a driver written to the datasheet runs them: briefly, and as a soak.

use lcd_rig_core::burst::{CycleTiming, Knob, MIN_SPACING};
use lcd_rig_core::protocol::{Op, Pace, Routine, Strategy, Trials};
use lcd_rig_core::units::Ticks;
use lcd_rig_record::{Function, Outcome, Subject};
use lcd_rig_specs::{BusWidth, Controller, Controllers, Timing};

use super::timing;
use super::trial::Setting;
use crate::case::{Case, Step};
use crate::script::Script;

const BYTES: u8 = 8;
const BRIEF_TRIALS: u16 = 25;
const SOAK_TRIALS: u16 = 700;

fn worst_timing(case: &Case, c: Controller, setting: Setting) -> Outcome {
    let outcome = |timing| {
        case.ledger.get(Subject::Timing(timing), timing::scope(case, c, setting)).map(|check| check.outcome)
    };
    Timing::MEASURABLE.into_iter().filter_map(outcome).max().unwrap_or(Outcome::NotTested)
}

/// Each limit, with the rig's uncertainty on the module's side. Where the unit misses a limit that
/// is only assumed, what the unit needs takes its place.
fn at_limits(case: &Case, controllers: Controllers, setting: Setting) -> CycleTiming {
    let ticks = |timing| {
        let limit = case.spec().timing_at(setting.supply).get(timing).limit(setting.width);
        let edges =
            controllers.iter().filter_map(|c| timing::edge(case, timing, timing::scope(case, c, setting)));
        edges
            .map(|edge| edge.works_from)
            .fold(case.budget().ticks(limit - timing::offsets(case, timing).0), Ticks::max)
    };
    let stress = Timing::MEASURABLE.into_iter().zip(Knob::ALL);
    let stress =
        stress.fold(CycleTiming::default(), |stress, (timing, knob)| stress.with(knob, ticks(timing)));
    placeable(CycleTiming { data_setup: stress.data_setup.max(MIN_SPACING - stress.data_hold), ..stress })
}

/// Stretches the cycle if a spec's other limits do not fit into its own.
fn placeable(timing: CycleTiming) -> CycleTiming {
    let low = MIN_SPACING.max(timing.address_setup + timing.address_hold);
    CycleTiming {
        cycle: timing.cycle.max(timing.pulse + low).max(timing.data_setup + timing.data_hold),
        ..timing
    }
}

pub fn step(case: &Case, function: Function, setting: Setting) -> Step {
    let fit: Controllers =
        case.live().iter().filter(|c| worst_timing(case, *c, setting) <= Outcome::Marginal).collect();
    let writing = at_limits(case, fit, setting);
    // A read's pulse must last until its data is there.
    let reading = placeable(CycleTiming { pulse: writing.pulse.max(writing.sample), ..writing });
    let trial = Script::default()
        .op(Op::Stress(writing))
        .then(setting.round_trip(BYTES, Pace::Stressed, Pace::Polled))
        .op(Op::Stress(reading))
        .then(setting.read_back(BYTES, Pace::Stressed));
    let trial = if setting.width == BusWidth::Eight { trial.then(setting.paired_reads(2)) } else { trial };
    let repeats = if function == Function::Soak { SOAK_TRIALS } else { BRIEF_TRIALS };
    let strategy = Strategy::Sweep { repeats };
    let trials = Trials {
        knob: Knob::Cycle,
        harshest: writing.cycle,
        step: Ticks(1),
        top: 0,
        strategy,
        recover: true,
    };
    let script =
        setting.script(case).op(Op::Select(fit)).define(Routine::Trial, trial).op(Op::Trials(trials));

    Step::new(if function == Function::Soak { script.long() } else { script }, move |section, case| {
        for c in case.live().iter() {
            let scope = timing::scope(case, c, setting);
            let tally = section[c].trials.get(&0).copied().unwrap_or_default();
            let transfers = tally.passed * u32::from(BYTES) * 2;
            let errors = format!("{} of {} trials had errors", tally.failed, tally.failed + tally.passed);
            let (outcome, reason) = if !fit.has(c) {
                (Outcome::NotTested, "the unit misses a single limit already".to_owned())
            } else if tally.passed == u32::from(repeats) {
                // The rule of three: no error in n transfers bounds the rate at 3/n.
                let bound = 3.0 / f64::from(transfers);
                (
                    Outcome::Pass,
                    format!(
                        "no error in {transfers} transfers: the rate is below {bound:.1e} with 95 % confidence"
                    ),
                )
            } else if worst_timing(case, c, setting) == Outcome::Marginal {
                (Outcome::Inconclusive, format!("{errors}, and a timing is marginal"))
            } else if tally.failed == 1 && !section[c].unsound {
                (Outcome::Inconclusive, format!("{errors}, and the error did not repeat"))
            } else {
                (Outcome::Fail, errors)
            };
            case.ledger.set(function, scope, outcome, Some(reason));
        }
    })
}
