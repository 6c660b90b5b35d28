//! What no datasheet specifies. It is recorded, to tell one make of controller from another, and never judged.

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_reports::record::{Fingerprint, Subject};
use lcd_rig_specs::Instruction;
use lcd_rig_specs::Memory::{Cgram, Ddram};

use crate::case::{Case, Step};
use crate::hd44780::*;
use crate::rig::Section;
use crate::script::Script;

/// Reads the counter on 8 bits and then on 4, with no polling, since the answer decides how to poll.
pub fn status_order(case: &Case) -> Script {
    let (pacing, status) = (&case.pacing, Register::Instruction);
    let back =
        Op::Write { register: status, value: Value::Fixed(two_lines(BusWidth::Eight)), pace: Pace::Blind };
    // Two addresses, in case one lands on an address whose nibbles are alike.
    case.script().each([0x13, 0x46], |script, address| {
        let script = script.go_to(Ddram, address).keep(status).command(two_lines(BusWidth::Four));
        let script = script.op(Op::Width(BusWidth::Four)).wait(pacing.short_wait).wait(pacing.short_wait);
        script.keep_blind(status).op(back).op(Op::Width(BusWidth::Eight))
    })
}

pub fn note_status_order(case: &mut Case, section: &Section) {
    for c in case.live.iter() {
        let reversed = |pair: &[u8]| pair[0] != pair[1] && pair[0] == pair[1].rotate_left(4);
        let low_first = section[c].bytes.chunks_exact(2).any(reversed);
        if low_first {
            case.pacing.low_nibble_first = case.pacing.low_nibble_first.and(c);
        }
        let (name, odd) = Fingerprint::STATUS_ORDER;
        case.controllers[c]
            .traits
            .insert(name.into(), if low_first { odd } else { "high_nibble_first" }.into());
    }
}

pub fn step(ddram: u8, cgram: u8) -> Step {
    let new = Script::default;
    let counter_after = |script: Script, memory, address| {
        script.go_to(memory, address).write(BLANK).keep(Register::Instruction)
    };
    let probes = [
        ("counter_after_67", counter_after(new(), Ddram, 0x67)),
        ("counter_after_28", counter_after(new(), Ddram, 0x28)),
        ("cgram_counter_after_3f", counter_after(new(), Cgram, 0x3F)),
        ("counter_before_40", counter_after(new().command(DECREMENT), Ddram, 0x40)),
        ("counter_before_00", counter_after(new(), Ddram, 0x00).command(INCREMENT)),
        ("one_line_counter_after_4f", counter_after(new().command(EIGHT_BITS_ONE_LINE), Ddram, ONE_LINE_END)),
        (Fingerprint::CGRAM_WIDTH.0, {
            let script = new().command(two_lines(BusWidth::Eight)).go_to(Cgram, cgram).write(0xFF);
            script.go_to(Cgram, cgram).keep(Register::Data)
        }),
        ("read_after_writing_a5", {
            let script = new().go_to(Ddram, ddram).write(0x11).write(0x22);
            script.go_to(Ddram, ddram).write(0xA5).keep(Register::Data)
        }),
    ];
    let names = probes.each_ref().map(|(name, _)| *name);
    Step::new(new().each(probes, |script, (_, probe)| script.then(probe)), move |section, case| {
        for c in case.live.iter() {
            let seen = names
                .iter()
                .zip(&section[c].bytes)
                .map(|(name, byte)| (name.to_string(), describe(name, *byte)));
            case.controllers[c].traits.extend(seen);
        }
    })
}

fn describe(name: &str, byte: u8) -> String {
    match (name == Fingerprint::CGRAM_WIDTH.0, byte) {
        (true, 0x1F) => Fingerprint::CGRAM_WIDTH.1.to_owned(),
        (true, 0xFF) => "eight_bits".to_owned(),
        _ => format!("0x{byte:02X}"),
    }
}

pub fn collect(case: &Case) -> Vec<Fingerprint> {
    let fingerprint = |controller| {
        let clear = case.ledger.get(Subject::Execution(Instruction::Clear), case.basic_scope(controller));
        let micros = clear.and_then(|check| check.measured?.middle());
        let oscillator_khz = micros.map(|micros| (CLEAR_CLOCKS * 1e4 / micros).round() / 10.0);
        Fingerprint { controller, oscillator_khz, traits: case.controllers[controller].traits.clone() }
    };
    case.spec.controllers().iter().map(fingerprint).filter(|print| !print.traits.is_empty()).collect()
}
