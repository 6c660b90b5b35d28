//! Dropped and added strobes. They make any check fail at random, so they are ruled out before anything else is blamed.

use lcd_rig_core::bus::{BUSY, BusWidth, Controller, Register};
use lcd_rig_core::protocol::Op;
use lcd_rig_record::{Finding, Function, Outcome, Scope};
use lcd_rig_specs::Memory::Ddram;

use super::findings;
use crate::case::Case;
use crate::checks::strobes::{ADDRESS, status_reads, times};
use crate::hd44780::{LineCount, function_set, set_address};
use crate::rig::{Answers, Halt, Rig};
use crate::script::Script;

pub const SHORT_COUNT: u32 = 10_000;
/// For an error that was seen once: it finds a fault of one strobe in 30,000 all but once in 800 times.
pub const LONG_COUNT: u32 = 200_000;

/// Brings a controller to 8 bits and a known address, even if it loses half of its strobes.
fn insist(case: &Case) -> Script {
    let (script, pacing) = (Script::default().op(Op::Width(BusWidth::Eight)), &case.pacing);
    let script = script.repeat(1, 4, |script| script.resynchronise(pacing, pacing.function_set_waits()));
    let script =
        script.repeat(1, 16, |script| script.command_blind(set_address(Ddram, ADDRESS), pacing.short_wait));
    script.wait(pacing.long_wait).disturbing()
}

/// Status reads on 8 bits, each into a bus that is charged high. The first are kept.
fn pings(case: &Case, count: u32) -> Script {
    times(insist(case).repeat(1, 48, |script| script.keep_blind(Register::Instruction)), count, Op::Ping)
}

/// Whether it answers some strobes and not others, and always alike when it does. Reads of all ones
/// that come exactly every other time are the nibbles of a 4-bit bus.
fn drops(answers: &Answers) -> bool {
    let (sent, missed) = (answers.summary.compared, answers.summary.mismatched);
    // In a slow read, a bus that nothing drives or pulls up has drained.
    let is_answer = |byte: &u8| ![0xFF, 0x00].contains(byte);
    let mut answered = answers.bytes.iter().copied().filter(is_answer).map(|byte| byte & !BUSY);
    let alternates = answers.bytes.windows(2).all(|pair| is_answer(&pair[0]) != is_answer(&pair[1]));
    let first = answered.next();
    0 < missed && missed < sent && !alternates && answered.all(|byte| Some(byte) == first)
}

/// Whether the nibbles of an unchanging status fell out of step while every strobe was answered.
fn adds(answers: &Answers) -> bool {
    let is_own = |nibble| nibble == ADDRESS >> 4 || nibble == ADDRESS & 0x0F;
    let slipped =
        answers.summary.first.iter().all(|wrong| is_own(wrong.read >> 4) && is_own(wrong.read & 0x0F));
    answers.matched() > 0 && answers.summary.mismatched > 0 && slipped
}

fn blame(case: &mut Case, c: Controller, finding: Finding) {
    let reason = format!("controller {c} does not take each strobe once");
    case.ledger.void(|check| check.controller == Some(c) && check.outcome != Outcome::NotTested, &reason);
    case.ledger.withdraw_findings(|finding| finding.controller == Some(c));
    case.controllers[c].bad_cells.clear();
    case.retire(c, &reason);
    let scope = Scope { supply: Some(case.nominal()), ..case.basic_scope(c) };
    case.blame(Function::Strobes, scope, vec![finding]);
}

/// Counts this many strobes in each width. Blames and retires each controller that drops or adds some,
/// and returns those that answer none.
pub fn count(rig: &mut Rig, case: &mut Case, count: u32) -> Result<Vec<Controller>, Halt> {
    let (wait, four_bits) = (case.pacing.long_wait, function_set(BusWidth::Four, LineCount::Two));
    let on_four =
        status_reads(insist(case).command_blind(four_bits, wait).op(Op::Width(BusWidth::Four)), count);
    let [eight, four] = case.run_all(rig, [pings(case, count).long(), on_four])?;
    let mut silent = Vec::new();
    for c in case.live().iter() {
        let summary = &eight[c].summary;
        if drops(&eight[c]) {
            blame(case, c, findings::dropped_strobe(case.spec(), c, summary.mismatched, summary.compared));
        } else if eight[c].clean() && adds(&four[c]) {
            blame(case, c, findings::added_strobe(case.spec(), c));
        } else if eight[c].matched() == 0 {
            silent.push(c);
        }
    }
    Ok(silent)
}

/// The same, in steps, unless so many have been counted already.
pub fn rule_out(rig: &mut Rig, case: &mut Case, most: u32) -> Result<(), Halt> {
    for length in [SHORT_COUNT, LONG_COUNT].into_iter().filter(|length| *length <= most) {
        // At a slow pace, fewer fit the time that a sequence may run.
        let affordable = (4e9 / case.budget().time(case.pacing.safe.cycle).0) as u32;
        if case.live().iter().any(|c| case.controllers[c].strobes_counted < length) {
            count(rig, case, length.min(affordable))?;
            case.live().iter().for_each(|c| case.controllers[c].strobes_counted = length);
        }
    }
    Ok(())
}
