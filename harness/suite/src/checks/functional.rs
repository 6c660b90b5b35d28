//! Documented behaviour at safe timings. Each check is a script that must read back clean, and cites
//! the pages that promise it. To add one, write its script and list it in [`ALL`].

use lcd_rig_core::bus::{BusWidth, Controller, Register};
use lcd_rig_core::protocol::{Access, Op, Pace, Value};
use lcd_rig_record::{Function, Outcome, Subject};
use lcd_rig_specs::Memory::{Cgram, Ddram};
use lcd_rig_specs::{Address, Instruction};

use super::execution;
use crate::case::{Case, Doubt, SCRATCH_CELLS, Step};
use crate::forms::{self, Form, Places};
use crate::hd44780::*;
use crate::script::Script;

const NEEDS_DDRAM: &str = "it needs all of DDRAM, which has a fault";

pub struct Behaviour {
    pub subject: Subject,
    pub width: BusWidth,
    pages: &'static str,
    /// Whether it uses all of DDRAM, and not just the cells that are known to be good.
    whole_ddram: bool,
    script: Build,
}

type Build = fn(Script, &Cells) -> Script;

/// Where a check may write: the first of a run of good cells in each memory.
pub struct Cells<'a> {
    case: &'a Case<'a>,
    ddram: u8,
    cgram: u8,
}

const fn effect(instruction: Instruction, pages: &'static str, script: Build) -> Behaviour {
    Behaviour {
        subject: Subject::Effect(instruction),
        width: BusWidth::Eight,
        pages,
        whole_ddram: false,
        script,
    }
}

const fn function(function: Function, width: BusWidth, pages: &'static str, script: Build) -> Behaviour {
    Behaviour { subject: Subject::Function(function), width, pages, whole_ddram: false, script }
}

const fn on_all_of_ddram(behaviour: Behaviour) -> Behaviour {
    Behaviour { whole_ddram: true, ..behaviour }
}

/// In the order in which they run. An instruction's check also tries each of its [`forms`].
pub const ALL: &[Behaviour] = &[
    function(Function::Initialisation, BusWidth::Four, "p46", |s, cells| {
        initialises(s, cells, BusWidth::Four)
    }),
    function(Function::ReadBack, BusWidth::Four, "p22, p31", reads_back),
    function(Function::FourBits, BusWidth::Four, "p22, p24", every_instruction),
    function(Function::Resynchronisation, BusWidth::Four, "p46", resynchronises_from_mid_byte),
    function(Function::Initialisation, BusWidth::Eight, "p45", |s, cells| {
        initialises(s, cells, BusWidth::Eight)
    }),
    function(Function::ReadBack, BusWidth::Eight, "p31", reads_back),
    function(Function::DataLines, BusWidth::Eight, "p31", carries_every_byte),
    on_all_of_ddram(function(Function::Rows, BusWidth::Eight, "p11, p31", holds_every_character_of_the_map)),
    on_all_of_ddram(function(Function::LineWrap, BusWidth::Eight, "p27, p39", wraps_to_the_second_line)),
    on_all_of_ddram(effect(Instruction::Clear, "p26", clear_blanks_and_increments)),
    effect(Instruction::Home, "p26", home_keeps_ddram),
    effect(Instruction::EntryMode, "p26", entry_mode_sets_the_direction),
    effect(Instruction::DisplayControl, "p26", display_control_touches_nothing_else),
    effect(Instruction::Shift, "p27, p29, p31", shift_moves_only_the_cursor),
    on_all_of_ddram(effect(Instruction::FunctionSet, "p10, p26, p27, p29", one_line_is_eighty_cells)),
    effect(Instruction::SetCgramAddress, "p27, p31", cgram_is_apart_from_ddram),
    effect(Instruction::SetDdramAddress, "p9, p29", setting_an_address_prefetches),
    effect(Instruction::WriteData, "p26, p31", a_write_advances_the_counter),
    effect(Instruction::ReadData, "p26, p31", a_read_advances_and_keeps_the_cell),
];

