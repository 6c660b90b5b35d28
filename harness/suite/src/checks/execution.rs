//! How long each instruction keeps the busy flag set.
//!
//! Polling gave a bracket some microseconds wide. Within it, a search places one status read a
//! chosen number of ticks behind the instruction, in the same burst.

use lcd_rig_core::burst::Knob;
use lcd_rig_core::protocol::{BusyTime, Op, Routine, Strategy, Trials};
use lcd_rig_core::units::Ticks;
use lcd_rig_reports::record::{Interval, Profile, Subject};
use lcd_rig_specs::{Controller, Controllers, Instruction, Memory, Nanos};

use crate::case::{Case, Step};
use crate::hd44780::harmless;
use crate::script::Script;
use crate::threshold::{Edge, Evidence};

/// With the read's own length, this keeps an interval within 1 us.
const FINEST_STEP: Nanos = Nanos(400.0);
/// For long times, a step of this share keeps it within 0.2 %.
const RELATIVE_STEP: f64 = 0.0012;
/// A controller's clock runs free of the bus, so its time varies by one clock from run to run.
const ONE_CLOCK: Nanos = Nanos::from_micros(6.0);
/// Beyond this the bracket is within 0.2 % as it is.
const LONGEST_SEARCH: Nanos = Nanos::from_micros(25_000.0);

fn bracket(time: BusyTime) -> (Option<Nanos>, Option<Nanos>) {
    (time.at_least.map(Nanos::from), time.at_most.map(Nanos::from))
}

fn record(
    case: &mut Case,
    c: Controller,
    instruction: Instruction,
    (low, high): (Option<Nanos>, Option<Nanos>),
    works: bool,
) {
    let measured = Interval::new(low.map(Nanos::micros), high.map(Nanos::micros));
    case.ledger.measure(Subject::Execution(instruction), case.basic_scope(c), measured, works);
}

/// Needs controllers that are initialised on 8 bits, and leaves them so.
pub fn steps(case: &Case) -> Vec<Step> {
    let start =
        case.script().op(case.pacing.configure()).op(Op::Stress(case.pacing.safe)).go_to(Memory::Ddram, 0);
    let searches = Instruction::ALL.map(|instruction| step(case, instruction));
    [Step::prepare(start)].into_iter().chain(searches).chain([Step::prepare(case.script())]).collect()
}

fn step(case: &Case, instruction: Instruction) -> Step {
    let polled = |c: Controller| Some((c, bracket(*case.controllers[c].times.get(&instruction)?)));
    let polled: Vec<_> = case.live.iter().filter_map(polled).collect();
    let searchable = polled.iter().filter_map(|&(c, (low, high))| {
        Some((c, low.unwrap_or_default(), high.filter(|high| *high < LONGEST_SEARCH)?))
    });
    let searched: Controllers = searchable.clone().map(|(c, ..)| c).collect();
    let range = searchable.map(|(_, low, high)| (low, high)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));

    let (budget, safe) = (case.budget, case.pacing.safe);
    // The knob is the distance between the two rises of E; the time runs from the first fall.
    let at_limit = budget.ticks(case.spec.execution.slowest_legal(instruction)) + safe.pulse;
    let plan = range.map(|(low, high)| {
        // A power of two, so that the grid does not move with every microsecond of the bracket.
        let step =
            budget.ticks(FINEST_STEP).0 << ((low.0 * RELATIVE_STEP / FINEST_STEP.0) as u32).max(1).ilog2();
        let first = (budget.ticks(low - ONE_CLOCK) + safe.pulse).max(safe.cycle);
        // The limit's own setting is on the grid, since it decides an interval that straddles it.
        let harshest = first + Ticks((at_limit - first).0.rem_euclid(step));
        let top = (budget.ticks(high + ONE_CLOCK) + safe.pulse - harshest).0 / step + 1;
        let (passes, failures) = match case.profile {
            Profile::Qualify => (12, 6),
            Profile::Inspect if instruction.is_long() => (3, 1),
            Profile::Inspect => (6, 3),
        };
        let strategy = Strategy::Bisect { passes, failures };
        Trials { knob: Knob::Cycle, harshest, step: Ticks(step), top: top as u16, strategy, recover: false }
    });
    let script = plan.map_or_else(Script::default, |plan| {
        let trial = Script::default().op(Op::Chase(harmless(instruction)));
        Script::on(searched).define(Routine::Trial, trial).op(Op::Trials(plan))
    });
    Step::new(script, move |section, case| {
        for (c, (low, high)) in polled {
            let mut evidence = Evidence::default();
            plan.iter().for_each(|plan| evidence.add(plan, &section[c]));
            let ready_by =
                |edge: &Edge| budget.time(edge.works_from - safe.pulse + safe.sample) + budget.skew;
            // A search that contradicts the polls has gone wrong.
            let Some(edge) =
                evidence.edge().filter(|edge| low.is_none_or(|low| low <= ready_by(edge) + ONE_CLOCK))
            else {
                record(case, c, instruction, (low, high), false);
                continue;
            };
            // The flag is read at some moment between the rise of E and the sample point.
            let still_busy = edge.fails_at(Ticks(0)).map(|at| budget.time(at - safe.pulse) - budget.skew);
            record(
                case,
                c,
                instruction,
                (still_busy.or(low), Some(ready_by(&edge).max(low.unwrap_or_default()))),
                edge.works_from <= at_limit,
            );
        }
    })
}
