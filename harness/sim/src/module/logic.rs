//! One controller behind its bus interface: nibble phase, instructions and the address counter (HD44780U p22 to p31).

use lcd_rig_specs::{Controller, Instruction, Lines, Memory, Millivolts, Spec};
use rand::RngExt;

use super::busy::Busy;
use super::clock::Clock;
use super::ram::Ram;
use super::{Output, Random};
use crate::fault::Fault;
use crate::form::Form;
use crate::glass::{Crossing, Rom};
use crate::quirk::Quirk;
use crate::time::Picos;
use crate::unit::Unit;

/// tADD, from the busy flag's fall to the counter's change: 1.5 clocks (HD44780U p25).
const COUNTER_LAG_CLOCKS: f64 = 1.5;
const LINE_LENGTH: u8 = 40;

/// The first nibble of a byte on a 4-bit bus.
#[derive(Clone, Copy, Debug)]
struct HalfByte {
    bits: u8,
    while_busy: bool,
}

#[derive(Debug)]
pub(super) struct Logic {
    clock: Clock,
    busy: Busy,
    counter_lag_clocks: f64,
    low_nibble_first: bool,
    late_read_register: bool,
    locks_line_count: bool,
    silent_until: Picos,
    faults: Vec<Fault>,
    ram: Ram,

    four_bits: bool,
    two_lines: bool,
    /// Whether anything but Function set has run.
    started: bool,
    increment: bool,
    entry_shift: bool,
    display_on: bool,
    /// Whether the cursor or its blinking is on. Either is drawn as a steady underline.
    cursor_on: bool,
    pub(super) written_at: Picos,
    /// How far the display is shifted to the left.
    shift: u8,
    memory: Memory,
    counter: u8,
    data_register: u8,
    /// What reads show of the counter and the data register until `settled_at`.
    old: (u8, u8),
    settled_at: Picos,
    half: Option<HalfByte>,
}

fn decode(byte: u8) -> Option<Instruction> {
    use Instruction::*;
    let by_highest_bit =
        [Clear, Home, EntryMode, DisplayControl, Shift, FunctionSet, SetCgramAddress, SetDdramAddress];
    byte.checked_ilog2().map(|bit| by_highest_bit[bit as usize])
}

impl Logic {
    pub(super) fn new(
        spec: &Spec,
        unit: &Unit,
        controller: Controller,
        now: Picos,
        random: &mut Random,
    ) -> Self {
        let faults: Vec<_> =
            unit.faults.iter().filter(|fault| fault.controller() == Some(controller)).copied().collect();
        let stuck = faults.iter().find_map(|fault| match fault {
            Fault::BusyStuck { level, .. } => Some(*level),
            _ => None,
        });
        let reset_ends = now + unit.reset().into();
        let mut logic = Self {
            clock: Clock::new(spec, unit, controller, random),
            busy: Busy::new(unit, stuck, reset_ends),
            counter_lag_clocks: unit.counter_lag_clocks.unwrap_or(COUNTER_LAG_CLOCKS),
            low_nibble_first: unit.has(Quirk::StatusLowNibbleFirst),
            late_read_register: unit.has(Quirk::LateReadRegister),
            locks_line_count: unit.has(Quirk::LineCountLocked),
            silent_until: if unit.has(Quirk::SilentReset) { reset_ends } else { now },
            ram: Ram::new(&faults, unit.has(Quirk::CgramFiveBits)),
            faults,
            four_bits: false,
            two_lines: false,
            started: false,
            increment: true,
            entry_shift: false,
            display_on: false,
            cursor_on: false,
            written_at: now,
            shift: 0,
            memory: Memory::Ddram,
            counter: 0,
            data_register: b' ',
            old: (0, b' '),
            settled_at: now,
            half: None,
        };
        if unit.has(Quirk::NoReset) {
            logic.scramble(random);
        }
        logic
    }

    fn scramble(&mut self, random: &mut Random) {
        [self.four_bits, self.two_lines, self.started, self.increment, self.entry_shift] = random.random();
        (self.counter, self.data_register) = (random.random_range(0..0x80), random.random());
        self.shift = random.random_range(0..LINE_LENGTH);
        if self.four_bits && random.random() {
            self.half = Some(HalfByte { bits: random.random::<u8>() & 0xF0, while_busy: false });
        }
        self.ram.scramble(random);
        (self.display_on, self.cursor_on) = (self.data_register & 1 == 1, self.data_register & 2 == 2);
    }

    pub(super) fn set_supply(&mut self, unit: &Unit, supply: Millivolts) {
        self.clock.set_supply(unit, supply);
    }

    pub(super) fn ddram(&self) -> [u8; 80] {
        self.ram.ddram()
    }

