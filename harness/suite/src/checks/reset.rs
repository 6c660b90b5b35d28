//! From the supply coming up to the first instruction that is taken, and the state then (p23, p45).

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_record::rules::Allowance;
use lcd_rig_record::{Fingerprint, Function, Interval, Outcome};
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Nanos};

use crate::case::Case;
use crate::family::{self, USUAL_RESET};
use crate::hd44780::{BLANK, LineCount, function_set, set_address};
use crate::ledger::add_note;
use crate::pace::{Pacing, supply_rise};
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// Switches the supply on, and watches the flag until it is clear this long after the switch. The
/// time that the rig spends trimming the supply counts.
pub fn start(case: &Case, script: Script, at_least: Micros) -> Script {
    let script =
        script.op(Op::PowerOn { supply: case.supply(), wait: Micros(0) }).op(Op::Width(BusWidth::Eight));
    let script = script.op(Op::WatchReset { at_least }).wait(case.pacing.rest);
    // Twice, so that a 4-bit bus shows.
    script.keep_blind(Register::Instruction).keep_blind(Register::Instruction)
}

fn rise(case: &Case) -> Micros {
    supply_rise(case.capabilities().reads_vdd)
}

/// The spec's wait, with the supply's rise.
pub fn printed_wait(case: &Case) -> Micros {
    Micros(case.spec().power_on.wait.value.as_wait().0 + rise(case).0)
}

/// Function set comes first (p27), and leaves DDRAM as the reset left it.
pub fn blanks() -> Script {
    Script::default().each(Ddram.runs(), |script, &(first, last)| {
        script.go_to(Ddram, first).repeat(first, last, |script| script.expect(BLANK))
    })
}

/// The answers to [`start`] and [`blanks`].
#[derive(Debug)]
pub struct Seen {
    pub start: Section,
    pub blanks: Section,
}

impl Seen {
    /// The reset's length, if the flag was set and then fell for good. Without a reset it means nothing (p45).
    pub fn by_flag(&self, c: Controller) -> Option<(Micros, Micros)> {
        let trace =
            self.start[c].flags.first().filter(|trace| trace.falls == 1 && trace.rose_by.is_none())?;
        trace
            .time
            .at_least
            .zip(trace.time.at_most)
            .filter(|_| self.start[c].bytes.windows(2).all(|pair| pair[0] == pair[1]))
    }

    fn is_reset(&self, case: &Case, c: Controller) -> bool {
        self.start[c].bytes == [0, 0] && (self.blanks[c].clean() || case.has_bad_cells(c, Ddram))
    }
}

/// A power cycle that ends this long after the switch, whatever the flag says.
fn restart(case: &Case, after: Micros) -> Script {
    let script = Script::default().power_off().op(Op::PowerOn { supply: case.supply(), wait: Micros(0) });
    let script =
        script.op(Op::Width(BusWidth::Eight)).op(Op::WatchReset { at_least: after }).wait(case.pacing.rest);
    script.paced(Pacing { deadline: Micros(0), ..case.pacing })
}

/// Whether a first Function set, for 4 bits as on p42, leaves the controller on 8.
fn loses_first_instruction(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    after: Micros,
) -> Result<bool, Halt> {
    const ADDRESS: u8 = 0x13;
    let script =
        Script::default().command_blind(function_set(BusWidth::Four, LineCount::Two), case.pacing.power_on);
    let script = script.command_blind(set_address(Ddram, ADDRESS), case.pacing.long_wait);
    let script = script.keep_blind(Register::Instruction).keep_blind(Register::Instruction);
    let [_, section] = case.run_all(rig, [restart(case, after), script.disturbing()])?;
    Ok(section[c].bytes == [ADDRESS; 2])
}