impl Cells<'_> {
    fn places(&self) -> Places {
        let (ddram, cgram) = (self.ddram + SCRATCH_CELLS / 2, self.cgram + SCRATCH_CELLS / 2);
        let second_line = self.case.scratch_among(Ddram, |address| address >= Address(0x40));
        Places { ddram, second_line: second_line.map_or(ddram, |start| start + SCRATCH_CELLS / 2), cgram }
    }

    fn ddram_is_good(&self) -> bool {
        self.case.live().iter().all(|c| !self.case.has_bad_cells(c, Ddram))
    }

    fn works(&self, instruction: Instruction) -> bool {
        self.case.live().iter().all(|c| !self.case.controllers[c].ignored.contains(&instruction))
    }

    /// Function set is left out: what it leaves in the counter is not documented.
    fn forms(&self, instruction: Instruction) -> Vec<Form> {
        let mut forms: Vec<_> = forms::followable(instruction, self.places()).collect();
        let is_bad = |form: &Form| {
            self.case.live().iter().any(|c| self.case.controllers[c].bad_cells.contains(&form.end()))
        };
        forms.retain(|form| instruction != Instruction::FunctionSet && !is_bad(form));
        forms
    }
}

/// After the form, a write must land where the datasheet leaves the counter, and step it as the entry
/// mode says. The cell that the form starts at must hold what it did, unless the form writes it.
fn has_its_effect(script: Script, form: &Form, cells: &Cells) -> Script {
    const BEFORE: u8 = 0x0C;
    const AFTER: u8 = 0x13;
    let ((memory, start), (end_memory, end)) = (form.start, form.end());
    let script = script.go_to(end_memory, end).write(!AFTER).go_to(memory, start).write(BEFORE);
    let script = form.around(script, &cells.case.pacing, |script| {
        let script = match form.access {
            Access::ReadData => script.mask(judged_bits(memory)).expect(BEFORE).mask(0xFF),
            Access::Write(..) => form.send(script),
        };
        form.expect_followed(script.write(AFTER))
    });
    let expect = |script: Script, memory, address, byte| {
        script.go_to(memory, address).mask(judged_bits(memory)).expect(byte).mask(0xFF)
    };
    let script = expect(script, end_memory, end, AFTER);
    match form.access {
        _ if form.start == form.end() => script,
        Access::Write(Register::Data, byte) => expect(script, memory, start, byte),
        Access::Write(Register::Instruction, CLEAR) if memory == Ddram => {
            expect(script, memory, start, BLANK)
        }
        _ => expect(script, memory, start, BEFORE),
    }
}

/// One form of Home and every form of the others; and where DDRAM is good, all that Clear and the line count do to it.
fn every_instruction(script: Script, cells: &Cells) -> Script {
    let forms = Instruction::ALL.into_iter().filter(|instruction| cells.works(*instruction)).flat_map(
        |instruction| {
            cells.forms(instruction).into_iter().take(if instruction.is_long() { 1 } else { usize::MAX })
        },
    );
    let pacing = &cells.case.pacing;
    let script = script.each(forms, |script, form| {
        form.around(script, pacing, |script| form.expect_followed(form.send(script).write(BLANK)))
    });
    if !cells.ddram_is_good() || !cells.works(Instruction::Clear) {
        return script;
    }
    let with_lines = |script: Script, lines| {
        script.finish(pacing).switch_to_eight_bits(lines, pacing).switch_to_four_bits(lines, pacing)
    };
    let script = with_lines(clear_blanks_and_increments(script, cells).mask(0xFF), LineCount::One);
    with_lines(script.go_to(Ddram, 0x27).write(BLANK).expect_counter(0x28), LineCount::Two)
}

fn initialises(script: Script, cells: &Cells, width: BusWidth) -> Script {
    let at = cells.ddram;
    let script = script.initialise(width, &cells.case.pacing).go_to(Ddram, at).expect_counter(at);
    script.write(0xC5 + u8::from(width)).go_to(Ddram, at).expect(0xC5 + u8::from(width))
}

