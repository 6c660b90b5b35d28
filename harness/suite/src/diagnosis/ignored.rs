//! Instructions that have no effect. The busy flag alone cannot tell one from an instruction that is quick.

use std::collections::BTreeMap;

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_record::{Check, Subject};
use lcd_rig_specs::Memory::{Cgram, Ddram};
use lcd_rig_specs::{Controller, Instruction};

use super::findings;
use crate::case::Case;
use crate::checks::execution::survey::Samples;
use crate::hd44780::*;
use crate::rig::{Halt, Rig};
use crate::script::Script;

/// The other checks can do without these.
const DISPENSABLE: [Instruction; 3] = [Instruction::Clear, Instruction::Home, Instruction::Shift];

/// Reads the counter around two uses of the instruction. One that works cannot leave it the same all along.
fn script(case: &Case, instruction: Instruction) -> Option<Script> {
    let status = |script: Script| script.keep(Register::Instruction);
    let wait = case.pacing.long_wait;
    // Off zero by whichever means works.
    let start = || status(Script::default().command(CURSOR_RIGHT).write(BLANK).go_to(Ddram, 0x12));
    let twice = |send: &dyn Fn(Script, u8) -> Script| {
        start().each([0x05, 0x23], |script, n| status(send(script, n).wait(wait)))
    };
    let script = match instruction {
        Instruction::Clear => twice(&|script, _| script.command(CLEAR)),
        Instruction::Home => twice(&|script, _| script.command(HOME)),
        Instruction::Shift => twice(&|script, _| script.command(CURSOR_RIGHT)),
        Instruction::SetCgramAddress => twice(&|script, address| script.go_to(Cgram, address)),
        Instruction::SetDdramAddress => twice(&|script, address| script.go_to(Ddram, address)),
        Instruction::WriteData => twice(&|script, _| script.write(BLANK)),
        Instruction::ReadData => twice(&|script, _| script.mask(0).expect(0)),
        // The same write from the same address, in both directions.
        Instruction::EntryMode => Script::default()
            .each([INCREMENT, DECREMENT, INCREMENT], |script, mode| {
                status(script.command(mode).go_to(Ddram, 0x12).write(BLANK))
            }),
        // On 4 bits, two reads would each give half of the counter.
        Instruction::FunctionSet => {
            let script = start().command(function_set(BusWidth::Four, LineCount::Two)).wait(wait);
            script.keep_blind(Register::Instruction).keep_blind(Register::Instruction).disturbing()
        }
        Instruction::DisplayControl => return None,
    };
    Some(Script::ready().then(script))
}

/// Fails each instruction that does not move the counter as it must (p24), and retires the controller
/// if the other checks need it. It is named as ignored if it does not set the busy flag either.
pub fn find(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    surveyed: &BTreeMap<Instruction, Samples>,
) -> Result<(), Halt> {
    let tests = Instruction::ALL
        .into_iter()
        .filter_map(|instruction| Some((instruction, script(case, instruction)?)));
    let (instructions, scripts): (Vec<_>, Vec<_>) = tests.unzip();
    let mut idle = instructions.clone();
    // Twice, since a lost strobe could look the same.
    for _ in 0..2 {
        let sections = case.run(rig, scripts.clone())?;
        let stands_still = |instruction: &Instruction| {
            let section = instructions.iter().zip(&sections).find(|(other, _)| *other == instruction);
            section.is_some_and(|(_, section)| matches!(section[c].bytes[..], [a, b, c] if a == b && b == c))
        };
        idle.retain(stands_still);
        if idle.is_empty() {
            return Ok(());
        }
    }
    // The test of the entry mode needs a write that moves the counter.
    if idle.contains(&Instruction::WriteData) {
        idle.retain(|instruction| *instruction != Instruction::EntryMode);
    }
    // A counter that hardly anything moves is not being read, or the instructions are not those that were sent.
    if idle.len() > 3 {
        return Ok(());
    }
    let scope = case.basic_scope(c);
    for &instruction in &idle {
        if surveyed.get(&instruction).is_some_and(|samples| samples.low().is_none()) {
            case.blame(
                Subject::Effect(instruction),
                scope,
                vec![findings::ignored(case.spec(), c, instruction)],
            );
        } else {
            let why = "it sets the busy flag, and does not do what it must (HD44780U p24)";
            case.ledger.fail(Subject::Effect(instruction), scope, why.to_owned());
        }
        case.controllers[c].ignored.insert(instruction);
        let timed =
            |check: &Check| check.controller == Some(c) && check.id == Subject::Execution(instruction);
        case.ledger.excuse_rest(timed, "the instruction does not work");
    }
    if let Some(needed) = idle.iter().find(|instruction| !DISPENSABLE.contains(instruction)) {
        case.retire(c, &format!("{needed} does not work on controller {c}, and this check needs it"));
    }
    Ok(())
}