/// Whether what a driver sends this long after the switch is taken. A unit with no reset can seem to
/// lose a Function set by chance, so that must happen again.
fn is_ready_after(
    rig: &mut Rig,
    case: &mut Case,
    c: Controller,
    after: Micros,
    thoroughly: bool,
) -> Result<bool, Halt> {
    let mut lost = 0;
    for attempt in 1..=8 {
        lost += u8::from(loses_first_instruction(rig, case, c, after)?);
        if lost == 3 {
            return Ok(false);
        } else if lost == 0 && (!thoroughly || attempt == 2) {
            break;
        }
    }
    if !thoroughly {
        return Ok(true);
    }
    let script =
        Script::default().initialise(BusWidth::Four, &case.pacing).go_to(Ddram, 0x13).expect_counter(0x13);
    let [_, section] = case.run_all(rig, [restart(case, after), script.paced(case.pacing.impatient())])?;
    Ok(section[c].clean())
}

/// Also fits the wait of later power cycles. `troubled` says that the first contact needed a longer wait or another pace.
pub fn judge(rig: &mut Rig, case: &mut Case, c: Controller, seen: &Seen, troubled: bool) -> Result<(), Halt> {
    let (limit, by_flag) = (case.spec().power_on.wait.value.as_wait(), seen.by_flag(c));
    let (mut busy_at, mut ready_at) = (by_flag.map(|(low, _)| low), by_flag.map(|(_, high)| high));
    let is_reset = seen.is_reset(case, c);
    if by_flag.is_none() || troubled || case.is_qualifying() {
        let was_busy = seen.start[c].flags.iter().any(|trace| trace.time.at_least >= Some(limit));
        let thoroughly = (troubled || was_busy) && by_flag.is_none();
        let (first, bound) =
            (ready_at.unwrap_or(limit).max(limit), family::reset_bound(case.spec()).as_wait());
        // A little more than the rise further on, so that a miss there lies beyond the limit.
        let rise = rise(case);
        let beyond = |time: Micros| Micros(time.0 + rise.0 + 100);
        let waits =
            [first, beyond(first), beyond(bound.max(first)), case.pacing.power_on.max(Micros(bound.0 * 2))];
        let mut missed = None;
        // If no wait helps, the reset is not the cause.
        for wait in waits {
            if is_ready_after(rig, case, c, wait, thoroughly)? {
                (busy_at, ready_at) =
                    missed.map_or((busy_at, ready_at.or(Some(wait))), |missed| (Some(missed), Some(wait)));
                break;
            }
            missed = Some(wait);
        }
    }
    case.pacing.power_on = case.pacing.power_on.max(Micros(ready_at.unwrap_or_default().0 / 4 * 5));

    // Rounded outwards, since the polls of so long a wait are not placed exactly.
    let rounded = |time: Nanos, round: fn(f64) -> f64| round(time.micros() / 100.0) * 100.0;
    let low = busy_at.map(|at| rounded(Nanos::from(at) - rise(case).into(), f64::floor));
    let measured = Interval::new(low, ready_at.map(|at| rounded(at.into(), f64::ceil)));
    let terms = Allowance {
        works_at_setting: ready_at.is_some() && busy_at < Some(limit),
        bound: family::reset_bound(case.spec()).micros(),
    };
    if let Some(check) =
        case.ledger.measure(Function::PowerOnState.into(), case.basic_scope(c), measured, terms)
        && !is_reset
    {
        // No module's datasheet promises the state, only the wait; and p23 allows a reset to fail.
        check.outcome = check.outcome.max(Outcome::Marginal);
        add_note(check, "not in the family's reset state, so it must be initialised by instruction");
    }
    let silent = by_flag.is_some() && seen.start[c].flags.iter().all(|trace| trace.silent);
    case.note_quirk(c, Fingerprint::SLOW_RESET, busy_at > Some(USUAL_RESET), "within_15_ms");
    case.note_quirk(c, Fingerprint::SILENT_RESET, silent, "answers");
    case.note_quirk(c, Fingerprint::NO_RESET, !is_reset, "reset");
    Ok(())
}
