//! The order of work for one unit. Each round is one exchange, or as few as fit.

use lcd_rig_core::protocol::Op;
use lcd_rig_record::{Check, Function, Outcome, Subject};
use lcd_rig_specs::{BusWidth, Controllers, Lines, Memory, Millivolts, Timing};

use crate::case::{Case, Step};
use crate::checks::presence::{self, Signs};
use crate::checks::trial::Setting;
use crate::checks::{
    backlight, contrast, execution, fingerprint, functional, limits, memory, reset, shmoo, strobes, timing,
};
use crate::diagnosis::strobes::{LONG_COUNT, SHORT_COUNT, rule_out};
use crate::diagnosis::{cells, retry};
use crate::learn::{self, Learned};
use crate::rig::{Halt, Rig};
use crate::script::Script;
use crate::second_enable;

pub fn examine(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    rig.observer.stage("presence, lines and execution times", 0.0);
    if learn::blame_shorts_at_once(rig, case)? {
        return Ok(());
    }
    second_enable::refuse_if_unexpected(rig, case)?;
    let learned = learn::learn(rig, case)?;
    let signs = learned.contact.signs;
    if let Some(cells) = at_nominal_supply(rig, case, &learned)? {
        at_corners(rig, case, cells)?;
    }

    rig.observer.stage("switching off", 0.98);
    withdraw_what_a_failure_spoilt(case);
    if case.live().is_empty() {
        let is_left =
            |check: &Check| [Function::Contrast, Function::Backlight].map(Subject::from).contains(&check.id);
        case.ledger.excuse_rest(is_left, "no controller works");
    }
    // Pull-ups are quicker to see than a current, and a module whose lines work will show them again.
    // Below 4.5 V the weakest barely lift a line against the board's drains.
    let has_pull_ups = !signs.pulled_up.is_empty() && case.nominal() >= Millivolts(4500);
    let by_current =
        case.capabilities().meters_current && (!has_pull_ups || case.live() != case.spec().controllers());
    // A module with VDD open needs a line high before its pull-ups work.
    let last = Script::default().op(Op::Release(Lines::ADDRESS)).then(presence::script(by_current));
    let mut gone = !Signs::read(&case.run_one(rig, last.op(Op::PowerOff))?).show_a_module();
    if !signs.show_a_module() {
        // It has shown itself only by answering, so a failure needs it to answer still.
        gone = case.ledger.checks().iter().any(|check| check.outcome > Outcome::Marginal)
            && !learn::answers(rig, case)?;
    }
    if gone { Err(Halt::Absent { at_first: false }) } else { Ok(()) }
}

/// Returns the first of the good cells of each memory, unless nothing is left to test.
fn at_nominal_supply(rig: &mut Rig, case: &mut Case, learned: &Learned) -> Result<Option<[u8; 2]>, Halt> {
    rig.observer.stage("memory and addresses", 0.05);
    memories(rig, case)?;
    for c in case.live().iter() {
        reset::judge(rig, case, c, &learned.contact.reset, learned.first_complaints[c as usize].is_some())?;
    }
    let [Some(ddram), Some(cgram)] = Memory::ALL.map(|memory| case.scratch(memory)) else {
        retry::settle(rig, case)?;
        case.live().iter().for_each(|c| execution::judge(case, c));
        case.retire_all("too little of the memory works");
        return Ok(None);
    };

    rig.observer.stage("instructions", if case.is_qualifying() { 0.2 } else { 0.5 });
    let steps = functional::steps(case, ddram, cgram);
    bus_timing(rig, case, ddram, steps)?;
    conclude_supply(rig, case, learned)?;
    let mut steps = Vec::new();
    if case.is_qualifying() {
        rig.observer.stage("shmoo plots", 0.55);
        steps = shmoo::against_data_setup(case, settings(case, ddram)[0]);
    }
    steps.extend(fingerprint::steps(case, ddram, cgram));
    steps.extend(contrast::step(case).into_iter().chain(backlight::step(case)));
    case.round(rig, steps)?;
    Ok(Some([ddram, cgram]).filter(|_| !case.live().is_empty()))
}

fn at_corners(rig: &mut Rig, case: &mut Case, cells: [u8; 2]) -> Result<(), Halt> {
    if !case.is_qualifying() || !case.capabilities().adjusts_supply {
        return Ok(());
    }
    let memory_is_good = case.live().iter().all(|c| case.controllers[c].bad_cells.is_empty());
    if !memory_is_good {
        let is_of_memory = |check: &Check| memory::CHECKS.iter().any(|id| check.id == (*id).into());
        case.ledger.excuse_rest(is_of_memory, "the memory is faulty at the nominal supply");
    }
    let (mut live, unlearned) = (case.live(), case.pacing.unlearned(case.spec(), &case.budget()));
    for (index, supply) in case.supplies().tested(case.profile()).into_iter().enumerate().skip(1) {
        rig.observer.stage(&format!("timing at {supply}"), 0.5 + 0.1 * index as f64);
        case.go_to_supply(supply, live, unlearned);
        let learned = learn::learn(rig, case)?;
        if memory_is_good {
            memories(rig, case)?;
        }
        let steps = functional::steps(case, cells[0], cells[1]);
        bus_timing(rig, case, cells[0], steps)?;
        conclude_supply(rig, case, &learned)?;
        case.ledger.forgive_assumed_supply(case.spec(), case.nominal(), supply);
        live = case.without_bad_strobes(live);
    }
    case.go_to_supply(case.nominal(), live, unlearned);
    case.ledger
        .excuse_rest(|check| check.controller.is_some_and(|c| !live.has(c)), "the controller has failed");
    rig.observer.stage("shmoo plots", 0.88);
    case.round(rig, shmoo::against_supply(case, settings(case, cells[0])[0]))
}

