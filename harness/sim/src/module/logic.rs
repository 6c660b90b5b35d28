//! One controller behind its bus interface: nibble phase, instructions, the counter and the busy flag.

use lcd_rig_specs::{Controller, Instruction, Lines, Memory, Nanos, Spec};

use super::Output;
use super::ram::Ram;
use crate::fault::Fault;
use crate::time::Picos;
use crate::unit::{Quirk, Unit};

const POWER_ON_RESET: Picos = Picos::millis(10);
/// The address counter changes this many oscillator clocks after the busy flag clears.
const COUNTER_LAG_CLOCKS: f64 = 1.5;

/// The first nibble of a byte on a 4-bit bus.
#[derive(Clone, Copy, Debug)]
struct HalfByte {
    bits: u8,
    while_busy: bool,
}

#[derive(Debug)]
pub(super) struct Logic {
    execution: [Picos; 10],
    counter_lag: Picos,
    low_nibble_first: bool,
    faults: Vec<Fault>,
    busy_stuck: Option<bool>,
    ram: Ram,

    four_bits: bool,
    two_lines: bool,
    increment: bool,
    memory: Memory,
    counter: u8,
    /// What a status read shows until the counter has caught up.
    old_counter: u8,
    data_register: u8,
    half: Option<HalfByte>,
    ready_at: Picos,
}

fn decode(byte: u8) -> Option<Instruction> {
    use Instruction::*;
    let by_highest_bit =
        [Clear, Home, EntryMode, DisplayControl, Shift, FunctionSet, SetCgramAddress, SetDdramAddress];
    byte.checked_ilog2().map(|bit| by_highest_bit[bit as usize])
}

impl Logic {
    pub(super) fn new(spec: &Spec, unit: &Unit, controller: Controller, now: Picos) -> Self {
        let faults: Vec<_> =
            unit.faults.iter().filter(|fault| fault.controller() == Some(controller)).copied().collect();
        Self {
            execution: Instruction::ALL
                .map(|instruction| unit.execution(spec, controller, instruction).into()),
            counter_lag: Nanos(COUNTER_LAG_CLOCKS * 1e6 / unit.oscillator(controller).0).into(),
            low_nibble_first: unit.quirks.contains(&Quirk::StatusLowNibbleFirst),
            busy_stuck: faults.iter().find_map(|fault| match fault {
                Fault::BusyStuck { level, .. } => Some(*level),
                _ => None,
            }),
            ram: Ram::new(&faults, unit.quirks.contains(&Quirk::CgramFiveBits)),
            faults,
            four_bits: false,
            two_lines: false,
            increment: true,
            memory: Memory::Ddram,
            counter: 0,
            old_counter: 0,
            data_register: b' ',
            half: None,
            ready_at: now + POWER_ON_RESET,
        }
    }

    pub(super) fn ready_at(&self) -> Picos {
        self.ready_at
    }

    pub(super) fn ddram(&self) -> [u8; 80] {
        self.ram.ddram()
    }

    /// What a read strobe puts on the bus.
    pub(super) fn present(&self, now: Picos, data: bool) -> Output {
        let busy = self.busy_stuck.unwrap_or(now < self.ready_at);
        let byte = if data { self.data_register } else { u8::from(busy) << 7 | self.shown_counter(now) };
        if !self.four_bits {
            return Output { driven: Lines::DATA, levels: Lines::from_data(byte) };
        }
        let low = self.half.is_some() != (self.low_nibble_first && !data);
        Output {
            driven: Lines::from_data(0xF0),
            levels: Lines::from_data(if low { byte << 4 } else { byte }),
        }
    }

    fn shown_counter(&self, now: Picos) -> u8 {
        if now < self.ready_at + self.counter_lag { self.old_counter } else { self.counter }
    }

