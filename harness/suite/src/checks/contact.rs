//! The first exchange: power, presence, the lines, and whether each controller answers sensibly.
//! A healthy unit needs nothing more before its memory is tested.

use lcd_rig_core::bus::{BUSY, BusWidth, Controller, Controllers, Lines, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_core::units::Micros;
use lcd_rig_reports::record::{Function, Outcome};
use lcd_rig_specs::Instruction;
use lcd_rig_specs::Memory::{self, Cgram, Ddram};

use super::presence::{self, Signs};
use crate::case::Case;
use crate::hd44780::*;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig, Section};
use crate::rules::ASSUMED;
use crate::script::Script;

#[derive(Debug)]
pub struct Contact {
    pub signs: Signs,
    /// The levels with all lines low, then with each one high in turn.
    pub walk: Vec<Lines>,
    power_on: Section,
    pings: Section,
    gate: Section,
    times: Section,
}

/// Raises each line alone, and looks at the connector.
pub fn walk(lines: Lines) -> Script {
    let patterns = [Lines::NONE].into_iter().chain(lines.iter().map(|line| line.bit()));
    Script::default()
        .each(patterns, |script, levels| script.op(Op::Drive(levels)).op(Op::Sense))
        .op(Op::Drive(Lines::NONE))
}

/// As the reset leaves a controller: counter 0, 8 bits, one line, increment, cleared.
fn power_on_state() -> Script {
    let script = Script::default().keep_blind(Register::Instruction).expect_counter(0).go_to(Ddram, 0);
    script.repeat(1, ONE_LINE_END, |script| script.expect(BLANK)).expect_counter(ONE_LINE_END).expect(BLANK)
}

/// Uses every line, and every instruction whose effect can be seen.
fn gate(pacing: &Pacing) -> Script {
    Script::default()
        .initialise(BusWidth::Eight, pacing)
        .go_to(Ddram, 0x02)
        .write(0x7E)
        .command(CLEAR)
        .expect_counter(0)
        .go_to(Ddram, 0x02)
        .expect(BLANK)
        .expect_counter(0x03)
        .each(LADDER, |script, (address, byte, next)| {
            script.go_to(Ddram, address).write(byte).expect_counter(next)
        })
        .go_to(Cgram, 0x00)
        .write(0x0A)
        .each(LADDER, |script, (address, byte, _)| script.go_to(Ddram, address).expect(byte))
        .command(HOME)
        .command(CURSOR_RIGHT)
        .command(CURSOR_RIGHT)
        .command(DECREMENT)
        .write(BLANK)
        .expect_counter(0x01)
        .command(INCREMENT)
        .go_to(Memory::Cgram, 0x00)
        .mask(judged_bits(Cgram))
        .expect_as(Value::Fixed(0x0A), Pace::Polled)
}

impl Contact {
    /// `again` is for a unit that has been powered before.
    pub fn make(rig: &mut Rig, case: &Case, pacing: &Pacing, again: bool) -> Result<Self, Halt> {
        let start = case.script().op(pacing.configure()).op(Op::Width(BusWidth::Eight));
        let start = match again {
            true => start.power_cycle(case.nominal, pacing),
            false => start.op(Op::PowerOn { supply: case.nominal, wait: pacing.power_on }),
        };
        let scripts = [
            start.then(power_on_state()),
            Script::default().wait(Micros(100)).repeat(1, 250, |script| script.op(Op::Ping)),
            presence::script(case.options.current_sense),
            walk(case.spec.lines()),
            gate(pacing),
            Script::default()
                .each(Instruction::ALL, |script, instruction| script.op(Op::Time(harmless(instruction)))),
        ];
        let mut sections = rig.run(&scripts)?.into_iter();
        let [power_on, pings, signs, walk, gate, times] =
            std::array::from_fn(|_| sections.next().unwrap_or_default());
        Ok(Self { signs: Signs::read(&signs), walk: walk.levels, power_on, pings, gate, times })
    }

    /// Those of `controllers` that did everything right.
    pub fn sound(&self, controllers: Controllers) -> Controllers {
        controllers.iter().filter(|c| self.pings[*c].clean() && self.gate[*c].clean()).collect()
    }

    pub fn complaint(&self, controller: Controller) -> Option<String> {
        let missed = || (!self.pings[controller].clean()).then(|| "a status read went unanswered".to_owned());
        self.gate[controller].complaint().or_else(missed)
    }

    pub fn note_times(&self, case: &mut Case) {
        for c in case.live.iter() {
            case.controllers[c].times =
                Instruction::ALL.into_iter().zip(self.times[c].times.iter().copied()).collect();
        }
    }

    /// No module's datasheet promises the state after reset, only the wait; so only the wait can fail it.
    pub fn judge_power_on(&self, case: &mut Case) {
        let wait = &case.spec.power_on.wait;
        for c in case.live.iter() {
            let answers = &self.power_on[c];
            let (outcome, reason) = if answers.bytes.first().is_none_or(|status| status & BUSY != 0) {
                let late = format!("still busy {} after power-on", wait.value);
                match wait.source.is_assumed() {
                    true => (Outcome::Marginal, Some(format!("{late}; {ASSUMED}"))),
                    false => (Outcome::Fail, Some(late)),
                }
            } else if case.has_bad_cells(c, Ddram) {
                (Outcome::NotTested, Some(super::functional::NEEDS_DDRAM.to_owned()))
            } else if let Some(complaint) = answers.complaint() {
                (
                    Outcome::Marginal,
                    Some(format!(
                        "not in the family's reset state ({complaint}), so it must be initialised by instruction"
                    )),
                )
            } else {
                (Outcome::Pass, None)
            };
            case.ledger.set(Function::PowerOnState, case.basic_scope(c), outcome, reason);
        }
    }
}
