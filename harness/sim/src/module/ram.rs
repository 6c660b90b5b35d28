//! One controller's DDRAM and CGRAM cells (HD44780U p10, p19), and the faults that act on them.

use lcd_rig_specs::{Address, Memory};
use rand::RngExt;

use super::Random;
use crate::fault::Fault;

const DDRAM_CELLS: usize = 80;
const CGRAM_CELLS: usize = 64;

#[derive(Clone, Copy, Debug)]
enum Defect {
    Stuck { level: bool },
    Transition { level: bool, has_left: bool },
    Coupling { victim: usize },
}

#[derive(Clone, Copy, Debug)]
struct BadBit {
    cell: usize,
    mask: u8,
    defect: Defect,
}

#[derive(Debug)]
pub(super) struct Ram {
    /// DDRAM, then CGRAM.
    cells: [u8; DDRAM_CELLS + CGRAM_CELLS],
    cgram_mask: u8,
    bad_bits: Vec<BadBit>,
}

fn place(memory: Memory, cell: usize) -> usize {
    if memory == Memory::Cgram { DDRAM_CELLS + cell } else { cell }
}

/// Files give addresses as they are in two-line mode.
fn place_of(memory: Memory, address: Address) -> Option<usize> {
    memory.addresses().position(|other| other == address).map(|cell| place(memory, cell))
}

impl Ram {
    /// As the power-on reset leaves it.
    pub(super) fn new(faults: &[Fault], five_bit_cgram: bool) -> Self {
        let bad_bits = faults.iter().filter_map(|fault| {
            let (memory, address, bit, defect) = match *fault {
                Fault::RamStuck { memory, address, bit, level, .. } => {
                    (memory, address, bit, Defect::Stuck { level })
                }
                Fault::RamTransition { memory, address, bit, level, .. } => {
                    (memory, address, bit, Defect::Transition { level, has_left: false })
                }
                Fault::RamCoupling { memory, address, bit, victim, .. } => {
                    (memory, address, bit, Defect::Coupling { victim: place_of(memory, victim)? })
                }
                _ => return None,
            };
            Some(BadBit { cell: place_of(memory, address)?, mask: 1u8.checked_shl(bit.into())?, defect })
        });
        let mut ram = Self {
            cells: std::array::from_fn(|cell| if cell < DDRAM_CELLS { b' ' } else { 0 }),
            cgram_mask: if five_bit_cgram { 0x1F } else { 0xFF },
            bad_bits: bad_bits.collect(),
        };
        (0..ram.cells.len()).for_each(|cell| ram.store(cell, ram.cells[cell]));
        ram
    }

    /// As it is without a reset.
    pub(super) fn scramble(&mut self, random: &mut Random) {
        for cell in 0..self.cells.len() {
            self.cells[cell] = random.random();
            self.store(cell, self.cells[cell]);
        }
    }

    pub(super) fn ddram(&self) -> [u8; DDRAM_CELLS] {
        std::array::from_fn(|cell| self.cells[cell])
    }

    pub(super) fn read(&self, memory: Memory, cell: usize) -> u8 {
        self.cells[place(memory, cell)] & if memory == Memory::Cgram { self.cgram_mask } else { 0xFF }
    }

    pub(super) fn write(&mut self, memory: Memory, cell: usize, byte: u8) {
        let cell = place(memory, cell);
        let before = self.cells[cell];
        self.store(cell, byte);
        let changed = before ^ self.cells[cell];
        for index in 0..self.bad_bits.len() {
            if let BadBit { cell: aggressor, mask, defect: Defect::Coupling { victim } } =
                self.bad_bits[index]
                && aggressor == cell
                && changed & mask != 0
            {
                self.store(victim, self.cells[victim] ^ mask);
            }
        }
    }

    fn store(&mut self, cell: usize, mut byte: u8) {
        let before = self.cells[cell];
        for BadBit { mask, defect, .. } in self.bad_bits.iter_mut().filter(|bad| bad.cell == cell) {
            let forced = match defect {
                Defect::Stuck { level } => Some(*level),
                Defect::Transition { level, has_left } => {
                    *has_left |= (before & *mask != 0) == *level && (byte & *mask != 0) != *level;
                    has_left.then_some(!*level)
                }
                Defect::Coupling { .. } => None,
            };
            if let Some(level) = forced {
                byte = byte & !*mask | if level { *mask } else { 0 };
            }
        }
        self.cells[cell] = byte;
    }
}
