//! From addresses that mismatched to the fault in the memory.

use lcd_rig_core::bus::Register;
use lcd_rig_record::Finding;
use lcd_rig_specs::{Address, Controller, Memory};

use super::findings::MemoryCell;
use crate::case::{Case, Doubt};
use crate::checks::memory::{Tests, address_check, cell_check, mismatched};
use crate::hd44780::{counter_bits, judged_bits};
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// How many bad cells of one memory are looked into. The memory map shows them all.
const MOST_EXAMINED: usize = 8;

/// Judges one memory of one controller by the answers to its tests.
pub fn judge(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    tests: &Tests,
    answers: &[Section],
) -> Result<(), Halt> {
    let (memory, scope) = (tests.memory, case.basic_scope(c));
    // The sweeps also need the counter to step, so they count only where the March test found nothing.
    let first_wrong =
        answers.iter().zip(&tests.scripts).enumerate().find_map(|(index, (section, script))| {
            Some((index, section[c].complaint()?, mismatched(section, c, memory), script))
        });
    let Some((index, complaint, wrong, script)) = first_wrong else {
        case.ledger.settle(address_check(memory), scope, None);
        case.ledger.settle(cell_check(memory), scope, None);
        return Ok(());
    };
    let of_addresses = index == 0;
    let mut diagnose = |case: &mut Case| match of_addresses {
        true => aliases(rig, case, c, memory, &wrong),
        false => causes(rig, case, c, memory, &wrong),
    };
    // Twice, since a lost strobe could make up a cause.
    let (mut found, again) = (diagnose(case)?, diagnose(case)?);
    found.retain(|finding| again.contains(finding));

    let check = if of_addresses { address_check(memory) } else { cell_check(memory) };
    if of_addresses {
        case.ledger.excuse(cell_check(memory), scope, "some addresses select the wrong cell");
    } else {
        case.ledger.settle(address_check(memory), scope, None);
    }
    if index < 2 || !found.is_empty() {
        let shown = if of_addresses { &answers[..2] } else { &answers[index..=index] };
        let bad = shown.iter().flat_map(|section| mismatched(section, c, memory));
        case.controllers[c].bad_cells.extend(bad.map(|address| (memory, address)));
    }
    let complaint =
        format!("{} (HD44780U {})", located(complaint, &wrong), if of_addresses { "p29" } else { "p31" });
    if found.is_empty() {
        case.add_doubt(Doubt {
            subject: check.into(),
            controller: c,
            scope,
            complaint,
            script: script.clone(),
        });
    } else {
        case.ledger.fail(check, scope, complaint);
        found.into_iter().for_each(|finding| case.ledger.find([finding]));
    }
    Ok(())
}

fn causes(
    rig: &mut Rig,
    case: &mut Case,
    controller: Controller,
    memory: Memory,
    wrong: &[u8],
) -> Result<Vec<Finding>, Halt> {
    let mut all = Vec::new();
    for &address in wrong.iter().take(MOST_EXAMINED) {
        let cell = MemoryCell { controller, memory, address };
        let found = bad_bits(rig, case, cell)?;
        // If most cells are wrong, it is reading or writing that does not work.
        let is_local = wrong.len() * 2 <= memory.addresses().count();
        all.extend(if found.is_empty() && is_local { aggressors(rig, case, cell)? } else { found });
    }
    Ok(all)
}

fn located(why: String, addresses: &[u8]) -> String {
    addresses
        .first()
        .map_or(why.clone(), |first| format!("{why}; {} bad from {}", addresses.len(), Address(*first)))
}

/// Runs a script on one controller after a power cycle, and returns the bytes that it kept.
fn afresh(rig: &mut Rig, case: &mut Case, controller: Controller, script: Script) -> Result<Vec<u8>, Halt> {
    let [_, section] =
        case.run_all(rig, [case.power_cycle(), Script::ready().select(controller).then(script)])?;
    Ok(section[controller].bytes.clone())
}

fn aliases(
    rig: &mut Rig,
    case: &mut Case,
    controller: Controller,
    memory: Memory,
    lost: &[u8],
) -> Result<Vec<Finding>, Halt> {
    let script = Script::default()
        .each(lost, |script, address| script.go_to(memory, *address).keep(Register::Instruction));
    let statuses = afresh(rig, case, controller, script)?;
    let landings =
        lost.iter().zip(&statuses).map(|(address, status)| (*address, status & counter_bits(memory)));
    let astray = landings.filter(|(address, landed)| address != landed);
    Ok(astray
        .map(|(address, landed)| MemoryCell { controller, memory, address }.lands_on(case.spec(), landed))
        .collect())
}

fn bits(byte: u8) -> impl Iterator<Item = u8> {
    (0..8).filter(move |bit| byte >> bit & 1 == 1)
}

/// Exercises the cell alone. A bit that ends up frozen was stuck, unless it was ever seen at the other level.
fn bad_bits(rig: &mut Rig, case: &mut Case, cell: MemoryCell) -> Result<Vec<Finding>, Halt> {
    let read = |script: Script| script.go_to(cell.memory, cell.address).keep(Register::Data);
    let script = read(Script::default()).each([0xFF, 0x00, 0xFF, 0x00, 0xFF, 0x55, 0xAA], |script, byte| {
        read(script.go_to(cell.memory, cell.address).write(byte))
    });
    let readings = afresh(rig, case, cell.controller, script)?;
    let [_, _, _, _, after_zeros, after_ones, even, odd] = readings[..] else { return Ok(Vec::new()) };
    let finding = |bit: u8| {
        let level = after_ones >> bit & 1 == 1;
        match readings.iter().any(|reading| (reading ^ after_ones) >> bit & 1 == 1) {
            true => cell.cannot_return(case.spec(), bit, !level),
            false => cell.stuck(case.spec(), bit, level),
        }
    };
    Ok(bits(!(after_zeros ^ after_ones | even ^ after_ones | odd ^ after_ones) & judged_bits(cell.memory))
        .map(finding)
        .collect())
}

/// Inverts every other cell in turn, and watches the victim.
fn aggressors(rig: &mut Rig, case: &mut Case, victim: MemoryCell) -> Result<Vec<Finding>, Halt> {
    let memory = victim.memory;
    let watch = |script: Script| script.go_to(memory, victim.address).keep(Register::Data);
    let script = watch(Script::default().over(memory, |script| script.go_to_index(memory).write(0x00)));
    let script = script.over(memory, |script| watch(script.go_to_index(memory).write(0xFF)));
    let readings = afresh(rig, case, victim.controller, script)?;
    let changes = readings.windows(2).map(|pair| (pair[0] ^ pair[1]) & judged_bits(memory));
    let others = memory.addresses().zip(changes).filter(|(address, _)| address.0 != victim.address);
    let findings = others.flat_map(|(Address(address), changed)| {
        let cell = MemoryCell { address, ..victim };
        match changed == judged_bits(memory) {
            // The counter read back rightly, so it is the decoder that leads there.
            true => vec![cell.lands_on(case.spec(), victim.address)],
            false => bits(changed).map(|bit| cell.couples(case.spec(), bit, victim.address)).collect(),
        }
    });
    Ok(findings.collect())
}
