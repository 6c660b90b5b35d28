//! From addresses that mismatched to the fault in the memory.

use lcd_rig_core::bus::{BusWidth, Controllers, Register};
use lcd_rig_reports::record::Finding;
use lcd_rig_specs::{Address, Controller, Memory};

use super::findings::Cell;
use crate::case::Case;
use crate::checks::memory::{address_check, cell_check, mismatched};
use crate::hd44780::{counter_bits, judged_bits};
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// How many bad cells of one memory are looked into. The memory map shows them all.
const MOST_EXAMINED: usize = 8;

/// Judges one memory of one controller by its address test and its March test.
pub fn judge(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    memory: Memory,
    [addresses, march]: [&Section; 2],
) -> Result<(), Halt> {
    let scope = case.basic_scope(c);
    let (lost, wrong) = (mismatched(addresses, c, memory), mismatched(march, c, memory));
    case.controllers[c].bad_cells.extend(lost.iter().chain(&wrong).map(|address| (memory, *address)));

    case.ledger.settle(address_check(memory), scope, addresses[c].complaint().map(|why| located(why, &lost)));
    if !lost.is_empty() {
        case.ledger.excuse(cell_check(memory), scope, "some addresses select the wrong cell");
        aliases(rig, case, c, memory, &lost)?.into_iter().for_each(|finding| case.ledger.find([finding]));
        return Ok(());
    }
    case.ledger.settle(cell_check(memory), scope, march[c].complaint().map(|why| located(why, &wrong)));
    for &address in wrong.iter().take(MOST_EXAMINED) {
        let cell = Cell { controller: c, memory, address };
        let mut found = bad_bits(rig, case, cell)?;
        if found.is_empty() {
            found = aggressors(rig, case, cell)?;
        }
        found.into_iter().for_each(|finding| case.ledger.find([finding]));
    }
    Ok(())
}

fn located(why: String, addresses: &[u8]) -> String {
    addresses
        .first()
        .map_or(why.clone(), |first| format!("{why}; {} bad from {}", addresses.len(), Address(*first)))
}

/// Powers up afresh. All live controllers are initialised, since they share the supply.
fn restart(case: &Case, controller: Controller) -> Script {
    let script =
        case.script().power_cycle(case.nominal, &case.pacing).initialise(BusWidth::Eight, &case.pacing);
    script.then(Script::on(Controllers::only(controller)))
}

fn aliases(
    rig: &mut Rig,
    case: &Case,
    controller: Controller,
    memory: Memory,
    lost: &[u8],
) -> Result<Vec<Finding>, Halt> {
    let script = restart(case, controller)
        .each(lost, |script, address| script.go_to(memory, *address).keep(Register::Instruction));
    let section = rig.run_one(script)?;
    let landings = lost
        .iter()
        .zip(&section[controller].bytes)
        .map(|(address, status)| (*address, status & counter_bits(memory)));
    let astray = landings.filter(|(address, landed)| address != landed);
    Ok(astray
        .map(|(address, landed)| Cell { controller, memory, address }.lands_on(case.spec, landed))
        .collect())
}

fn bits(byte: u8) -> impl Iterator<Item = u8> {
    (0..8).filter(move |bit| byte >> bit & 1 == 1)
}

/// Exercises the cell alone. A bit that ends up frozen was stuck, unless it was ever seen at the other level.
fn bad_bits(rig: &mut Rig, case: &Case, cell: Cell) -> Result<Vec<Finding>, Halt> {
    let read = |script: Script| script.go_to(cell.memory, cell.address).keep(Register::Data);
    let script = read(restart(case, cell.controller)).each([0xFF, 0x00, 0xFF, 0x00, 0xFF], |script, byte| {
        read(script.go_to(cell.memory, cell.address).write(byte))
    });
    let section = rig.run_one(script)?;
    let readings = &section[cell.controller].bytes;
    let [_, _, _, _, after_zeros, after_ones] = readings[..] else { return Ok(Vec::new()) };
    let finding = |bit: u8| {
        let level = after_ones >> bit & 1 == 1;
        match readings.iter().any(|reading| (reading ^ after_ones) >> bit & 1 == 1) {
            true => cell.cannot_return(case.spec, bit, !level),
            false => cell.stuck(case.spec, bit, level),
        }
    };
    Ok(bits(!(after_zeros ^ after_ones) & judged_bits(cell.memory)).map(finding).collect())
}

/// Inverts every other cell in turn, and watches the victim.
fn aggressors(rig: &mut Rig, case: &Case, victim: Cell) -> Result<Vec<Finding>, Halt> {
    let memory = victim.memory;
    let watch = |script: Script| script.go_to(memory, victim.address).keep(Register::Data);
    let script =
        watch(restart(case, victim.controller).over(memory, |script| script.go_to_index(memory).write(0x00)));
    let section = rig.run_one(script.over(memory, |script| watch(script.go_to_index(memory).write(0xFF))))?;
    let changes =
        section[victim.controller].bytes.windows(2).map(|pair| (pair[0] ^ pair[1]) & judged_bits(memory));
    let others = memory.addresses().zip(changes).filter(|(address, _)| address.0 != victim.address);
    let findings = others.flat_map(|(Address(address), changed)| {
        let cell = Cell { address, ..victim };
        match changed == judged_bits(memory) {
            // The counter read back rightly, so it is the decoder that leads there.
            true => vec![cell.lands_on(case.spec, victim.address)],
            false => bits(changed).map(|bit| cell.couples(case.spec, bit, victim.address)).collect(),
        }
    });
    Ok(findings.collect())
}
