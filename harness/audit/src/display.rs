//! What a controller would hold and show after the instructions of a capture (HD44780U p26 to p31).

use lcd_rig_specs::{Address, BLANK, Font, Instruction, Memory, ONE_LINE_END, Run};

const CELLS: u8 = 80;
const LINE: u8 = 40;

#[derive(Clone, Debug)]
pub(crate) struct Display {
    /// 00-27, then 40-67; or 00-4F in one-line mode.
    pub(crate) ddram: [u8; CELLS as usize],
    pub(crate) on: bool,
    /// Whether a character was written before the capture showed where.
    pub(crate) guessed_address: bool,
    pub(crate) was_shifted: bool,
    /// `None` for a row that the capture does not write.
    cgram: [Option<u8>; 64],
    shows_cursor: bool,
    address_known: bool,
    /// Whether the counter is also where the driver takes it to be.
    address_meant: bool,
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
            was_shifted: false,
            cgram: [None; 64],
            shows_cursor: false,
            address_known: false,
            address_meant: false,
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
    /// HD44780U p23.
    pub(crate) fn power_on(&mut self) {
        let was_shifted = self.was_shifted;
        *self = Self {
            on: false,
            two_lines: false,
            address_known: true,
            address_meant: true,
            was_shifted,
            ..Self::default()
        };
    }

    /// Where the driver means the next byte to go, if the capture shows that.
    pub(crate) fn place(&self) -> Option<(Memory, Address)> {
        self.address_meant.then_some((self.memory, Address(self.counter)))
    }

    /// The controller has missed or mistaken something, so what follows is no mistake of its own.
    pub(crate) fn lose_place(&mut self) {
        self.address_meant = false;
    }

    fn cell(&self, address: u8) -> Option<u8> {
        match self.two_lines {
            true => Memory::Ddram.holds(Address(address)).then_some((address >> 6) * LINE + (address & 0x3F)),
            false => (address <= ONE_LINE_END).then_some(address),
        }
    }

    pub(crate) fn is_defined(&self, address: Address) -> bool {
        self.cell(address.0).is_some()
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
        self.was_shifted = true;
    }

    /// `whole` is false when only the byte's high nibble was recorded.
    pub(crate) fn apply(&mut self, instruction: Instruction, byte: u8, whole: bool) {
        let bit = |mask: u8| byte & mask != 0;
        self.address_meant |= instruction.is_long()
            || matches!(instruction, Instruction::SetCgramAddress | Instruction::SetDdramAddress);
        match instruction {
            Instruction::Clear | Instruction::Home => {
                if instruction == Instruction::Clear {
                    (self.ddram, self.increment) = ([BLANK; CELLS as usize], true);
                }
                (self.memory, self.counter, self.shift, self.address_known) = (Memory::Ddram, 0, 0, true);
            }
            Instruction::EntryMode => (self.increment, self.shifts_on_write) = (bit(0x02), bit(0x01)),
            Instruction::DisplayControl => (self.on, self.shows_cursor) = (bit(0x04), bit(0x02)),
            Instruction::Shift if bit(0x08) => self.slide(!bit(0x04)),
            Instruction::Shift => self.advance(bit(0x04)),
            // Lines that are left open are pulled up.
            Instruction::FunctionSet => self.two_lines = bit(0x08) || !whole,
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
                } else {
                    self.cgram[usize::from(self.counter & 0x3F)] = Some(byte);
                }
                self.advance(self.increment);
            }
        }
    }

    /// The cell that each character of a run shows. In one-line mode the second line is not driven.
    fn cells(&self, run: Run) -> impl Iterator<Item = Option<u8>> {
        let (start, shift, is_driven) = (run.start.0, self.shift, self.two_lines || run.start.0 < 0x40);
        let (base, length) = if self.two_lines { ((start >> 6) * LINE, LINE) } else { (0, CELLS) };
        (0..run.length)
            .map(move |column| is_driven.then_some(base + ((start & 0x3F) + column + shift) % length))
    }

    pub(crate) fn text(&self, run: Run) -> String {
        self.cells(run).map(|cell| cell.map_or(' ', |cell| glyph(self.ddram[usize::from(cell)]))).collect()
    }

    /// One line of a run's dots, counted from the top. Of a font that is only a guess, ASCII alone is drawn.
    pub(crate) fn dots(&self, run: Run, line: usize, font: &Font, font_is_known: bool) -> String {
        let cursor = self
            .cell(self.counter)
            .filter(|_| self.shows_cursor && self.memory == Memory::Ddram && line == 7);
        let row = |cell: Option<u8>| match cell.map(|cell| self.ddram[usize::from(cell)]) {
            None => Some(0),
            Some(_) if cell == cursor => Some(0x1F),
            Some(code @ ..0x10) => self.cgram[usize::from(code & 7) * 8 + line],
            Some(code) => {
                font.dots(code).filter(|_| font_is_known || glyph(code).is_ascii()).map(|dots| dots[line])
            }
        };
        let dots = |row: Option<u8>| {
            (0..5).rev().map(move |bit| row.map_or('?', |row| char::from(b'0' + (row >> bit & 1))))
        };
        self.cells(run).map(row).flat_map(dots).collect()
    }
}

pub(crate) fn glyph(byte: u8) -> char {
    match byte {
        0x00..=0x0F => '▒',
        b' '..=b'}' => byte.into(),
        _ => '·',
    }
}
