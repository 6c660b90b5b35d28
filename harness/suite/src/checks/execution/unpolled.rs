//! Where the flag cannot be believed, polls time nothing. So what the searches by effect leave out is run
//! as a driver with fixed delays would run it: the 4-bit bus, every address, and a long run of writes.

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::{Controller, Instruction, Memory, Nanos};

use super::ExecutionTime;
use crate::case::Case;
use crate::family::{HALF_CLOCK, SLOWEST_CLOCK};
use crate::forms::{self, Places};
use crate::hd44780::{BLANK, counter_bits, set_address};
use crate::pace::{BELIEVED_FROM, Pacing};
use crate::rig::{Halt, Rig};
use crate::script::Script;

/// The most that the rig adds to a spacing, beyond the strobes' own cycles. A test holds the firmware to it.
const OVERHEAD: Nanos = Nanos::from_micros(5.0);

fn write_after(spacing: Micros, register: Register, byte: u8) -> Op {
    Op::WriteAfter { register, value: Value::Fixed(byte), spacing }
}

/// On 4 bits, each form and a write `wait` after it.
fn on_four_bits(instruction: Instruction, wait: Micros, pacing: &Pacing) -> Script {
    Script::in_width(BusWidth::Four).each(forms::followable(instruction, Places::USUAL), |script, form| {
        form.around(script, pacing, |script| {
            form.expect_followed(form.send_blind(script.finish(pacing)).op(write_after(
                wait,
                Register::Data,
                BLANK,
            )))
        })
    })
}

/// The instruction at every address, with a Set address `wait` after it that the counter must show.
fn at_every_address(instruction: Instruction, wait: Micros, pacing: &Pacing) -> Option<Script> {
    const MARKER: u8 = 0x22;
    let blind = |register, value| Op::Write { register, value, pace: Pace::Blind };
    let to_index = |memory| blind(Register::Instruction, Value::Indexed(set_address(memory, 0)));
    let cases = match instruction {
        Instruction::SetDdramAddress => vec![(Memory::Ddram, to_index(Memory::Ddram))],
        Instruction::SetCgramAddress => vec![(Memory::Cgram, to_index(Memory::Cgram))],
        Instruction::WriteData => {
            Memory::ALL.map(|memory| (memory, blind(Register::Data, Value::Scrambled(0)))).into()
        }
        Instruction::ReadData => Memory::ALL
            .map(|memory| {
                (memory, Op::Expect { register: Register::Data, value: Value::Fixed(0), pace: Pace::Blind })
            })
            .into(),
        _ => return None,
    };
    Some(Script::ready().each(cases, |script, (memory, op)| {
        script.over(memory, |script| {
            let script = script.go_to_index(memory).finish(pacing).mask(0).op(op);
            let script =
                script.op(write_after(wait, Register::Instruction, set_address(Memory::Ddram, MARKER)));
            script.mask(counter_bits(Memory::Ddram)).expect_counter(MARKER)
        })
    }))
}

/// It also finds a controller that can queue one instruction, and so takes any pair.
fn run_of_writes(wait: Micros, pacing: &Pacing) -> Script {
    const LENGTH: u8 = 32;
    let script = Script::ready().go_to(Memory::Ddram, 0x01).finish(pacing);
    script
        .repeat(1, LENGTH, |script| script.op(write_after(wait, Register::Data, BLANK)))
        .expect_counter(0x01 + LENGTH)
}

/// How many reads were wrong in each script.
fn errors(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    instruction: Instruction,
    wait: Micros,
) -> Result<Vec<u32>, Halt> {
    let pacing = &case.pacing;
    let scripts = [
        at_every_address(instruction, wait, pacing),
        (instruction == Instruction::WriteData).then(|| run_of_writes(wait, pacing)),
        Some(on_four_bits(instruction, wait, pacing)),
    ];
    let scripts = scripts.into_iter().flatten().map(|script| script.only(c)).collect();
    let sections = case.run(rig, scripts)?;
    Ok(sections
        .iter()
        .map(|section| section[c].summary.mismatched + u32::from(section[c].summary.timed_out))
        .collect())
}

/// Widens each of a controller's times that these runs do not keep.
pub fn hold(rig: &mut Rig, case: &mut Case, c: Controller) -> Result<(), Halt> {
    for (instruction, time) in case.controllers[c].times.clone() {
        // Function set cannot be followed in the same way on 4 bits.
        let short =
            time.high.filter(|high| *high < BELIEVED_FROM.into() && instruction != Instruction::FunctionSet);
        let Some(high) = short else { continue };
        let errors_at = |rig: &mut Rig, case: &mut Case, spacing: Nanos| {
            errors(rig, case, c, instruction, (spacing + HALF_CLOCK).as_wait())
        };
        let first = errors_at(rig, case, high)?;
        if first.iter().all(|count| *count == 0) {
            continue;
        }
        // Errors that a long wait has too are another check's, and so are those that do not come again.
        let usual = errors_at(rig, case, Nanos::from(BELIEVED_FROM) * 2.0)?;
        let is_worse = |errors: Vec<u32>| errors.iter().zip(&usual).any(|(count, usual)| count > usual);
        if !is_worse(first) || !is_worse(errors_at(rig, case, high)?) {
            continue;
        }
        let allowance = if time.free_running { SLOWEST_CLOCK * 1.1 } else { Nanos(0.0) };
        let legal = (case.spec().execution.slowest_legal(instruction) + allowance).max(high);
        // The flag is believed after the blind time, and the other checks' polls would see a longer one.
        let (low, high) = match is_worse(errors_at(rig, case, legal)?) {
            true => (legal + Nanos(10.0), BELIEVED_FROM.into()),
            false => (high, legal + HALF_CLOCK),
        };
        let mut time = ExecutionTime::between(
            Some(low),
            Some(high + OVERHEAD + case.budget().time(case.pacing.safe.cycle)),
        );
        time.notes
            .push("with no polling, it takes this long on 4 bits, at some address or in a long run".into());
        case.controllers[c].times.insert(instruction, time);
    }
    Ok(())
}
