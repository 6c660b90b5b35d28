//! From a unit of which nothing is known to a pace that suits it, at one supply.

use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_record::{Check, Fingerprint, Function, Outcome, Subject};
use lcd_rig_specs::{BusWidth, Controller, Instruction, Nanos};

use crate::case::Case;
use crate::checks::contact::Contact;
use crate::checks::execution::{self, ExecutionTime};
use crate::checks::{presence, reset, settling};
use crate::diagnosis::shorts::{self, Short};
use crate::diagnosis::{busy, findings, ignored, silence, supply};
use crate::family::{self, HALF_CLOCK};
use crate::hd44780::LineCount::Two;
use crate::hd44780::function_set;
use crate::pace::{BELIEVED_FROM, Pacing};
use crate::rig::{Halt, Rig};
use crate::script::Script;
use crate::supplies;

/// A unit whose ordinary instructions take longer has failed, and would hold the bench for minutes.
const TOO_SLOW: Nanos = Nanos::from_micros(600.0);

#[derive(Debug)]
pub struct Learned {
    /// The contact that counts: the second, if the first went wrong.
    pub contact: Contact,
    /// What was wrong with each controller's first.
    pub first_complaints: [Option<String>; 2],
}

/// Powers the module, and retires each controller that cannot be tested further.
pub fn learn(rig: &mut Rig, case: &mut Case) -> Result<Learned, Halt> {
    let start = match case.is_at_nominal() {
        true => {
            let load = Script::default().op(Op::Load(Some(supplies::load(case.spec()))));
            reset::start(case, load, reset::printed_wait(case))
        }
        // The rig comes to a low supply from below, so the wait counts from the end of its trimming.
        false => case.power_cycle(),
    };
    let mut contact = Contact::make(rig, case, start)?;
    if learn_status_order(case, &contact) {
        contact = contact_again(rig, case)?;
    }
    let first_complaints = Controller::ALL.map(|c| contact.transfers.complaint(c));
    let troubled = contact.transfers.sound(case.live()) != case.live()
        || case.live().iter().any(|c| contact.reset.start[c].summary.timed_out);
    let slowly = troubled.then(|| silence::ask_slowly(rig, case)).transpose()?;
    if case.is_at_nominal() {
        let answers = |c| slowly.as_ref().unwrap_or(&contact.transfers).is_answered(c);
        if !contact.signs.show_a_module()
            && !case.live().iter().any(answers)
            && !presence::loads_the_supply(rig, case)?
        {
            return Err(Halt::Absent { at_first: true });
        }
        case.ledger.settle(Function::Presence, case.module_scope(), None);
        case.ledger.settle(Function::Overcurrent, case.module_scope(), None);
        blame_shorts(rig, case, &contact)?;
        if !case.live().is_empty() && contact.signs.draws_current() != Some(true) {
            supply::check_vdd(rig, case, contact.signs.current.is_some())?;
        }
    }
    if let Some(slowly) = slowly.filter(|_| !case.live().is_empty()) {
        silence::explain(rig, case, &contact, &slowly)?;
        if !case.live().is_empty() {
            contact = contact_again(rig, case)?;
        }
    }
    if case.is_at_nominal() {
        presence::judge_current(case, &contact.signs);
    }
    for c in case.live().iter() {
        screen(rig, case, c, &contact)?;
    }
    match case.spec().controllers().iter().all(|c| contact.transfers.is_garbled(c)) {
        true => case.ledger.excuse(Function::Wiring, case.module_scope(), "no controller answers sensibly"),
        false => case.ledger.settle(Function::Wiring, case.module_scope(), None),
    }
    if !case.live().is_empty() {
        fit_pacing(rig, case, &contact)?;
    }
    Ok(Learned { contact, first_complaints })
}

fn contact_again(rig: &mut Rig, case: &mut Case) -> Result<Contact, Halt> {
    let start = reset::start(case, Script::default().power_off(), case.pacing.power_on);
    Contact::make(rig, case, start)
}

/// A status that comes low nibble first spoils the contact's polls on 4 bits, if an instruction outlasts
/// the wait before the first poll. Returns whether the pacing has changed for such a controller.
fn learn_status_order(case: &mut Case, Contact { transfers, surveyed, .. }: &Contact) -> bool {
    let before = case.pacing.low_nibble_first;
    for c in case.live().iter().filter(|c| transfers.has_low_nibble_first(*c) && !transfers.is_garbled(*c)) {
        let mut short = surveyed[c].iter().filter(|(instruction, _)| !instruction.is_long());
        if short.any(|(_, samples)| !samples.is_within_blind_time()) {
            case.pacing.low_nibble_first = case.pacing.low_nibble_first.and(c);
        }
    }
    case.pacing.low_nibble_first != before
}

