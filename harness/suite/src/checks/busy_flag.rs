//! The busy flag is set while an instruction runs, and clear when the next can be taken (p9, p24).

use std::collections::BTreeMap;

use lcd_rig_record::{Function, Outcome, Subject};
use lcd_rig_specs::{Controller, Instruction, Nanos};

use super::execution::Habit;
use super::execution::survey::Samples;
use crate::case::Case;
use crate::diagnosis::strobes;
use crate::rig::{Halt, Rig};

/// An instruction that takes less can be over before the rig has read the flag.
const NOTICEABLE: Nanos = Nanos::from_micros(10.0);

/// For a controller that loses instructions when it is polled, and not when it is given time.
pub fn blame_early_fall(rig: &mut Rig, case: &mut Case, c: Controller) -> Result<(), Halt> {
    strobes::rule_out(rig, case, strobes::SHORT_COUNT)?;
    if case.live().has(c) {
        let reason = "it is clear while an instruction still runs, so a driver that polls loses the next one (HD44780U p9)";
        case.ledger.fail(Function::BusyFlag, case.basic_scope(c), reason.to_owned());
        case.retire(c, &format!("controller {c}'s busy flag cannot be believed"));
    }
    Ok(())
}

pub fn judge(case: &mut Case, c: Controller, habit: Habit, surveyed: &BTreeMap<Instruction, Samples>) {
    let (times, scope) = (&case.controllers[c].times, case.basic_scope(c));
    let takes =
        |instruction: &Instruction, least| times.get(instruction).is_some_and(|time| time.low > Some(least));
    let unflagged: Vec<_> =
        times.keys().filter(|instruction| surveyed[instruction].low().is_none()).collect();
    // A blind time hides every command, whatever it does after data. Function set may be refused.
    let is_command = |instruction: &Instruction| {
        !matches!(instruction, Instruction::FunctionSet | Instruction::WriteData | Instruction::ReadData)
            && !instruction.is_long()
    };
    let flags_some =
        surveyed.iter().any(|(instruction, samples)| is_command(instruction) && samples.low().is_some());
    let hides_some = unflagged
        .iter()
        .any(|instruction| **instruction != Instruction::FunctionSet && takes(instruction, NOTICEABLE));
    let (outcome, reason) =
        if habit.is_believed() && flags_some && (hides_some || unflagged.len() * 2 >= times.len()) {
            let names: Vec<_> = unflagged.iter().map(|instruction| instruction.title()).collect();
            (
                Outcome::Fail,
                Some(format!(
                    "it is set for some instructions, and not for: {} (HD44780U p24)",
                    names.join(", ")
                )),
            )
        } else if habit == Habit::Early {
            let why = "it clears too soon, and can be believed only 80 µs after an instruction";
            (Outcome::Marginal, Some(why.to_owned()))
        } else {
            (Outcome::Pass, None)
        };

    // Display control changes nothing that can be read, so all that shows it ran is that it took time.
    let control = Instruction::DisplayControl;
    let others =
        times.keys().filter(|instruction| !instruction.is_long() && takes(instruction, Nanos(0.0))).count();
    if times.get(&control).is_some_and(|time| time.low.is_none()) && others >= 4 {
        let why =
            "unlike the other instructions it takes no time, so it may be ignored: only the glass can tell";
        case.ledger.doubt(Subject::Effect(control), scope, why);
    }
    case.ledger.set(Function::BusyFlag, scope, outcome, reason);
}