    /// Takes a strobe that ended at `now`. `written` is `None` for a read.
    pub(super) fn strobe(&mut self, now: Picos, data: bool, written: Option<u8>) {
        let mut busy = now < self.ready_at;
        let mut byte = written.unwrap_or(0xFF);
        if self.four_bits {
            let Some(first) = self.half.take() else {
                self.half = Some(HalfByte { bits: byte & 0xF0, while_busy: busy });
                return;
            };
            (byte, busy) = (first.bits | byte >> 4, busy || first.while_busy);
        }
        let instruction = match (data, written) {
            (false, None) => None,
            (false, Some(_)) => decode(byte),
            (true, None) => Some(Instruction::ReadData),
            (true, Some(_)) => Some(Instruction::WriteData),
        };
        if let Some(instruction) = instruction.filter(|instruction| !busy && !self.ignores(*instruction)) {
            self.old_counter = self.counter;
            self.execute(instruction, byte);
            self.ready_at = now + self.execution[instruction as usize];
        }
    }

    fn ignores(&self, wanted: Instruction) -> bool {
        self.faults.iter().any(
            |fault| matches!(fault, Fault::IgnoredInstruction { instruction, .. } if *instruction == wanted),
        )
    }

    /// The display's shift and its on/off bits change only the glass, so they are not kept.
    fn execute(&mut self, instruction: Instruction, byte: u8) {
        let bit = |n: u8| byte >> n & 1 == 1;
        match instruction {
            Instruction::Clear => {
                (0..80).for_each(|cell| self.ram.write(Memory::Ddram, cell, b' '));
                (self.memory, self.counter, self.increment) = (Memory::Ddram, 0, true);
            }
            Instruction::Home => (self.memory, self.counter) = (Memory::Ddram, 0),
            Instruction::EntryMode => self.increment = bit(1),
            Instruction::DisplayControl => {}
            Instruction::Shift if bit(3) => {}
            Instruction::Shift => {
                self.step(bit(2));
                if self.memory == Memory::Ddram {
                    self.prefetch();
                }
            }
            Instruction::FunctionSet => (self.four_bits, self.two_lines) = (!bit(4), bit(3)),
            Instruction::SetCgramAddress => self.select(Memory::Cgram, byte & 0x3F),
            Instruction::SetDdramAddress => self.select(Memory::Ddram, byte & 0x7F),
            Instruction::WriteData => {
                if let Some(cell) = self.cell() {
                    self.ram.write(self.memory, cell, byte);
                }
                // Nothing is fetched, which is why the first read after a write is invalid.
                self.data_register = byte;
                self.step(self.increment);
            }
            Instruction::ReadData => {
                self.step(self.increment);
                self.prefetch();
            }
        }
    }

    fn select(&mut self, selected: Memory, set: u8) {
        let alias = self.faults.iter().find_map(|fault| match *fault {
            Fault::AddressAlias { memory, address, lands_on, .. }
                if (memory, address.0) == (selected, set) =>
            {
                Some(lands_on.0)
            }
            _ => None,
        });
        (self.memory, self.counter) = (selected, alias.unwrap_or(set));
        self.prefetch();
    }

    /// The cell that the counter selects. An undefined address selects none.
    fn cell(&self) -> Option<usize> {
        let counter = usize::from(self.counter);
        match (self.memory, self.two_lines, counter) {
            (Memory::Cgram, ..) | (Memory::Ddram, false, ..0x50) | (Memory::Ddram, true, ..0x28) => {
                Some(counter)
            }
            (Memory::Ddram, true, 0x40..0x68) => Some(counter - 0x40 + 40),
            _ => None,
        }
    }

    fn prefetch(&mut self) {
        self.data_register = self.cell().map_or(b' ', |cell| self.ram.read(self.memory, cell));
    }

    fn step(&mut self, up: bool) {
        let plain = if up { self.counter.wrapping_add(1) } else { self.counter.wrapping_sub(1) };
        self.counter = match (self.memory, self.two_lines, self.counter, up) {
            (Memory::Cgram, ..) => plain & 0x3F,
            (_, true, 0x27, true) => 0x40,
            (_, true, 0x40, false) => 0x27,
            (_, true, 0x67, true) | (_, false, 0x4F, true) => 0x00,
            (_, true, 0x00, false) => 0x67,
            (_, false, 0x00, false) => 0x4F,
            _ => plain & 0x7F,
        };
    }
}
