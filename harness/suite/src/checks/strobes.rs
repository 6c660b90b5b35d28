//! Every strobe is taken once. On 4 bits, one too few or one too many puts the nibbles out of step (p22).

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_record::Function;
use lcd_rig_specs::Memory::Ddram;

use crate::case::Case;
use crate::diagnosis::strobes;
use crate::ledger::add_note;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// Its nibbles differ from each other, from their complements and from an idle bus.
pub const ADDRESS: u8 = 0x13;
/// A fault that spoils this many strobes in the count's length, on average, escapes once in 3,000 runs.
const EXPECTED_HITS: u32 = 8;

/// Repeats an op this many times, in blocks of 250.
pub fn times(script: Script, count: u32, op: Op) -> Script {
    let blocks: Vec<_> = (0..count.div_ceil(250)).collect();
    script.each(blocks.chunks(250), |script, chunk| {
        script.repeat(1, chunk.len() as u8, |script| script.repeat(1, 250, |script| script.op(op)))
    })
}

/// Reads the counter on 4 bits, with this many strobes and no poll.
pub fn status_reads(script: Script, strobes: u32) -> Script {
    let read =
        Op::Expect { register: Register::Instruction, value: Value::Fixed(ADDRESS), pace: Pace::Blind };
    times(script, strobes / 2, read)
}

fn length(case: &Case) -> u32 {
    EXPECTED_HITS * if case.is_qualifying() { 10_000 } else { 1_000 }
}

pub fn script(case: &Case) -> Script {
    status_reads(Script::in_width(BusWidth::Four).go_to(Ddram, ADDRESS).expect_counter(ADDRESS), length(case))
}

pub fn judge(rig: &mut Rig, case: &mut Case, section: &Section) -> Result<(), Halt> {
    if case.live().iter().any(|c| !section[c].clean()) {
        strobes::rule_out(rig, case, strobes::LONG_COUNT)?;
    }
    let note = format!(
        "a fault on one strobe in {} would show, and a rarer one may not",
        length(case) / EXPECTED_HITS
    );
    for c in case.live().iter() {
        let scope = case.basic_scope(c);
        case.ledger.settle(Function::Strobes, scope, None);
        // If none was right, then it is the address or the 4-bit mode that is faulty, and the long count stands.
        if section[c].matched() > 0 && !section[c].clean() {
            case.ledger.doubt(
                Function::Strobes,
                scope,
                "a status read went wrong, and none did in a longer count",
            );
        } else if let Some(check) = case.ledger.get_mut(Function::Strobes, scope) {
            add_note(check, &note);
        }
    }
    Ok(())
}
