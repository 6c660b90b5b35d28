//! The true threshold of each bus timing, found with one parameter stressed and the others relaxed.
//! The timings are tcycE, PWEH, tAS, tAH, tDSW, tH and tDDR (p52), as drawn on p58.

use lcd_rig_core::burst::{CycleTiming, MIN_SPACING};
use lcd_rig_core::protocol::{Op, Routine, Strategy, Trials};
use lcd_rig_core::units::Ticks;
use lcd_rig_record::rules::Allowance;
use lcd_rig_record::{Interval, Outcome, Profile, Scope, Subject, SweepPoint, number};
use lcd_rig_specs::{BusWidth, Controller, Nanos, Timing};

use super::trial::Setting;
use crate::case::{Case, Step};
use crate::family;
use crate::ledger::add_note;
use crate::pace::knob;
use crate::script::Script;
use crate::threshold::{Evidence, Threshold};

/// How far below zero set-up and hold times are tried.
const MOST_NEGATIVE: Nanos = Nanos(-150.0);
/// What the cycle test leaves the other parameters beyond their own thresholds.
const COMPANION_ROOM: Nanos = Nanos(20.0);
/// How far a sweep goes on below the edge.
const SWEEP_OVERRUN: Nanos = Nanos(50.0);
/// The most settings in one sweep, which must fit one reply.
const MOST_SWEPT: i32 = 400;

/// All but the enable cycle, whose search needs their results.
pub const INDEPENDENT: [Timing; 6] = {
    use Timing::*;
    [EnablePulseWidth, AddressSetup, AddressHold, DataSetup, DataHold, ReadDelay]
};

pub fn scope(case: &Case, controller: Controller, setting: Setting) -> Scope {
    Scope { supply: Some(setting.supply), ..case.scope(controller, setting.width) }
}

pub fn edge(case: &Case, timing: Timing, scope: Scope) -> Option<Threshold> {
    case.evidence.get(&(timing, scope))?.edge()
}

/// The timing that the stressed parameter is varied in, and its harshest setting.
fn backdrop(case: &Case, timing: Timing, setting: Setting) -> (CycleTiming, Ticks) {
    let safe = case.pacing.safe;
    match timing {
        Timing::EnablePulseWidth => (safe, MIN_SPACING),
        Timing::ReadDelay => (safe, Ticks(0)),
        Timing::EnableCycle => cycle_backdrop(case, setting),
        _ => (safe, case.budget().ticks(MOST_NEGATIVE)),
    }
}

/// A short cycle has no room for generous neighbours, so they get what this unit needs and a little more.
fn cycle_backdrop(case: &Case, setting: Setting) -> (CycleTiming, Ticks) {
    let (safe, room) = (case.pacing.safe, case.budget().ticks(COMPANION_ROOM));
    let needed = |timing, generous: Ticks| {
        let each = case.live().iter().map(|c| edge(case, timing, scope(case, c, setting)));
        let each =
            each.map(|edge| edge.map_or(generous, |edge| (edge.works_from + room).clamp(room, generous)));
        each.max().unwrap_or(generous)
    };
    let pulse = needed(Timing::EnablePulseWidth, safe.pulse);
    if setting.width == BusWidth::Eight {
        let address_setup = needed(Timing::AddressSetup, safe.address_setup);
        let address_hold = needed(Timing::AddressHold, safe.address_hold);
        (
            CycleTiming { pulse, address_setup, address_hold, sample: pulse, ..safe },
            pulse + address_setup + address_hold,
        )
    } else {
        let (data_setup, data_hold) =
            (needed(Timing::DataSetup, safe.data_setup), needed(Timing::DataHold, safe.data_hold));
        (
            CycleTiming { pulse, data_setup, data_hold, ..safe },
            (pulse + MIN_SPACING).max(data_setup + data_hold),
        )
    }
}

/// `plan` makes trials from the harshest and the most generous setting.
fn step(
    case: &Case,
    timing: Timing,
    setting: Setting,
    plan: impl FnOnce(Trials) -> Vec<Trials>,
) -> Vec<Step> {
    let Some(knob) = knob(timing) else { return Vec::new() };
    let (backdrop, harshest) = backdrop(case, timing, setting);
    let top = (backdrop.get(knob) - harshest).0.max(0) as u16;
    let (passes, failures) = if case.profile() == Profile::Qualify { (12, 6) } else { (6, 3) };
    let whole = Trials {
        knob,
        harshest,
        step: Ticks(1),
        top,
        strategy: Strategy::Bisect { passes, failures },
        recover: true,
    };
    let mut start =
        Some(Script::default().op(Op::Stress(backdrop)).define(Routine::Trial, setting.trial(timing)));
    let step = |trials: Trials| {
        let script = setting.script(case).then(start.take().unwrap_or_default());
        Step::new(script.op(Op::Trials(trials)), move |section, case| {
            for c in case.live().iter() {
                case.evidence.entry((timing, scope(case, c, setting))).or_default().add(&trials, &section[c]);
            }
        })
    };
    plan(whole).into_iter().map(step).collect()
}

