//! What the datasheets leave open. It is recorded, to tell one make of controller from another, and never judged.
//!
//! These probes do on purpose what a driver must not, so they come after every check at their supply.

use lcd_rig_core::burst::CycleTiming;
use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::{Access, Op};
use lcd_rig_record::{Fingerprint, Scope, Subject};
use lcd_rig_specs::Memory::{Cgram, Ddram};
use lcd_rig_specs::{Controller, Instruction};

use super::settling;
use crate::case::{Case, Step};
use crate::hd44780::*;
use crate::pace::BELIEVED_FROM;
use crate::script::Script;

pub fn steps(case: &Case, ddram: u8, cgram: u8) -> Vec<Step> {
    // Behind a blind time, neither can be seen.
    let prompt = case.live().iter().filter(|c| case.pacing.hold_off[*c] < BELIEVED_FROM);
    let mut steps: Vec<_> = prompt.clone().filter_map(|c| read_register(case, c, ddram)).collect();
    steps.extend(prompt.filter_map(|c| after_busy(case, c, ddram)));
    steps.push(undefined(case, ddram, cgram));
    steps
}

/// Reads that follow a Set address half a clock after its flag has fallen. After a poll, the rig would be too late.
fn read_register(case: &Case, c: Controller, ddram: u8) -> Option<Step> {
    const BYTES: [u8; 2] = [0x5A, 0xA5];
    let time = case.controllers[c].times.get(&Instruction::SetDdramAddress)?;
    let (spacing, safe) = (time.flag_clear_by? + settling::clock(case, c) * 0.5, case.pacing.safe);
    let stress = CycleTiming { cycle: case.budget().ticks(spacing).max(safe.cycle), ..safe };
    let read_first =
        Op::Pair(Access::Write(Register::Instruction, set_address(Ddram, ddram)), Access::ReadData);
    let script =
        Script::ready().select(c).op(Op::Stress(stress)).go_to(Ddram, ddram).each(BYTES, Script::write);
    let script = script.repeat(1, 8, |script| script.go_to(Ddram, ddram + 1).op(read_first));
    Some(Step::new(script, move |section, case| {
        case.note_quirk(c, Fingerprint::LATE_READ_REGISTER, section[c].bytes.contains(&BYTES[1]), "prompt");
    }))
}

/// Pairs of writes, with the second just after the busy flag has fallen.
fn after_busy(case: &Case, c: Controller, ddram: u8) -> Option<Step> {
    let time = case.controllers[c].times.get(&Instruction::WriteData)?;
    let (write, safe) = (Access::Write(Register::Data, BLANK), case.pacing.safe);
    let stress = CycleTiming { cycle: case.budget().ticks(time.flag_clear_by?).max(safe.cycle), ..safe };
    // With a free-running clock, about half of the pairs come so close, and a few come too soon for any controller.
    let (pairs, tolerated) = if time.free_running { (48, 6) } else { (2, 0) };
    let script = Script::ready().select(c).op(Op::Stress(stress)).repeat(1, pairs, |script| {
        script.go_to(Ddram, ddram).op(Op::Pair(write, write)).expect_counter(ddram + 2)
    });
    Some(Step::new(script, move |section, case| {
        case.note_quirk(
            c,
            Fingerprint::NEEDS_HALF_CLOCK,
            section[c].summary.mismatched > tolerated,
            "ready_at_once",
        );
    }))
}

fn undefined(case: &Case, ddram: u8, cgram: u8) -> Step {
    let new = Script::default;
    let counter_after = |script: Script, memory, address| {
        script.go_to(memory, address).write(BLANK).keep(Register::Instruction)
    };
    let lines = |count| new().finish(&case.pacing).set_line_count(count, &case.pacing);
    let probes = [
        ("one_line_counter_after_4f", counter_after(lines(LineCount::One), Ddram, ONE_LINE_END)),
        ("counter_after_67", counter_after(lines(LineCount::Two), Ddram, 0x67)),
        ("cgram_counter_after_3f", counter_after(new(), Cgram, 0x3F)),
        ("counter_before_40", counter_after(new().command(DECREMENT), Ddram, 0x40)),
        ("counter_before_00", counter_after(new(), Ddram, 0x00).command(INCREMENT)),
        (
            Fingerprint::CGRAM_WIDTH.0,
            new().go_to(Cgram, cgram).write(0xFF).go_to(Cgram, cgram).keep(Register::Data),
        ),
        ("read_after_writing_a5", {
            let script = new().go_to(Ddram, ddram).write(0x11).write(0x22);
            script.go_to(Ddram, ddram).write(0xA5).keep(Register::Data)
        }),
        ("counter_after_28", counter_after(new(), Ddram, 0x28)),
        (Fingerprint::LINE_COUNT_LOCKED.0, {
            counter_after(new().command(function_set(BusWidth::Eight, LineCount::One)), Ddram, 0x27)
        }),
    ];
    let names = probes.each_ref().map(|(name, _)| *name);
    let script = Script::ready().each(probes, |script, (_, probe)| script.then(probe)).disturbing();
    Step::new(script, move |section, case| {
        for c in case.live().iter() {
            for (name, byte) in names.into_iter().zip(&section[c].bytes) {
                case.note_trait(c, (name, &describe(name, *byte)));
            }
        }
    })
}

fn describe(name: &str, byte: u8) -> String {
    let ((width, five_bits), (line_count, locked)) =
        (Fingerprint::CGRAM_WIDTH, Fingerprint::LINE_COUNT_LOCKED);
    match byte {
        0x1F if name == width => five_bits.to_owned(),
        0xFF if name == width => "eight_bits".to_owned(),
        0x40 if name == line_count => locked.to_owned(),
        0x28 if name == line_count => "free".to_owned(),
        _ => format!("0x{byte:02X}"),
    }
}

pub fn collect(case: &Case) -> Vec<Fingerprint> {
    let fingerprint = |controller| {
        let scope = Scope { supply: Some(case.nominal()), ..case.basic_scope(controller) };
        let clear = case.ledger.get(Subject::Execution(Instruction::Clear), scope);
        let micros = clear.and_then(|check| check.measured?.middle());
        let oscillator_khz = micros.map(|micros| (CLEAR_CLOCKS * 1e4 / micros).round() / 10.0);
        Fingerprint { controller, oscillator_khz, traits: case.controllers[controller].traits.clone() }
    };
    case.spec().controllers().iter().map(fingerprint).filter(|print| !print.traits.is_empty()).collect()
}
