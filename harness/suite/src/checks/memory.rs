//! Every address set and read back from the counter, and March tests of every cell.

use lcd_rig_core::bus::{Controller, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_reports::record::{Function, Profile};
use lcd_rig_specs::Memory;

use crate::hd44780::{counter_bits, judged_bits};
use crate::rig::Section;
use crate::script::Script;

/// Between them, every pair of bits in a word is set to both equal and opposite levels.
const BACKGROUNDS: [u8; 4] = [0x00, 0x55, 0x33, 0x0F];

/// A read or a write of the background (0) or its complement (1).
#[derive(Clone, Copy)]
enum Touch {
    R0,
    R1,
    W0,
    W1,
}

#[derive(Clone, Copy)]
enum Order {
    Up,
    Down,
}

type March = &'static [(Order, &'static [Touch])];
use Order::{Down, Up};
use Touch::{R0, R1, W0, W1};

const MARCH_C_MINUS: March =
    &[(Up, &[W0]), (Up, &[R0, W1]), (Up, &[R1, W0]), (Down, &[R0, W1]), (Down, &[R1, W0]), (Up, &[R0])];

const MARCH_SS: March = &[
    (Up, &[W0]),
    (Up, &[R0, R0, W0, R0, W1]),
    (Up, &[R1, R1, W1, R1, W0]),
    (Down, &[R0, R0, W0, R0, W1]),
    (Down, &[R1, R1, W1, R1, W0]),
    (Up, &[R0]),
];

pub fn address_check(memory: Memory) -> Function {
    if memory == Memory::Ddram { Function::DdramAddresses } else { Function::CgramAddresses }
}

pub fn cell_check(memory: Memory) -> Function {
    if memory == Memory::Ddram { Function::Ddram } else { Function::Cgram }
}

pub fn addresses(memory: Memory) -> Script {
    let counter =
        Op::Expect { register: Register::Instruction, value: Value::Indexed(0), pace: Pace::Polled };
    Script::default().mask(counter_bits(memory)).over(memory, |script| script.go_to_index(memory).op(counter))
}

pub fn cells(memory: Memory, profile: Profile) -> Script {
    let test = if profile == Profile::Qualify { MARCH_SS } else { MARCH_C_MINUS };
    Script::default().mask(judged_bits(memory)).each(BACKGROUNDS, |script, background| {
        script.each(test, |script, &(order, touches)| element(script, memory, background, order, touches))
    })
}

/// Every access sets its address: the counter moves on by itself, and a read after a write is invalid.
fn element(script: Script, memory: Memory, background: u8, order: Order, touches: &[Touch]) -> Script {
    let runs: Vec<_> = match order {
        Up => memory.runs().to_vec(),
        Down => memory.runs().iter().rev().map(|&(first, last)| (last, first)).collect(),
    };
    script.each(runs, |script, (from, to)| {
        script.repeat(from, to, |script| {
            script.each(touches, |script, touch| match (script.go_to_index(memory), touch) {
                (script, R0) => script.expect(background),
                (script, R1) => script.expect(!background),
                (script, W0) => script.write(background),
                (script, W1) => script.write(!background),
            })
        })
    })
}

/// The addresses at which a loop over the memory mismatched.
pub fn mismatched(section: &Section, controller: Controller, memory: Memory) -> Vec<u8> {
    let indices = section[controller].summary.indices;
    memory.addresses().map(|address| address.0).filter(|address| indices >> address & 1 == 1).collect()
}
