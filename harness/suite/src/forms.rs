//! Each instruction in each form that could take another time or have another effect.

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::Access;
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Instruction;
use lcd_rig_specs::Memory::{self, Cgram, Ddram};

use crate::hd44780::*;
use crate::pace::Pacing;
use crate::script::Script;

/// Where forms work: addresses with two good cells on each side.
#[derive(Clone, Copy, Debug)]
pub struct Places {
    pub ddram: u8,
    pub second_line: u8,
    pub cgram: u8,
}

impl Places {
    /// Before the memory has been tested.
    pub const USUAL: Self = Self { ddram: 0x05, second_line: 0x45, cgram: 0x05 };
}

#[derive(Clone, Copy, Debug)]
pub struct Form {
    /// It completes "the slowest is", and is empty for the plain form.
    pub name: &'static str,
    pub access: Access,
    /// The entry mode, the address and the display's shift to the left that it starts from.
    pub mode: u8,
    pub start: (Memory, u8),
    shift: i8,
    /// Whether it starts with no cell blank.
    filled: bool,
}

impl Form {
    fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    fn at(self, memory: Memory, address: u8) -> Self {
        Self { start: (memory, address), ..self }
    }

    fn in_mode(self, mode: u8) -> Self {
        Self { mode, ..self }
    }

    fn shifted(self, shift: i8) -> Self {
        Self { shift, ..self }
    }

    fn code(&self) -> Option<u8> {
        match self.access {
            Access::Write(Register::Instruction, code) => Some(code),
            _ => None,
        }
    }

    /// The line count, if it is a Function set.
    fn line_count(&self) -> Option<LineCount> {
        [LineCount::One, LineCount::Two]
            .into_iter()
            .find(|lines| self.code() == Some(function_set(BusWidth::Eight, *lines)))
    }

    /// The entry mode afterwards. Clear sets increment (p26).
    fn mode_after(&self) -> u8 {
        match self.code() {
            Some(CLEAR) => self.mode | INCREMENT,
            Some(mode @ DECREMENT..DISPLAY_OFF) => mode,
            _ => self.mode,
        }
    }

    /// How a data read or write moves the counter afterwards (p26).
    pub fn step(&self) -> i8 {
        if self.mode_after() & INCREMENT == INCREMENT { 1 } else { -1 }
    }

    /// What the counter selects afterwards (p24, p27, p29, p31).
    pub fn end(&self) -> (Memory, u8) {
        let (memory, address) = self.start;
        match self.code() {
            None => (memory, address.wrapping_add_signed(self.step())),
            Some(CLEAR..DECREMENT) => (Ddram, 0),
            Some(CURSOR_LEFT..CURSOR_RIGHT) => (memory, address - 1),
            Some(CURSOR_RIGHT..DISPLAY_LEFT) => (memory, address + 1),
            Some(code @ 0x40..0x80) => (Cgram, code & 0x3F),
            Some(code @ 0x80..) => (Ddram, code & 0x7F),
            Some(_) => self.start,
        }
    }

    /// Sets the form up, runs `body`, and restores the entry mode and the line count.
    pub fn around(&self, script: Script, pacing: &Pacing, body: impl FnOnce(Script) -> Script) -> Script {
        let mut script = script;
        if self.filled {
            script = script.each(Ddram.runs(), |script, &(first, last)| {
                script.go_to(Ddram, first).repeat(first, last, |script| script.write(!BLANK))
            });
        }
        let shift = if self.shift > 0 { DISPLAY_LEFT } else { DISPLAY_RIGHT };
        script = match self.shift.unsigned_abs() {
            0 => script,
            1 => script.command(shift),
            count => script.repeat(1, count, |script| script.command(shift)),
        };
        if self.mode != INCREMENT {
            script = script.command(self.mode);
        }
        script = script.go_to(self.start.0, self.start.1);
        // Function set may only follow a change of width (p27).
        if let Some(lines) = self.line_count() {
            script = script.finish(pacing).set_line_count(lines, pacing);
        }
        script = body(script);
        if self.line_count() == Some(LineCount::One) {
            script = script.finish(pacing).set_line_count(LineCount::Two, pacing);
        }
        if self.mode_after() != INCREMENT { script.command(INCREMENT) } else { script }
    }

    /// The instruction itself, after a poll. What a read gives is not looked at.
    pub fn send(&self, script: Script) -> Script {
        match self.access {
            Access::Write(Register::Instruction, code) => script.command(code),
            Access::Write(Register::Data, byte) => script.write(byte),
            Access::ReadData => script.keep(Register::Data),
        }
    }

    /// Whether the datasheet says where a write after it leaves the counter. It does not for a step down from 0.
    pub fn can_be_followed(&self) -> bool {
        self.end().1 > 0 || self.step() > 0
    }

    /// The instruction itself with no poll, and a `wait`.
    pub fn send_blind(&self, script: Script) -> Script {
        match self.access {
            Access::Write(register, byte) => script.blind(register, byte, Micros(0)),
            Access::ReadData => script.keep_blind(Register::Data),
        }
    }

