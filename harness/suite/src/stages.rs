//! The order of work for one unit. Each round is one exchange, or as few as fit.

use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_reports::record::{Check, Function, Outcome, Profile, Subject};
use lcd_rig_specs::{BusWidth, Controller, Controllers, Memory, Millivolts, Timing};

use crate::case::{Case, Step};
use crate::checks::contact::{self, Contact};
use crate::checks::presence::{self, Signs};
use crate::checks::trial::Setting;
use crate::checks::{execution, fingerprint, functional, limits, memory, shmoo, timing};
use crate::diagnosis::shorts::{self, Short};
use crate::diagnosis::{busy, cells, findings, silence, strobes};
use crate::plan;
use crate::rig::{Halt, Rig};

/// A unit whose ordinary instructions take longer has failed, and would hold the bench for minutes.
const TOO_SLOW: Micros = Micros(600);

pub fn examine(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    rig.observer.stage("presence and lines", 0.0);
    let (contact, crawled) = first_contact(rig, case)?;
    give_up_if_too_slow(rig, case)?;

    rig.observer.stage("memory and addresses", 0.05);
    memories(rig, case)?;
    contact.judge_power_on(case);
    match Memory::ALL.map(|memory| case.scratch(memory)) {
        [Some(ddram), Some(cgram)] => behaviour_and_timing(rig, case, ddram, cgram)?,
        _ => case.retire_all("too little of the memory works"),
    }

    rig.observer.stage("closing", 0.98);
    if case.live.iter().any(|c| case.ledger.has_failure(c) || contact.complaint(c).is_some()) {
        strobes::rule_out(rig, case)?;
    }
    account_for_first_contact(case, &contact, crawled);
    // Pull-ups are quicker to see than a current, and a module whose lines work will show them again.
    let by_current = case.options.current_sense
        && (contact.signs.pulled_up.is_empty() || case.live != case.spec.controllers());
    let signs = Signs::read(&rig.run_one(presence::script(by_current).op(Op::PowerOff))?);
    if contact.signs.show_a_module() && !signs.show_a_module() {
        return Err(Halt::Absent { at_first: false });
    }
    Ok(())
}

/// Also returns whether the unit answered only at a crawl.
fn first_contact(rig: &mut Rig, case: &mut Case) -> Result<(Contact, bool), Halt> {
    let mut contact = Contact::make(rig, case, &case.pacing, false)?;
    if !contact.signs.show_a_module() && contact.sound(case.live).is_empty() {
        return Err(Halt::Absent { at_first: true });
    }
    case.ledger.settle(Function::Presence, case.module_scope(), None);
    case.ledger.settle(Function::Overcurrent, case.module_scope(), None);
    blame_shorts(rig, case, &contact)?;

    let mut crawled = false;
    if contact.sound(case.live) != case.live {
        let crawl = case.pacing.crawling();
        let slowly = Contact::make(rig, case, &crawl, true)?;
        if !slowly.sound(case.live).without(contact.sound(case.live)).is_empty() {
            (contact, case.pacing, crawled) = (slowly, crawl, true);
        }
        silence::explain(rig, case, &contact)?;
    }
    presence::judge_current(case, &contact.signs);
    case.ledger.settle(Function::Wiring, case.module_scope(), None);
    contact.note_times(case);
    for c in case.live.iter() {
        case.ledger.settle(Function::Strobes, case.basic_scope(c), None);
        busy::judge(case, c, contact.complaint(c).is_none());
    }
    case.pacing = case.pacing.fitted(case.spec, busy::longest(case, false), busy::longest(case, true));
    case.pacing.hold_off.0 = Controller::ALL.map(|c| busy::shortest(case, c));
    Ok((contact, crawled))
}

fn blame_shorts(rig: &mut Rig, case: &mut Case, contact: &Contact) -> Result<(), Halt> {
    let lines = case.spec.lines();
    if shorts::find(rig, lines, &contact.walk)?.is_empty() {
        return Ok(());
    }
    // Again, before any read: a controller whose enable touches a data line can hold itself on after one.
    let walk =
        rig.run_one(case.script().power_cycle(case.nominal, &case.pacing).then(contact::walk(lines)))?.levels;
    for short in shorts::find(rig, lines, &walk)? {
        let finding = match short {
            Short::Stuck(line, level) => findings::stuck_line(case.spec, line, level),
            Short::Bridge(lines, wired) => findings::bridge(case.spec, lines, wired),
        };
        case.blame(Function::Wiring, case.module_scope(), vec![finding]);
        // An enable that is stuck low costs only its own controller.
        match case.spec.controllers().iter().find(|c| short == Short::Stuck(c.enable(), false)) {
            Some(c) => case.retire(c, &format!("{} is stuck low", c.enable())),
            None => case.retire_all(silence::MISWIRED),
        }
    }
    // The power cycle has undone the first contact's initialisation.
    if !case.live.is_empty() {
        rig.run_one(case.script().initialise(BusWidth::Eight, &case.pacing))?;
    }
    Ok(())
}

