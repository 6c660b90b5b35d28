//! The instruction set, as the suite reads the family's datasheets. Pages are those of Hitachi's
//! HD44780U datasheet, ADE-207-272(Z).

use lcd_rig_core::bus::BusWidth;
use lcd_rig_specs::Memory;
pub use lcd_rig_specs::{BLANK, ONE_LINE_END};

pub const CLEAR: u8 = 0x01;
pub const HOME: u8 = 0x02;
pub const DECREMENT: u8 = 0x04;
pub const INCREMENT: u8 = 0x06;
/// Added to an entry mode, shifts the display at each write.
pub const AND_SHIFT: u8 = 0x01;
pub const DISPLAY_OFF: u8 = 0x08;
pub const DISPLAY_ON: u8 = 0x0C;
/// Added to a display control.
pub const CURSOR: u8 = 0x02;
pub const BLINK: u8 = 0x01;
pub const CURSOR_LEFT: u8 = 0x10;
pub const CURSOR_RIGHT: u8 = 0x14;
pub const DISPLAY_LEFT: u8 = 0x18;
pub const DISPLAY_RIGHT: u8 = 0x1C;

/// How many oscillator clocks Clear takes: as many as Home, 1.52 ms at 270 kHz (p24).
pub const CLEAR_CLOCKS: f64 = 410.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineCount {
    One,
    Two,
    /// With the font bit set, which means nothing on two lines (p29).
    TwoWithTallFont,
}

pub const fn function_set(width: BusWidth, lines: LineCount) -> u8 {
    let lines = match lines {
        LineCount::One => 0x00,
        LineCount::Two => 0x08,
        LineCount::TwoWithTallFont => 0x0C,
    };
    0x20 | (matches!(width, BusWidth::Eight) as u8) << 4 | lines
}

pub const fn set_address(memory: Memory, address: u8) -> u8 {
    match memory {
        Memory::Ddram => 0x80 | address,
        Memory::Cgram => 0x40 | address,
    }
}

/// The bits of a cell that are judged. Only the low five of CGRAM show, and some controllers keep no more.
pub const fn judged_bits(memory: Memory) -> u8 {
    match memory {
        Memory::Ddram => 0xFF,
        Memory::Cgram => 0x1F,
    }
}

/// The bits of a status byte that hold an address in this memory.
pub const fn counter_bits(memory: Memory) -> u8 {
    match memory {
        Memory::Ddram => 0x7F,
        Memory::Cgram => 0x3F,
    }
}

/// Address, byte written there, and the counter afterwards. Each rung carries into the next bit of
/// the counter, so no rearrangement of the data lines gives the same answers. The addresses are
/// defined for one line and for two (p29).
pub const LADDER: [(u8, u8, u8); 7] = [
    (0x00, 0x55, 0x01),
    (0x01, 0xAA, 0x02),
    (0x03, 0x33, 0x04),
    (0x07, 0xCC, 0x08),
    (0x0F, 0x0F, 0x10),
    (0x1F, 0xF0, 0x20),
    (0x41, 0x69, 0x42),
];
