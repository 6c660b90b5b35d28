//! A busy flag that does not clear, or is never set.

use lcd_rig_core::bus::{BUSY, Register};
use lcd_rig_core::protocol::BusyTime;
use lcd_rig_record::Function;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Instruction, Nanos};

use super::findings;
use crate::case::Case;
use crate::checks::execution::{self, ExecutionTime};
use crate::hd44780::set_address;
use crate::rig::{Halt, Rig};
use crate::script::Script;

pub fn blame_stuck(case: &mut Case, c: Controller, level: bool) {
    case.blame(Function::BusyFlag, case.basic_scope(c), vec![findings::busy_stuck(case.spec(), c, level)]);
    case.retire(c, &format!("controller {c}'s busy flag is stuck"));
}

/// For a controller whose flag stayed set after an instruction. Retires it if that tells the cause.
pub fn explain_hang(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    (instruction, time): (Instruction, BusyTime),
) -> Result<(), Halt> {
    // With no poll: is it still busy when it plainly works, and is it ever seen not to be?
    let (wait, bytes) = (case.pacing.long_wait, [0x55, 0x2A]);
    let script = case.power_cycle().resynchronise(&case.pacing, case.pacing.function_set_waits());
    let script = script.each([0x05, 0x45].into_iter().zip(bytes), |script, (address, byte)| {
        let go_to = |script: Script| script.command_blind(set_address(Ddram, address), wait);
        // A slow write leaves the flag set too, but only a stuck flag is set before it.
        let script = go_to(script).keep_blind(Register::Instruction).blind(Register::Data, byte, wait);
        let script = go_to(script).keep_blind(Register::Instruction);
        script.keep_blind(Register::Data).wait(wait)
    });
    let awake = case.power_cycle().keep_blind(Register::Instruction).keep_blind(Register::Instruction);
    let [section, awake] = case.run_all(rig, [script, awake])?;
    let reads = section[c].bytes.as_chunks().0;
    let works = reads.iter().zip(bytes).any(|([_, _, data], byte)| *data == byte);
    let always_busy = reads.iter().all(|[before, after, _]| before & after & BUSY != 0);
    let wakes = awake[c].bytes.iter().all(|status| status & BUSY == 0);
    if works && always_busy && !wakes {
        blame_stuck(case, c, true);
    } else if works && !always_busy || wakes && awake[c].bytes == [0, 0] {
        let time = ExecutionTime::between(time.at_least.map(Nanos::from), None);
        case.controllers[c].times = [(instruction, time)].into();
        execution::judge(case, c);
        case.retire(c, &format!("controller {c} stays busy after {instruction}"));
    }
    Ok(())
}
