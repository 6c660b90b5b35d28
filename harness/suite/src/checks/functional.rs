//! Documented behaviour at safe timings. Each check is a script that must read back clean.
//! To add one, write its script and list it in [`ALL`].

use lcd_rig_core::bus::{BusWidth, Controller, Controllers};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_reports::record::{Function, Subject};
use lcd_rig_specs::Instruction;
use lcd_rig_specs::Memory::{Cgram, Ddram};

use crate::case::{Case, Step};
use crate::hd44780::*;
use crate::script::Script;

pub const NEEDS_DDRAM: &str = "it needs all of DDRAM, which has a fault";

pub struct Behaviour {
    pub subject: Subject,
    pub width: BusWidth,
    /// Whether it uses all of DDRAM, and not just the cells that are known to be good.
    whole_ddram: bool,
    script: fn(Script, &Cells) -> Script,
}

/// Where a check may write: the first of a run of good cells in each memory.
pub struct Cells<'a> {
    case: &'a Case<'a>,
    ddram: u8,
    cgram: u8,
}

const fn check(subject: Subject, width: BusWidth, script: fn(Script, &Cells) -> Script) -> Behaviour {
    Behaviour { subject, width, whole_ddram: false, script }
}

const fn effect(instruction: Instruction, script: fn(Script, &Cells) -> Script) -> Behaviour {
    check(Subject::Effect(instruction), BusWidth::Eight, script)
}

const fn function(function: Function, width: BusWidth, script: fn(Script, &Cells) -> Script) -> Behaviour {
    check(Subject::Function(function), width, script)
}

const fn on_all_of_ddram(behaviour: Behaviour) -> Behaviour {
    Behaviour { whole_ddram: true, ..behaviour }
}

/// In the order in which they run. The first check of each width switches to it.
pub const ALL: &[Behaviour] = &[
    function(Function::Initialisation, BusWidth::Four, |s, cells| initialises(s, cells, BusWidth::Four)),
    function(Function::ReadBack, BusWidth::Four, reads_back),
    function(Function::Resynchronisation, BusWidth::Four, resynchronises_from_mid_byte),
    function(Function::Initialisation, BusWidth::Eight, |s, cells| initialises(s, cells, BusWidth::Eight)),
    function(Function::ReadBack, BusWidth::Eight, reads_back),
    function(Function::DataLines, BusWidth::Eight, walks_ones_and_zeros),
    on_all_of_ddram(function(Function::Rows, BusWidth::Eight, holds_every_character_of_the_map)),
    on_all_of_ddram(function(Function::LineWrap, BusWidth::Eight, wraps_to_the_second_line)),
    on_all_of_ddram(effect(Instruction::Clear, clear_blanks_and_increments)),
    effect(Instruction::Home, home_keeps_ddram),
    effect(Instruction::EntryMode, entry_mode_sets_the_direction),
    effect(Instruction::DisplayControl, display_control_touches_nothing_else),
    effect(Instruction::Shift, shift_moves_only_the_cursor),
    on_all_of_ddram(effect(Instruction::FunctionSet, one_line_is_eighty_cells)),
    effect(Instruction::SetCgramAddress, cgram_is_apart_from_ddram),
    effect(Instruction::SetDdramAddress, setting_an_address_prefetches),
    effect(Instruction::WriteData, a_write_advances_the_counter),
    effect(Instruction::ReadData, a_read_advances_and_keeps_the_cell),
];

fn initialises(script: Script, cells: &Cells, width: BusWidth) -> Script {
    let at = cells.ddram;
    let script = script.initialise(width, &cells.case.pacing).go_to(Ddram, at).expect_counter(at);
    script.write(0xC5 + u8::from(width)).go_to(Ddram, at).expect(0xC5 + u8::from(width))
}

/// A lone nibble 0 is the worst case: the first nibble of the remedy completes it to a Home.
fn resynchronises_from_mid_byte(script: Script, cells: &Cells) -> Script {
    initialises(
        script.go_to(Ddram, cells.ddram).write(BLANK).op(Op::Ready).op(Op::Nibble(0)),
        cells,
        BusWidth::Four,
    )
}