fn give_up_if_too_slow(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    if case.pacing.short_wait > TOO_SLOW {
        let start = Step::prepare(case.script().initialise(BusWidth::Eight, &case.pacing));
        case.round(rig, [start].into_iter().chain(execution::steps(case)).collect())?;
        // Not excused unless it has failed: an assumed limit would let it pass untested.
        if case.live.iter().any(|c| case.ledger.has_failure(c)) {
            case.ledger.excuse_rest(None, "the unit is too slow to test further");
        }
        case.live = Controllers::NONE;
    }
    Ok(())
}

fn memories(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    if case.live.is_empty() {
        return Ok(());
    }
    let mut start = case.script().op(case.pacing.configure());
    if case.live.iter().any(|c| case.controllers[c].strobes_counted) {
        start = start.initialise(BusWidth::Eight, &case.pacing);
    }
    let tests = Memory::ALL
        .into_iter()
        .flat_map(|memory| [memory::addresses(memory), memory::cells(memory, case.profile)]);
    let scripts: Vec<_> = [start].into_iter().chain(tests).chain([fingerprint::status_order(case)]).collect();
    let sections = rig.run(&scripts)?;
    let tests = &sections[1..5];
    fingerprint::note_status_order(case, &sections[5]);
    if case.live.iter().any(|c| tests.iter().any(|section| !section[c].clean())) {
        strobes::rule_out(rig, case)?;
    }
    for c in case.live.iter() {
        for (memory, pair) in Memory::ALL.into_iter().zip(tests.chunks_exact(2)) {
            cells::judge(rig, case, c, memory, [&pair[0], &pair[1]])?;
        }
    }
    Ok(())
}

fn behaviour_and_timing(rig: &mut Rig, case: &mut Case, ddram: u8, cgram: u8) -> Result<(), Halt> {
    let qualifying = case.profile == Profile::Qualify;
    let mut supplies = plan::supplies(case.spec, case.profile, case.options);
    supplies.retain(|supply| *supply == case.nominal || case.options.adjustable_supply);
    let settings = |supply: Millivolts| BusWidth::ALL.map(|width| Setting { width, supply, cells: ddram });

    rig.observer.stage("instructions", if qualifying { 0.2 } else { 0.5 });
    let mut steps = functional::steps(case, ddram, cgram);
    steps.push(fingerprint::step(ddram, cgram));
    steps.extend(execution::steps(case));
    for (index, &supply) in supplies.iter().enumerate() {
        let settings = settings(supply);
        if supply != case.nominal {
            rig.observer.stage(&format!("timing at {supply}"), 0.6 + 0.1 * index as f64);
            steps.push(Step::prepare(settings[0].power_up(case)));
        }
        steps.extend(in_each(case, settings, |setting| {
            timing::INDEPENDENT.into_iter().flat_map(|timing| timing::search(case, timing, setting)).collect()
        }));
        case.round(rig, std::mem::take(&mut steps))?;
        case.round(
            rig,
            in_each(case, settings, |setting| timing::search(case, Timing::EnableCycle, setting)),
        )?;
        if qualifying && supply == case.nominal {
            rig.observer.stage("timing sweeps", 0.3);
            let sweeps = |setting| {
                Timing::MEASURABLE
                    .into_iter()
                    .flat_map(|timing| timing::sweep(case, timing, setting))
                    .collect()
            };
            case.round(rig, in_each(case, settings, sweeps))?;
        }
        settings.into_iter().for_each(|setting| timing::judge(case, setting));
        if qualifying {
            let soak = (supply == case.nominal).then_some(Function::Soak);
            soak.inspect(|_| rig.observer.stage("soak at the limits", 0.45));
            let at_limits = |setting| {
                [Function::AllLimits]
                    .into_iter()
                    .chain(soak)
                    .map(|check| limits::step(case, check, setting))
                    .collect()
            };
            case.round(rig, in_each(case, settings, at_limits))?;
        }
    }
    if qualifying {
        rig.observer.stage("shmoo plots", 0.88);
        let [setting, _] = settings(case.nominal);
        let mut steps = vec![Step::prepare(setting.power_up(case).then(setting.enter(case)))];
        steps.extend(
            shmoo::against_data_setup(case, setting).into_iter().chain(shmoo::against_supply(case, setting)),
        );
        case.round(rig, steps)?;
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

/// An error at first contact stands as a failure unless something else has explained it.
fn account_for_first_contact(case: &mut Case, contact: &Contact, crawled: bool) {
    let slow = |check: &Check| matches!(check.id, Subject::Timing(_)) && check.outcome > Outcome::Pass;
    let crawl_explained = case.ledger.checks().iter().any(slow) || !case.ledger.findings().is_empty();
    for c in case.live.iter() {
        let scope = case.basic_scope(c);
        let unexplained = (crawled && !crawl_explained)
            .then(|| "it answered wrongly once, and rightly when asked again".to_owned());
        let complaint = contact.complaint(c).or(unexplained);
        if complaint.is_some() && case.ledger.findings().iter().any(|finding| finding.controller == Some(c)) {
            case.ledger.excuse(
                Function::FirstContact,
                scope,
                "a fault that is reported elsewhere makes it meaningless",
            );
        }
        case.ledger.settle(Function::FirstContact, scope, complaint);
    }
}