fn blame_short(case: &mut Case, short: Short) {
    let finding = match short {
        Short::Stuck(line, level) => findings::stuck_line(case.spec(), line, level),
        Short::Bridge(lines, wired) => findings::bridge(case.spec(), lines, wired),
        Short::Crossed(lines) => findings::swap(case.spec(), lines),
    };
    case.blame(Function::Wiring, case.module_scope(), vec![finding]);
}

/// On a hand-wired rig, looks for shorts before anything else is driven. Returns whether it blamed any.
pub fn blame_shorts_at_once(rig: &mut Rig, case: &mut Case) -> Result<bool, Halt> {
    if case.capabilities().jumpers.is_none() {
        return Ok(false);
    }
    let (lines, load) = (case.spec().lines(), supplies::load(case.spec()));
    let mut found = shorts::find_briefly(rig, lines, load, case.supply())?;
    if !found.is_empty() {
        // A module that takes a strobe for a read drives the bus, and will not look the same twice.
        let again = shorts::find_briefly(rig, lines, load, case.supply())?;
        found.retain(|short| again.contains(short));
    }
    found.iter().for_each(|short| blame_short(case, *short));
    if !found.is_empty() {
        case.retire_all(silence::MISWIRED);
    }
    Ok(!found.is_empty())
}

fn blame_shorts(rig: &mut Rig, case: &mut Case, contact: &Contact) -> Result<(), Halt> {
    let lines = case.spec().lines();
    if shorts::find(rig, lines, &contact.walk)?.is_empty() {
        return Ok(());
    }
    // Again, before any read: a controller whose enable touches a data line can hold itself on after one.
    let first = function_set(BusWidth::Eight, Two);
    let walk =
        case.run_one(rig, case.power_cycle().then(shorts::walk(lines, first, case.pacing.long_wait)))?.levels;
    for short in shorts::find(rig, lines, &walk)? {
        blame_short(case, short);
        // An enable that is stuck low costs only its own controller.
        match case.spec().controllers().iter().find(|c| short == Short::Stuck(c.enable(), false)) {
            Some(c) => case.retire(c, &format!("{} is stuck low", c.enable())),
            None => case.retire_all(silence::MISWIRED),
        }
    }
    Ok(())
}

/// Retires a controller that lacks what all further checks need.
fn screen(rig: &mut Rig, case: &mut Case, c: Controller, contact: &Contact) -> Result<(), Halt> {
    let (surveyed, complaint) = (&contact.surveyed[c], contact.transfers.complaint(c));
    if let Some(hang) = contact.hung[c] {
        busy::explain_hang(rig, case, c, hang)?;
    } else if case.is_at_nominal()
        && (complaint.is_some() || surveyed.values().any(|samples| samples.low().is_none()))
    {
        ignored::find(rig, case, c, surveyed)?;
    }
    if !case.live().has(c) {
        return Ok(());
    }
    let ignored = &case.controllers[c].ignored;
    if contact.transfers.is_garbled(c) || contact.hung[c].is_some() || surveyed.len() < Instruction::ALL.len()
    {
        // It has gone wrong three times, at two paces.
        let why = complaint.unwrap_or("the busy flag did not clear".to_owned());
        case.ledger.fail(Function::FirstContact, case.basic_scope(c), format!("{why} (HD44780U p29, p31)"));
        case.retire(c, &format!("controller {c} does not answer sensibly"));
    } else if surveyed.values().all(|samples| samples.low().is_none())
        && [Instruction::Clear, Instruction::Home].iter().any(|long| !ignored.contains(long))
    {
        busy::blame_stuck(case, c, false);
    } else if surveyed.iter().any(|(instruction, samples)| is_too_slow(case, *instruction, samples.low())) {
        let timed = surveyed.iter().filter(|(_, samples)| !samples.is_within_blind_time());
        case.controllers[c].times = timed
            .map(|(instruction, samples)| (*instruction, ExecutionTime::sampled(samples, None)))
            .collect();
        give_up(case, c);
    } else {
        let low_first = contact.transfers.has_low_nibble_first(c);
        if low_first {
            case.pacing.low_nibble_first = case.pacing.low_nibble_first.and(c);
        }
        case.note_quirk(c, Fingerprint::STATUS_ORDER, low_first, "high_nibble_first");
        case.note_quirk(c, Fingerprint::NO_PULL_UPS, contact.signs.pulled_up.is_empty(), "present");
    }
    Ok(())
}

fn is_too_slow(case: &Case, instruction: Instruction, low: Option<Nanos>) -> bool {
    !instruction.is_long() && low > Some(TOO_SLOW.max(family::execution_bound(case.spec(), instruction)))
}

fn give_up(case: &mut Case, c: Controller) {
    case.controllers[c].times.retain(|_, time| time.low.is_some());
    execution::judge(case, c);
    case.retire(c, "the unit is too slow to test further");
}