/// A lone nibble 0 is the worst case: the first nibble of the remedy completes it to a Home.
fn resynchronises_from_mid_byte(script: Script, cells: &Cells) -> Script {
    initialises(
        script.go_to(Ddram, cells.ddram).write(BLANK).finish(&cells.case.pacing).op(Op::Nibble(0)),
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

/// Walking ones and zeros, and where DDRAM is good all 256 bytes.
fn carries_every_byte(script: Script, cells: &Cells) -> Script {
    let script = script.each([0x00, 0xFF], |script, invert| {
        let bytes = (0..8).map(|bit| 1u8 << bit ^ invert);
        script
            .go_to(Ddram, cells.ddram)
            .each(bytes.clone(), Script::write)
            .go_to(Ddram, cells.ddram)
            .each(bytes, Script::expect)
    });
    script.each((0..=0xFF).step_by(32).filter(|_| cells.ddram_is_good()), |script, first: u8| {
        let script =
            script.go_to(Ddram, 0).repeat(first, first + 31, |s| s.write_as(Value::Indexed(0), Pace::Polled));
        script.go_to(Ddram, 0).repeat(first, first + 31, |s| s.expect_as(Value::Indexed(0), Pace::Polled))
    })
}

/// Written as a driver would, a row at a time; read back by address.
fn holds_every_character_of_the_map(script: Script, cells: &Cells) -> Script {
    let runs: std::collections::BTreeSet<_> =
        cells.case.spec().runs().into_iter().map(|run| (run.start.0, run.end().0)).collect();
    let rows = runs.iter().copied();
    let value = Value::Indexed(0x21);
    script
        .each(rows.clone(), |s, (first, last)| {
            s.go_to(Ddram, first).repeat(first, last, |s| s.write_as(value, Pace::Polled))
        })
        .each(rows, |s, (first, last)| {
            s.repeat(first, last, |s| s.go_to_index(Ddram).expect_as(value, Pace::Polled))
        })
}

fn wraps_to_the_second_line(script: Script, cells: &Cells) -> Script {
    let script = script.go_to(Ddram, 0x27).write(b'<').expect_counter(0x40).write(b'>');
    let script = script.go_to(Ddram, 0x27).expect(b'<').expect(b'>');
    // Unless the shift is known not to work at all.
    match cells.works(Instruction::Shift) {
        false => script,
        true => script.go_to(Ddram, 0x27).command(CURSOR_RIGHT).expect_counter(0x40),
    }
}

/// Reading on from the start of a line shows the increment as well as the blanks.
fn clear_blanks_and_increments(script: Script, cells: &Cells) -> Script {
    let lines = |script: Script, each: fn(Script) -> Script| {
        script
            .each(Ddram.runs(), |script, &(first, last)| script.go_to(Ddram, first).repeat(first, last, each))
    };
    let script = lines(script.go_to(Cgram, cells.cgram).write(0x15), |script| script.write(!BLANK));
    let script = script.go_to(Ddram, 0x45).command(DECREMENT).command(CLEAR).expect_counter(0);
    let script = lines(script.go_to(Ddram, 0).expect(BLANK).expect_counter(1), |script| script.expect(BLANK));
    script.command(INCREMENT).go_to(Cgram, cells.cgram).mask(judged_bits(Cgram)).expect(0x15)
}

/// The ends of both memories keep their bytes, and the entry mode its direction.
fn home_keeps_ddram(script: Script, cells: &Cells) -> Script {
    let ends = [Ddram, Cgram].into_iter().flat_map(|memory| {
        memory.runs().iter().flat_map(move |&(first, last)| [(memory, first), (memory, last)])
    });
    let ends = ends
        .filter(|cell| cells.case.live().iter().all(|c| !cells.case.controllers[c].bad_cells.contains(cell)));
    let (at, ends): (_, Vec<_>) = (cells.ddram, ends.collect());
    let script = script.each(&ends, |script, &(memory, address)| script.go_to(memory, address).write(0x0E));
    let script = script.go_to(Ddram, at).write(b'H').command(DECREMENT).command(HOME).expect_counter(0);
    let script = script.go_to(Ddram, at).expect(b'H').expect_counter(at - 1).command(INCREMENT);
    script.each(ends, |script, (memory, address)| {
        script.go_to(memory, address).mask(judged_bits(memory)).expect(0x0E)
    })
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

fn one_line_is_eighty_cells(script: Script, cells: &Cells) -> Script {
    let (value, pacing) = (Value::Indexed(0xA1), &cells.case.pacing);
    let script = script.finish(pacing).set_line_count(LineCount::One, pacing).go_to(Ddram, 0);
    let script = script.repeat(0, ONE_LINE_END - 1, |script| script.write_as(value, Pace::Polled));
    let script = script.expect_counter(ONE_LINE_END).write(0xA1 + ONE_LINE_END).go_to(Ddram, 0);
    let script = script.repeat(0, ONE_LINE_END, |script| script.expect_as(value, Pace::Polled));
    // The addresses that two lines do not have.
    let script =
        script.each([0x28, 0x3F], |script, address| script.go_to(Ddram, address).expect(0xA1 + address));
    let mut script = script
        .each(cells.works(Instruction::Home).then_some(HOME), |s, home| s.command(home).expect_counter(0));
    if cells.works(Instruction::Clear) {
        script = script
            .command(CLEAR)
            .each([0x00, 0x28, 0x3F, ONE_LINE_END], |s, address| s.go_to(Ddram, address).expect(BLANK));
    }
    let script = script.finish(pacing).set_line_count(LineCount::TwoWithTallFont, pacing);
    let script = script.go_to(Ddram, 0x27).write(BLANK).expect_counter(0x40);
    let script = script.finish(pacing).set_line_count(LineCount::Two, pacing);
    let script =
        script.each([0x00, 0x27, 0x40, 0x67], |script, address| script.go_to(Ddram, address).write(!address));
    script.each([0x00, 0x27, 0x40, 0x67], |script, address| script.go_to(Ddram, address).expect(!address))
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
    let own = Controller::ALL.map(|controller| (controller, 0x5A ^ (0xFF * controller as u8)));
    let script = Script::ready()
        .each(own, |s, (controller, byte)| s.select(controller).go_to(Ddram, cells.ddram).write(byte))
        .each(own, |s, (controller, byte)| s.select(controller).go_to(Ddram, cells.ddram).expect(byte));
    Step::new(script.clone(), move |section, case| {
        let (subject, scope) = (Function::EnablesIndependent.into(), case.module_scope());
        match Controller::ALL.into_iter().find_map(|c| Some((c, section[c].complaint()?))) {
            Some((controller, complaint)) => {
                case.add_doubt(Doubt { subject, controller, scope, complaint, script })
            }
            None => case.ledger.settle(subject, scope, None),
        }
    })
}

fn step(behaviour: &'static Behaviour, cells: &Cells) -> Step {
    // These start from any state.
    let initialises = behaviour.subject == Function::Initialisation.into();
    let start = if initialises { Script::default() } else { Script::in_width(behaviour.width) };
    let mut script = (behaviour.script)(start, cells).mask(0xFF);
    if let Subject::Effect(instruction) = behaviour.subject {
        script = script.each(cells.forms(instruction), |script, form| has_its_effect(script, &form, cells));
    }
    Step::new(script.clone().op(execution::report_longest(cells.case)), move |section, case| {
        execution::take_in_longest(case, section);
        for c in case.live().iter() {
            let (subject, scope) = (behaviour.subject, case.scope(c, behaviour.width));
            if behaviour.whole_ddram && case.has_bad_cells(c, Ddram) {
                case.ledger.excuse(subject, scope, NEEDS_DDRAM);
            }
            let decided = case.ledger.get(subject, scope).is_some_and(|check| {
                matches!(check.outcome, Outcome::Fail | Outcome::NotTested) && check.reason.is_some()
            });
            match section[c].complaint().filter(|_| !decided) {
                Some(why) => {
                    let complaint = format!("{why} (HD44780U {})", behaviour.pages);
                    case.add_doubt(Doubt {
                        subject,
                        controller: c,
                        scope,
                        complaint,
                        script: script.clone(),
                    });
                }
                None => case.ledger.settle(subject, scope, None),
            }
        }
    })
}

/// At a corner of the supply, only the 4-bit bus is tried again: the other checks have timed every form on 8 bits.
pub fn steps(case: &Case, ddram: u8, cgram: u8) -> Vec<Step> {
    let (cells, nominal) = (Cells { case, ddram, cgram }, case.is_at_nominal());
    let due = ALL.iter().filter(|behaviour| nominal || behaviour.subject == Function::FourBits.into());
    let mut steps: Vec<_> = due.map(|behaviour| step(behaviour, &cells)).collect();
    if nominal && case.live().iter().count() > 1 {
        steps.push(enables_are_independent(&cells));
    }
    steps
}