/// Two passes, each the complement of the other, so that old contents cannot pass.
fn reads_back(script: Script, cells: &Cells) -> Script {
    script.each([(Ddram, cells.ddram), (Cgram, cells.cgram)], |script, (memory, at)| {
        script.mask(judged_bits(memory)).each([(0, 7, 0x5C), (7, 0, 0x9C)], |script, (first, last, base)| {
            let value = Value::Indexed(base);
            let script =
                script.go_to(memory, at).repeat(first, last, |script| script.write_as(value, Pace::Polled));
            script.go_to(memory, at).repeat(first, last, |script| script.expect_as(value, Pace::Polled))
        })
    })
}

fn walks_ones_and_zeros(script: Script, cells: &Cells) -> Script {
    script.each([0x00, 0xFF], |script, invert| {
        let bytes = (0..8).map(|bit| 1u8 << bit ^ invert);
        script
            .go_to(Ddram, cells.ddram)
            .each(bytes.clone(), Script::write)
            .go_to(Ddram, cells.ddram)
            .each(bytes, Script::expect)
    })
}

/// Written as a driver would, a row at a time; read back by address.
fn holds_every_character_of_the_map(script: Script, cells: &Cells) -> Script {
    let spec = cells.case.spec;
    let starts: std::collections::BTreeSet<u8> =
        spec.address_map.rows.iter().map(|row| row.start.0).collect();
    let rows = starts.iter().map(|&start| (start, start + spec.geometry.columns - 1));
    let value = Value::Indexed(0x21);
    script
        .each(rows.clone(), |s, (first, last)| {
            s.go_to(Ddram, first).repeat(first, last, |s| s.write_as(value, Pace::Polled))
        })
        .each(rows, |s, (first, last)| {
            s.repeat(first, last, |s| s.go_to_index(Ddram).expect_as(value, Pace::Polled))
        })
}

fn wraps_to_the_second_line(script: Script, _: &Cells) -> Script {
    script
        .go_to(Ddram, 0x27)
        .write(b'<')
        .expect_counter(0x40)
        .write(b'>')
        .go_to(Ddram, 0x27)
        .expect(b'<')
        .expect(b'>')
}

/// Reading on from 0 shows the increment as well as the blanks.
fn clear_blanks_and_increments(script: Script, cells: &Cells) -> Script {
    let script = script.go_to(Cgram, cells.cgram).write(0x15);
    let script = script
        .go_to(Ddram, 0)
        .repeat(1, 80, |script| script.write(!BLANK))
        .go_to(Ddram, 0x45)
        .command(DECREMENT);
    let script = script.command(CLEAR).expect_counter(0).go_to(Ddram, 0).expect(BLANK).expect_counter(1);
    let script = script.repeat(2, 80, |script| script.expect(BLANK));
    script.command(INCREMENT).go_to(Cgram, cells.cgram).mask(judged_bits(Cgram)).expect(0x15)
}

fn home_keeps_ddram(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    script.go_to(Ddram, at).write(b'H').command(HOME).expect_counter(0).go_to(Ddram, at).expect(b'H')
}

/// Shifting the display on entry cannot be seen, but it must leave memory and the counter as they would be.
fn entry_mode_sets_the_direction(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    let modes = [(DECREMENT, -1), (DECREMENT | AND_SHIFT, -1), (INCREMENT | AND_SHIFT, 1), (INCREMENT, 1)];
    script.each(modes, |script, (mode, step): (u8, i8)| {
        let (from, end) = (at + 3, (at + 3).wrapping_add_signed(2 * step));
        let script = script.command(mode).go_to(Ddram, from).write(mode).write(!mode).expect_counter(end);
        script.go_to(Ddram, from).expect(mode).expect(!mode).expect_counter(end)
    })
}

fn display_control_touches_nothing_else(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    let script = script.go_to(Ddram, at).write(b'D').each(DISPLAY_OFF..=DISPLAY_OFF | 7, Script::command);
    script.command(DISPLAY_ON).expect_counter(at + 1).go_to(Ddram, at).expect(b'D')
}