fn memories(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    if case.live().is_empty() {
        return Ok(());
    }
    let tests = Memory::ALL.map(|memory| memory::Tests::new(case, memory));
    let scripts = tests
        .iter()
        .flat_map(|tests| tests.scripts.clone())
        .chain((case.is_at_nominal()).then(|| strobes::script(case)));
    let (sections, each) = (case.run(rig, scripts.collect())?, tests[0].scripts.len());
    let (answers, count) = sections.split_at(each * tests.len());
    count.iter().try_for_each(|count| strobes::judge(rig, case, count))?;
    if case.live().iter().any(|c| answers.iter().any(|section| !section[c].clean())) {
        rule_out(rig, case, SHORT_COUNT)?;
    }
    answers.iter().for_each(|section| execution::take_in_longest(case, section));
    learn::fit_waits(case);
    for c in case.live().iter() {
        for (tests, answers) in tests.iter().zip(answers.chunks_exact(each)) {
            cells::judge(rig, case, c, tests, answers)?;
        }
    }
    Ok(())
}

fn settings(case: &Case, cells: u8) -> [Setting; 2] {
    BusWidth::ALL.map(|width| Setting { width, supply: case.supply(), cells })
}

/// `first` are run in the same exchange as the first searches.
fn bus_timing(rig: &mut Rig, case: &mut Case, cells: u8, first: Vec<Step>) -> Result<(), Halt> {
    let [eight, four] = settings(case, cells);
    let nominal = case.is_at_nominal();
    let searches = in_each(case, [eight, four], |setting| {
        timing::INDEPENDENT.into_iter().flat_map(|timing| timing::search(case, timing, setting)).collect()
    });
    case.round(rig, first.into_iter().chain(searches).collect())?;
    case.round(
        rig,
        in_each(case, [four, eight], |setting| timing::search(case, Timing::EnableCycle, setting)),
    )?;
    if case.is_qualifying() && nominal {
        rig.observer.stage("timing sweeps", 0.3);
        let sweeps = |setting| {
            Timing::MEASURABLE.into_iter().flat_map(|timing| timing::sweep(case, timing, setting)).collect()
        };
        case.round(rig, in_each(case, [eight, four], sweeps))?;
    }
    [eight, four].into_iter().for_each(|setting| timing::judge(case, setting));
    if case.is_qualifying() {
        let mut checks = vec![Function::AllLimits];
        if nominal {
            rig.observer.stage("soak at the limits", 0.45);
            checks.push(Function::Soak);
        }
        let at_limits = |setting| checks.iter().map(|check| limits::step(case, *check, setting)).collect();
        case.round(rig, in_each(case, [four, eight], at_limits))?;
    }
    Ok(())
}

/// Enters each setting, and runs its steps there.
fn in_each(case: &Case, settings: [Setting; 2], steps: impl Fn(Setting) -> Vec<Step>) -> Vec<Step> {
    settings
        .into_iter()
        .flat_map(|setting| [Step::prepare(setting.enter(case))].into_iter().chain(steps(setting)))
        .collect()
}

/// Judges what has been gathered at one supply, and looks into whatever is left unexplained.
fn conclude_supply(rig: &mut Rig, case: &mut Case, learned: &Learned) -> Result<(), Halt> {
    retry::settle(rig, case)?;
    case.live().iter().for_each(|c| execution::judge(case, c));
    learn::account_for_first_contact(case, learned);
    // A time that was measured cleanly beyond its limit is its own explanation.
    let is_unexplained = |check: &Check| check.outcome == Outcome::Inconclusive || check.measured.is_none();
    let worst = |live: Controllers| live.iter().map(|c| case.ledger.worst(c, is_unexplained)).max();
    match worst(case.live()) {
        Some(Outcome::Inconclusive) => rule_out(rig, case, LONG_COUNT),
        Some(Outcome::Fail) => rule_out(rig, case, SHORT_COUNT),
        _ => Ok(()),
    }
}

/// On a controller that has failed, a search that found nothing is no news.
fn withdraw_what_a_failure_spoilt(case: &mut Case) {
    for c in case.spec().controllers().iter() {
        if case.ledger.worst(c, |_| true) == Outcome::Fail {
            let spoilt = |check: &Check| {
                let searched = matches!(
                    check.id,
                    Subject::Timing(_) | Subject::Execution(_) | Subject::Function(Function::PowerOnState)
                );
                let open_ended = check.measured.is_none_or(|measured| measured.low.is_none());
                check.controller == Some(c)
                    && searched
                    && open_ended
                    && check.outcome == Outcome::Inconclusive
            };
            case.ledger.void(spoilt, "a fault that is reported elsewhere leaves no room to measure it");
        }
    }
}
