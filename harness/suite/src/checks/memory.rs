//! Every address set and read back from the counter (p29), and every cell written and read (p31).

use lcd_rig_core::bus::{Controller, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_record::Function;
use lcd_rig_specs::Memory;

use super::execution;
use crate::case::Case;
use crate::hd44780::{DECREMENT, INCREMENT, counter_bits, judged_bits};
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

pub const CHECKS: [Function; 4] =
    [Function::DdramAddresses, Function::CgramAddresses, Function::Ddram, Function::Cgram];

pub fn address_check(memory: Memory) -> Function {
    if memory == Memory::Ddram { Function::DdramAddresses } else { Function::CgramAddresses }
}

pub fn cell_check(memory: Memory) -> Function {
    if memory == Memory::Ddram { Function::Ddram } else { Function::Cgram }
}

/// The scripts that test one memory.
#[derive(Debug)]
pub struct Tests {
    pub memory: Memory,
    /// The addresses, the March test, and at the nominal supply the sweeps.
    pub scripts: Vec<Script>,
}

impl Tests {
    pub fn new(case: &Case, memory: Memory) -> Self {
        let nominal = case.is_at_nominal();
        let thorough = nominal && case.is_qualifying();
        let scripts = [addresses(memory), march(memory, thorough)]
            .into_iter()
            .chain(nominal.then(|| sweeps(memory, thorough)));
        let scripts = scripts.map(|script| script.op(execution::report_longest(case)));
        Self {
            memory,
            scripts: scripts.map(|script| if thorough { script.long() } else { script }).collect(),
        }
    }
}

fn addresses(memory: Memory) -> Script {
    let counter =
        Op::Expect { register: Register::Instruction, value: Value::Indexed(0), pace: Pace::Polled };
    Script::ready().mask(counter_bits(memory)).over(memory, |script| script.go_to_index(memory).op(counter))
}

/// One background finds every fault between two words. The others add those within a word, which
/// `inspect` leaves to the sweeps.
fn march(memory: Memory, thorough: bool) -> Script {
    let (test, backgrounds) =
        if thorough { (MARCH_SS, &BACKGROUNDS[..]) } else { (MARCH_C_MINUS, &BACKGROUNDS[..1]) };
    Script::ready().mask(judged_bits(memory)).each(backgrounds, |script, &background| {
        script.each(test, |script, &(order, touches)| element(script, memory, background, order, touches))
    })
}

/// Whole passes over the memory, with the counter stepping by itself.
///
/// A March element changes every cell, so two cells that each invert a third cancel out. Any two
/// addresses differ in some bit, so changing just the cells that have that bit changes one of the two.
/// That shows if the third was written before both, which is why it is done in both directions.
fn sweeps(memory: Memory, thorough: bool) -> Script {
    let write = |script: Script, order, value| {
        let script = script.each(matches!(order, Down).then_some(DECREMENT), Script::command);
        let script = script.each(runs(memory, order), |script, (from, to)| {
            script.go_to(memory, from).repeat(from, to, |script| script.write_as(value, Pace::Polled))
        });
        script.each(matches!(order, Down).then_some(INCREMENT), Script::command)
    };
    let pass = |script: Script, (order, value)| {
        write(script, order, value).each(runs(memory, Up), |script, (from, to)| {
            script.go_to(memory, from).repeat(from, to, |script| script.expect_as(value, Pace::Polled))
        })
    };
    let bits = counter_bits(memory).count_ones();
    let up = (1..=bits).map(|count| (Up, Value::Parity((1 << count) - 1)));
    let down = (0..bits).rev().map(|count| (Down, Value::Parity((1 << count) - 1)));
    // The March test has left zeros, but this may be run again by itself.
    let script =
        write(Script::ready().mask(judged_bits(memory)), Up, Value::Fixed(0)).each(up.chain(down), pass);
    match thorough {
        // Each pass shows any set of linked cells half of the time.
        true => script.each(
            (0..16).flat_map(|seed| [(Up, Value::Scrambled(seed)), (Down, Value::Scrambled(!seed))]),
            pass,
        ),
        false => script.each(&BACKGROUNDS[1..], |script, &background| {
            write(script, Up, Value::Fixed(background))
                .each([!background, background].map(|byte| (Up, Value::Fixed(byte))), pass)
        }),
    }
}

/// The first and last address of each run of cells.
fn runs(memory: Memory, order: Order) -> Vec<(u8, u8)> {
    match order {
        Up => memory.runs().to_vec(),
        Down => memory.runs().iter().rev().map(|&(first, last)| (last, first)).collect(),
    }
}

/// Every access sets its address: the counter moves on by itself, and a read after a write is invalid.
fn element(script: Script, memory: Memory, background: u8, order: Order, touches: &[Touch]) -> Script {
    script.each(runs(memory, order), |script, (from, to)| {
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