fn shift_moves_only_the_cursor(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    let script = script.go_to(Ddram, at).write(b'a').write(b'b').write(b'c');
    let script = script.command(CURSOR_LEFT).command(CURSOR_LEFT).expect_counter(at + 1).expect(b'b');
    let script = script.go_to(Ddram, at).command(CURSOR_RIGHT).expect_counter(at + 1).expect(b'b');
    let script =
        script.command(DISPLAY_LEFT).expect_counter(at + 2).command(DISPLAY_RIGHT).expect_counter(at + 2);
    script.go_to(Ddram, at).expect(b'a').expect(b'b').expect(b'c')
}

fn one_line_is_eighty_cells(script: Script, _: &Cells) -> Script {
    let value = Value::Indexed(0xA1);
    let script = script.command(EIGHT_BITS_ONE_LINE).go_to(Ddram, 0);
    let script = script.repeat(0, ONE_LINE_END - 1, |script| script.write_as(value, Pace::Polled));
    let script = script.expect_counter(ONE_LINE_END).write(0xA1 + ONE_LINE_END).go_to(Ddram, 0);
    let script = script.repeat(0, ONE_LINE_END, |script| script.expect_as(value, Pace::Polled));
    script.command(two_lines(BusWidth::Eight)).go_to(Ddram, 0x27).write(BLANK).expect_counter(0x40)
}

fn cgram_is_apart_from_ddram(script: Script, &Cells { ddram, cgram, .. }: &Cells) -> Script {
    let script = script.go_to(Ddram, ddram).write(0xEA).go_to(Ddram, ddram).go_to(Cgram, cgram).write(0x15);
    script.go_to(Ddram, ddram).expect(0xEA).go_to(Cgram, cgram).mask(judged_bits(Cgram)).expect(0x15)
}

fn setting_an_address_prefetches(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    let script = script.go_to(Ddram, at).write(b'1').write(b'2').write(b'3');
    script.go_to(Ddram, at + 1).expect_counter(at + 1).expect(b'2').go_to(Ddram, at).expect(b'1')
}

fn a_write_advances_the_counter(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    script.go_to(Ddram, at).write(b'W').expect_counter(at + 1).write(b'w').go_to(Ddram, at + 1).expect(b'w')
}

fn a_read_advances_and_keeps_the_cell(script: Script, &Cells { ddram: at, .. }: &Cells) -> Script {
    let script = script.go_to(Ddram, at).write(b'R').write(b'r');
    script.each(0..2, |script, _| script.go_to(Ddram, at).expect(b'R').expect_counter(at + 1).expect(b'r'))
}

/// Each controller is given its own byte at one address, and must keep it.
fn enables_are_independent(cells: &Cells) -> Step {
    let own = |controller| (Op::Select(Controllers::only(controller)), 0x5A ^ (0xFF * controller as u8));
    let script = Script::default()
        .each(Controller::ALL.map(own), |s, (select, byte)| {
            s.op(select).go_to(Ddram, cells.ddram).write(byte)
        })
        .each(Controller::ALL.map(own), |s, (select, byte)| {
            s.op(select).go_to(Ddram, cells.ddram).expect(byte)
        });
    Step::new(script.op(Op::Select(cells.case.live)), |section, case| {
        let complaint = Controller::ALL.into_iter().find_map(|c| section[c].complaint());
        case.ledger.settle(Function::EnablesIndependent, case.module_scope(), complaint);
    })
}

/// Leaves the controllers initialised on 8 bits.
pub fn steps(case: &Case, ddram: u8, cgram: u8) -> Vec<Step> {
    let cells = Cells { case, ddram, cgram };
    let mut steps = vec![Step::prepare(case.script().op(case.pacing.configure()))];
    steps.extend(ALL.iter().map(|behaviour| {
        Step::new((behaviour.script)(Script::default(), &cells), move |section, case| {
            for c in case.live.iter() {
                let scope = case.scope(c, behaviour.width);
                if behaviour.whole_ddram && case.has_bad_cells(c, Ddram) {
                    case.ledger.excuse(behaviour.subject, scope, NEEDS_DDRAM);
                }
                case.ledger.settle(behaviour.subject, scope, section[c].complaint());
            }
        })
    }));
    steps.extend((case.live.iter().count() > 1).then(|| enables_are_independent(&cells)));
    steps
}