    /// Expects the counter where the form and one write after it leave it.
    pub fn expect_followed(&self, script: Script) -> Script {
        let (memory, address) = self.end();
        let address = address.wrapping_add_signed(self.step());
        match memory {
            Ddram => script.expect_counter(address),
            Cgram => script.mask(counter_bits(Cgram)).expect_counter(address).mask(0xFF),
        }
    }
}

/// Those of [`of`] that a write can follow.
pub fn followable(instruction: Instruction, places: Places) -> impl Iterator<Item = Form> {
    of(instruction, places).into_iter().filter(Form::can_be_followed)
}

/// The plain form comes first.
pub fn of(instruction: Instruction, places: Places) -> Vec<Form> {
    let Places { ddram, second_line, cgram } = places;
    let plain =
        |access| Form { name: "", access, mode: INCREMENT, start: (Ddram, ddram), shift: 0, filled: false };
    let code = |code| plain(Access::Write(Register::Instruction, code));
    let of_data = |form: Form| {
        vec![
            form,
            form.named("decrementing").in_mode(DECREMENT),
            form.named("with entry shift").in_mode(INCREMENT | AND_SHIFT),
            form.named("decrementing with entry shift").in_mode(DECREMENT | AND_SHIFT),
            form.named("on the second line, after a display shift").at(Ddram, second_line).shifted(1),
            form.named("in CGRAM").at(Cgram, cgram),
            form.named("in CGRAM, decrementing").at(Cgram, cgram).in_mode(DECREMENT),
            form.named("in CGRAM, with entry shift")
                .at(Cgram, cgram)
                .in_mode(INCREMENT | AND_SHIFT)
                .shifted(-1),
        ]
    };
    match instruction {
        Instruction::Clear => vec![
            code(CLEAR),
            Form { filled: true, ..code(CLEAR) }
                .named("of a full memory, after a shift to the right")
                .at(Ddram, second_line)
                .in_mode(DECREMENT | AND_SHIFT)
                .shifted(-1),
            code(CLEAR).named("from CGRAM, after a shift to the left").at(Cgram, cgram).shifted(1),
        ],
        Instruction::Home => vec![
            code(HOME),
            code(HOME)
                .named("from the second line, after a shift to the right")
                .at(Ddram, second_line)
                .in_mode(INCREMENT | AND_SHIFT)
                .shifted(-1),
            code(HOME).named("from CGRAM, after a shift to the left").at(Cgram, cgram).shifted(1),
            code(HOME | 0x01)
                .named("as 0x03, decrementing, after a shift of half a line")
                .in_mode(DECREMENT)
                .shifted(20),
        ],
        Instruction::EntryMode => vec![
            code(INCREMENT),
            code(DECREMENT).named("decrement"),
            code(INCREMENT | AND_SHIFT).named("increment with shift, in CGRAM").at(Cgram, cgram),
            code(DECREMENT | AND_SHIFT).named("decrement with shift"),
        ],
        Instruction::DisplayControl => vec![
            code(DISPLAY_ON),
            code(DISPLAY_OFF).named("display off"),
            code(DISPLAY_ON | CURSOR).named("cursor on, decrementing").in_mode(DECREMENT),
            code(DISPLAY_ON | BLINK).named("blink on, in CGRAM").at(Cgram, cgram),
            code(DISPLAY_ON | CURSOR | BLINK).named("cursor and blink on"),
        ],
        Instruction::Shift => vec![
            code(CURSOR_RIGHT),
            code(CURSOR_LEFT).named("cursor left"),
            code(DISPLAY_LEFT).named("display left"),
            // The low two bits mean nothing (p24).
            code(CURSOR_RIGHT | 0x03)
                .named("cursor right on the second line, after a display shift")
                .at(Ddram, second_line),
            code(CURSOR_LEFT | 0x03)
                .named("cursor left on the second line, decrementing")
                .at(Ddram, second_line)
                .in_mode(DECREMENT),
            code(DISPLAY_RIGHT | 0x03).named("display right").at(Ddram, second_line),
        ],
        Instruction::FunctionSet => vec![
            code(function_set(BusWidth::Eight, LineCount::Two)),
            code(function_set(BusWidth::Eight, LineCount::One)).named("for one line"),
        ],
        Instruction::SetCgramAddress => vec![
            code(set_address(Cgram, cgram)).at(Ddram, second_line),
            code(set_address(Cgram, cgram + 1))
                .named("from CGRAM, decrementing")
                .at(Cgram, cgram)
                .in_mode(DECREMENT),
        ],
        Instruction::SetDdramAddress => vec![
            code(set_address(Ddram, ddram + 1)),
            code(set_address(Ddram, second_line))
                .named("on the second line, after a display shift")
                .shifted(1),
            code(set_address(Ddram, ddram + 1))
                .named("from CGRAM, decrementing")
                .at(Cgram, cgram)
                .in_mode(DECREMENT)
                .shifted(-1),
        ],
        Instruction::WriteData => of_data(plain(Access::Write(Register::Data, 0x15))),
        Instruction::ReadData => of_data(plain(Access::ReadData)),
    }
}