fn fit_pacing(rig: &mut Rig, case: &mut Case, contact: &Contact) -> Result<(), Halt> {
    execution::fit_hold_off(case, &contact.surveyed);
    // The contact had the hold-off to settle in as well.
    case.pacing.counter_lag.0 += BELIEVED_FROM.0;
    let resets =
        case.live().iter().filter_map(|c| contact.reset.by_flag(c)).map(|(_, high)| Micros(high.0 / 4 * 5));
    case.pacing.power_on = resets.fold(case.pacing.power_on, Micros::max);
    let longest =
        case.live().iter().flat_map(|c| contact.surveyed[c].values()).filter_map(|samples| samples.high());
    case.pacing.long_wait =
        longest.map(|high| (high * 1.25).as_wait()).fold(case.pacing.long_wait, Micros::max);

    let ladder = settling::Ladder::new(case, settling::usual_time(case, &contact.surveyed));
    let scripts = ladder.scripts(case);
    let hold_off = case.pacing.hold_off;
    let mut sections = execution::measure(rig, case, contact.surveyed.clone(), scripts)?;
    if case.pacing.hold_off != hold_off {
        sections = case.run(rig, ladder.scripts(case))?;
    }
    execution::take_in_longest(case, &contact.changing_width);
    ladder.judge(case, &sections);
    for c in case.live().iter() {
        if case.controllers[c]
            .times
            .iter()
            .any(|(instruction, time)| is_too_slow(case, *instruction, time.low))
        {
            give_up(case, c);
        }
    }
    fit_waits(case);
    Ok(())
}

/// Fits the waits that stand in for polls to the longest times that are known.
pub fn fit_waits(case: &mut Case) {
    let longest = |long: bool| {
        let times = case.live().iter().flat_map(|c| &case.controllers[c].times);
        let of_kind = times.filter(|(instruction, _)| instruction.is_long() == long);
        let longest = of_kind
            .map(|(_, time)| time.high.or(time.low.map(|low| low * 2.0)).unwrap_or(BELIEVED_FROM.into()));
        (longest.fold(Nanos(0.0), Nanos::max) * 1.25 + HALF_CLOCK).as_wait()
    };
    let hold_off = case.live().iter().map(|c| case.pacing.hold_off[c]).max().unwrap_or_default();
    let short_wait = longest(false).max(hold_off);
    let half_clock = case.live().iter().map(|c| settling::clock(case, c) * 0.5).fold(HALF_CLOCK, Nanos::max);
    let rest = (half_clock - case.budget().time(case.pacing.least_gap())).max(Nanos(0.0)).as_wait();
    case.pacing = Pacing { short_wait, long_wait: longest(true).max(short_wait), rest, ..case.pacing };
}

/// An error at first contact stands unless something else explains it.
pub fn account_for_first_contact(case: &mut Case, learned: &Learned) {
    for c in case.live().iter() {
        let scope = case.basic_scope(c);
        let explains = |check: &Check| {
            let of_pace = matches!(
                check.id,
                Subject::Timing(_) | Subject::Execution(_) | Subject::Function(Function::PowerOnState)
            );
            // A margin that merely straddles a limit is far from spoiling a contact.
            check.outcome == Outcome::Fail
                || of_pace
                    && check.margin().is_some_and(|margin| margin < 0.0)
                    && check.limit.is_some_and(|limit| limit.assumed)
        };
        let explained = case.ledger.worst(c, explains) > Outcome::Pass;
        match (learned.contact.transfers.complaint(c), &learned.first_complaints[c as usize]) {
            (Some(_), _) if case.ledger.worst(c, |_| true) == Outcome::Fail => case.ledger.excuse(
                Function::FirstContact,
                scope,
                "a fault that is reported elsewhere makes it meaningless",
            ),
            (Some(complaint), Some(_)) => case.ledger.settle(
                Function::FirstContact,
                scope,
                Some(format!("{complaint} (HD44780U p29, p31)")),
            ),
            (Some(complaint), None) => {
                case.ledger.doubt(Function::FirstContact, scope, &format!("{complaint}, in one of two tries"))
            }
            (None, Some(complaint)) if !explained => case.ledger.doubt(
                Function::FirstContact,
                scope,
                &format!("{complaint}, and none when it was tried again"),
            ),
            (None, _) => case.ledger.settle(Function::FirstContact, scope, None),
        }
    }
}

/// Whether any controller answers at all, or the module shows itself by its load. Leaves the supply off.
pub fn answers(rig: &mut Rig, case: &mut Case) -> Result<bool, Halt> {
    // The pacing may be slowed already, and slowing that again would outlast a request.
    let Pacing { power_on, long_wait, low_nibble_first, .. } = case.pacing;
    let pacing = Pacing { power_on, long_wait, low_nibble_first, ..Pacing::new(case.spec(), &case.budget()) };
    case.go_to_supply(case.supply(), case.spec().controllers(), pacing);
    let transfers = silence::ask_slowly(rig, case)?;
    let is_there =
        case.live().iter().any(|c| transfers.is_answered(c)) || presence::loads_the_supply(rig, case)?;
    case.run_one(rig, Script::default().op(Op::PowerOff))?;
    Ok(is_there)
}
