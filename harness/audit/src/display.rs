//! What a controller would hold and show after the instructions of a capture.

use lcd_rig_specs::{Address, BLANK, Instruction, Memory, ONE_LINE_END};

const CELLS: u8 = 80;
const LINE: u8 = 40;

#[derive(Clone, Debug)]
pub(super) struct Display {
    /// 00-27, then 40-67; or 00-4F in one-line mode.
    pub(super) ddram: [u8; CELLS as usize],
    pub(super) on: bool,
    /// Whether a character was written before the capture showed where.
    pub(super) guessed_address: bool,
    address_known: bool,
    two_lines: bool,
    increment: bool,
    shifts_on_write: bool,
    /// How far the display has moved to the left, modulo 80.
    shift: u8,
    memory: Memory,
    counter: u8,
}

impl Default for Display {
    /// As most products leave it, for a capture that misses the initialisation.
    fn default() -> Self {
        Self {
            ddram: [BLANK; CELLS as usize],
            on: true,
            guessed_address: false,
            address_known: false,
            two_lines: true,
            increment: true,
            shifts_on_write: false,
            shift: 0,
            memory: Memory::Ddram,
            counter: 0,
        }
    }
}

impl Display {
    fn cell(&self, address: u8) -> Option<u8> {
        match self.two_lines {
            true => Memory::Ddram.holds(Address(address)).then_some((address >> 6) * LINE + (address & 0x3F)),
            false => (address <= ONE_LINE_END).then_some(address),
        }
    }

    pub(super) fn is_defined(&self, address: u8) -> bool {
        self.cell(address).is_some()
    }

    fn advance(&mut self, forwards: bool) {
        let step = if forwards { 1 } else { CELLS - 1 };
        self.counter = match self
            .cell(self.counter)
            .filter(|_| self.memory == Memory::Ddram)
            .map(|cell| (cell + step) % CELLS)
        {
            Some(next) if self.two_lines => (next / LINE) << 6 | (next % LINE),
            Some(next) => next,
            None => self.counter.wrapping_add_signed(if forwards { 1 } else { -1 }) & 0x7F,
        };
    }

    fn slide(&mut self, leftwards: bool) {
        self.shift = (self.shift + if leftwards { 1 } else { CELLS - 1 }) % CELLS;
    }

    /// `whole` is false when only the byte's high nibble was recorded.
    pub(super) fn apply(&mut self, instruction: Instruction, byte: u8, whole: bool) {
        let bit = |mask: u8| byte & mask != 0;
        match instruction {
            Instruction::Clear | Instruction::Home => {
                if instruction == Instruction::Clear {
                    (self.ddram, self.increment) = ([BLANK; CELLS as usize], true);
                }
                (self.memory, self.counter, self.shift, self.address_known) = (Memory::Ddram, 0, 0, true);
            }
            Instruction::EntryMode => (self.increment, self.shifts_on_write) = (bit(0x02), bit(0x01)),
            Instruction::DisplayControl => self.on = bit(0x04),
            Instruction::Shift if bit(0x08) => self.slide(!bit(0x04)),
            Instruction::Shift => self.advance(bit(0x04)),
            Instruction::FunctionSet if whole => self.two_lines = bit(0x08),
            Instruction::FunctionSet => {}
            Instruction::SetCgramAddress => (self.memory, self.counter) = (Memory::Cgram, byte & 0x3F),
            Instruction::SetDdramAddress => {
                (self.memory, self.counter, self.address_known) = (Memory::Ddram, byte & 0x7F, true)
            }
            Instruction::ReadData => self.advance(self.increment),
            Instruction::WriteData => {
                if self.memory == Memory::Ddram {
                    self.cell(self.counter).into_iter().for_each(|cell| self.ddram[usize::from(cell)] = byte);
                    self.guessed_address |= !self.address_known;
                    if self.shifts_on_write {
                        self.slide(self.increment);
                    }
                }
                self.advance(self.increment);
            }
        }
    }

    /// The characters of a row that starts at this address. In one-line mode the second line is not driven.
    pub(super) fn row(&self, start: u8, columns: u8) -> String {
        let (base, length) = if self.two_lines { ((start >> 6) * LINE, LINE) } else { (0, CELLS) };
        let byte =
            |column: u8| self.ddram[usize::from(base + ((start & 0x3F) + column + self.shift) % length)];
        (0..columns)
            .map(|column| if self.two_lines || start < 0x40 { glyph(byte(column)) } else { ' ' })
            .collect()
    }
}

pub(super) fn glyph(byte: u8) -> char {
    match byte {
        0x00..=0x0F => '▒',
        b' '..=b'}' => byte.into(),
        _ => '·',
    }
}