    /// Whether it drives the dot at this crossing on. With one line, the second eight commons are not driven (p11).
    pub(super) fn selects(&self, Crossing { common, segment, .. }: Crossing, rom: &Rom) -> bool {
        let (line, row) = (common / 8, common % 8);
        let length = usize::from(LINE_LENGTH) * if self.two_lines { 1 } else { 2 };
        if !self.display_on || line > usize::from(self.two_lines) {
            return false;
        }
        let cell = line * length + (segment / 5 + usize::from(self.shift)) % length;
        let dots = match self.ram.read(Memory::Ddram, cell) {
            _ if self.cursor_on && row == 7 && self.memory == Memory::Ddram && self.cell() == Some(cell) => {
                0x1F
            }
            code @ ..0x10 => self.ram.read(Memory::Cgram, usize::from(code % 8) * 8 + row),
            code => rom.dots(code)[row],
        };
        dots >> (4 - segment % 5) & 1 == 1
    }

    /// What a read strobe puts on the bus, and when the busy flag in it may next change.
    pub(super) fn present(&self, now: Picos, data: bool, random: &mut Random) -> (Output, Picos) {
        if now < self.silent_until {
            return (Output::default(), Picos::NEVER);
        }
        let (settled, (old_counter, old_data)) = (now >= self.settled_at, self.old);
        let (byte, changes_at) = if data {
            (if settled || !self.late_read_register { self.data_register } else { old_data }, Picos::NEVER)
        } else {
            let (busy, changes_at) = self.busy.flag(now, random);
            (u8::from(busy) << 7 | if settled { self.counter } else { old_counter }, changes_at)
        };
        let low = self.four_bits && self.half.is_some() != (self.low_nibble_first && !data);
        let driven = Lines::from_data(if self.four_bits { 0xF0 } else { 0xFF });
        (Output { driven, levels: Lines::from_data(if low { byte << 4 } else { byte }) }, changes_at)
    }

    /// Takes a strobe that ended at `now`. `written` is `None` for a read.
    pub(super) fn strobe(&mut self, now: Picos, data: bool, written: Option<u8>, random: &mut Random) {
        let mut busy = !self.busy.accepts(now);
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
        let Some(instruction) = instruction.filter(|instruction| !busy && !self.ignores(*instruction)) else {
            return;
        };
        if instruction == Instruction::FunctionSet && self.refuses_function_set(byte) {
            return;
        }
        let duration = self.clock.duration(now, instruction, |form| self.is_form(form, byte), random);
        self.busy.start(now, duration, &self.clock);
        self.old = (self.counter, self.data_register);
        self.settled_at = self.busy.until + self.clock.clocks(self.counter_lag_clocks);
        self.started |= instruction != Instruction::FunctionSet;
        if written.is_some() {
            self.written_at = now;
        }
        self.execute(instruction, byte);
    }

    fn refuses_function_set(&self, byte: u8) -> bool {
        let (four_bits, two_lines) = (byte & 0x10 == 0, byte & 0x08 != 0);
        self.locks_line_count && self.started && four_bits == self.four_bits && two_lines != self.two_lines
    }

    /// Whether this byte, taken as the form's instruction, has that form.
    fn is_form(&self, form: Form, byte: u8) -> bool {
        match form {
            Form::ClearAfterShift | Form::HomeAfterShift => self.shift != 0,
            Form::EntryModeWithShift => byte & 0x01 != 0,
            Form::CursorOn => byte & 0x02 != 0,
            Form::CursorLeft => byte & 0x0C == 0,
            Form::DisplayShift => byte & 0x08 != 0,
            Form::OneLine => byte & 0x08 == 0,
            Form::SecondLineAddress => byte & 0x40 != 0,
            Form::CgramWrite | Form::CgramRead => self.memory == Memory::Cgram,
            Form::DecrementingWrite | Form::DecrementingRead => !self.increment,
            Form::ShiftingWrite => self.entry_shift && self.memory == Memory::Ddram,
            Form::SecondLineWrite => self.memory == Memory::Ddram && self.counter >= 0x40,
            Form::FourBitWrite => self.four_bits,
        }
    }

    fn ignores(&self, wanted: Instruction) -> bool {
        self.faults.iter().any(
            |fault| matches!(fault, Fault::IgnoredInstruction { instruction, .. } if *instruction == wanted),
        )
    }

    fn execute(&mut self, instruction: Instruction, byte: u8) {
        let bit = |n: u8| byte >> n & 1 == 1;
        match instruction {
            Instruction::Clear => {
                (0..80).for_each(|cell| self.ram.write(Memory::Ddram, cell, b' '));
                (self.memory, self.counter, self.shift, self.increment) = (Memory::Ddram, 0, 0, true);
            }
            Instruction::Home => (self.memory, self.counter, self.shift) = (Memory::Ddram, 0, 0),
            Instruction::EntryMode => (self.increment, self.entry_shift) = (bit(1), bit(0)),
            Instruction::DisplayControl => (self.display_on, self.cursor_on) = (bit(2), bit(1) || bit(0)),
            Instruction::Shift if bit(3) => self.shift_display(!bit(2)),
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
                if self.entry_shift && self.memory == Memory::Ddram {
                    self.shift_display(self.increment);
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

    fn shift_display(&mut self, left: bool) {
        self.shift = (self.shift + if left { 1 } else { LINE_LENGTH - 1 }) % LINE_LENGTH;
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