pub fn search(case: &Case, timing: Timing, setting: Setting) -> Vec<Step> {
    step(case, timing, setting, |whole| vec![whole])
}

/// Tries every setting from safe to well below the edge, since bisection cannot see a hole, and
/// closes with a reference trial.
pub fn sweep(case: &Case, timing: Timing, setting: Setting) -> Vec<Step> {
    let edges = case.live().iter().filter_map(|c| edge(case, timing, scope(case, c, setting)));
    let Some(lowest) = edges.map(|edge| edge.works_from).min() else { return Vec::new() };
    step(case, timing, setting, |whole| {
        let safe = whole.setting(whole.top);
        let harshest = (lowest - case.budget().ticks(SWEEP_OVERRUN)).max(whole.harshest);
        let step = (safe - harshest).0 / MOST_SWEPT + 1;
        let top = ((safe - harshest).0 / step) as u16;
        let strategy = Strategy::Sweep { repeats: 2 };
        vec![
            Trials { harshest, step: Ticks(step), top, strategy, ..whole },
            Trials { harshest: safe, top: 0, strategy, ..whole },
        ]
    })
}

/// What lies between a setting and the time at the module's pins: the least and the most.
pub fn offsets(case: &Case, timing: Timing) -> (Nanos, Nanos) {
    let (zero, budget) = (Nanos(0.0), &case.budget());
    match timing {
        Timing::ReadDelay => (zero - budget.loop_delay.high, zero - budget.loop_delay.low),
        _ => (zero - budget.skew, budget.skew),
    }
}

pub fn judge(case: &mut Case, setting: Setting) {
    for c in case.live().iter() {
        for timing in Timing::MEASURABLE {
            let scope = scope(case, c, setting);
            if let Some(evidence) = case.evidence.get(&(timing, scope)).cloned() {
                judge_one(case, timing, scope, &evidence);
            }
        }
    }
}

/// Over all of a controller's edges, rounded up. A few trials can miss the noise of one edge, and hardly that of all.
fn mean_noise(case: &Case, scope: Scope) -> Ticks {
    let own = case
        .evidence
        .iter()
        .filter(|((_, other), _)| (other.controller, other.supply) == (scope.controller, scope.supply));
    let widths: Vec<_> =
        own.filter_map(|(_, evidence)| Some(evidence.edge()?.noise().0.unsigned_abs())).collect();
    Ticks(widths.iter().sum::<u32>().div_ceil(widths.len().max(1) as u32) as i32)
}

fn judge_one(case: &mut Case, timing: Timing, scope: Scope, evidence: &Evidence) {
    let Some(edge) = evidence.edge() else {
        let why = "a reference trial at safe timings failed, so the search means nothing";
        return case.ledger.set(Subject::Timing(timing), scope, Outcome::Inconclusive, Some(why.to_owned()));
    };
    let (budget, (least, most)) = (case.budget(), offsets(case, timing));
    let centre = (least + most) * 0.5;
    let nominal = |setting: Ticks| ((budget.time(setting) + centre).0 * 100.0).round() / 100.0;
    let measured = Interval::new(
        edge.fails_at(mean_noise(case, scope)).map(|setting| (budget.time(setting) + least).0),
        Some((budget.time(edge.works_from) + most).0),
    );
    let width = scope.bus_width.unwrap_or_default();
    let limit = case.spec().timing_at(scope.supply.unwrap_or(case.nominal())).get(timing).limit(width);
    // Rounded against the unit. The pins may still have seen more, by the rig's uncertainty.
    let at_limit = budget.ticks_within(limit - centre);
    let terms = Allowance {
        works_at_setting: edge.works_from <= at_limit,
        bound: family::timing_bound(timing, limit).0,
    };
    let Some(check) = case.ledger.measure(Subject::Timing(timing), scope, measured, terms) else { return };
    if measured.contains(limit.0) && check.outcome > Outcome::Pass {
        let (setting, kinder) = (nominal(at_limit), number((budget.time(at_limit) + most - limit).0, 1));
        add_note(
            check,
            match terms.works_at_setting {
                true => format!(
                    "it works at a setting of {setting} ns, which at its pins may have been up to {kinder} ns kinder than the limit"
                ),
                false => format!("it does not work at a setting of {setting} ns"),
            },
        );
    }
    let point = |(setting, tally): (&Ticks, &crate::rig::PassCount)| SweepPoint {
        setting: nominal(*setting),
        passed: tally.passed,
        failed: tally.failed,
    };
    check.sweep = evidence.trials.iter().map(point).collect();
    let notes = [
        edge.noisy.map(|(from, to)| match from == to {
            true => format!("noisy edge: mixed results at {} ns", nominal(from)),
            false => format!("noisy edge: mixed results from {} to {} ns", nominal(from), nominal(to)),
        }),
        edge.below_hole.map(|at| {
            format!("hole in the passing region: it works at {} ns and not just above", nominal(at))
        }),
    ];
    notes.into_iter().flatten().for_each(|note| add_note(check, note));
}
