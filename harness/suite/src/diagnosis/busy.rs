//! What the busy flag said of each instruction: stuck, ignored, or how long to wait.

use lcd_rig_core::units::Micros;
use lcd_rig_reports::record::{Function, Subject};
use lcd_rig_specs::{Controller, Instruction};

use super::findings;
use crate::case::Case;

/// The other checks can do without these.
const DISPENSABLE: [Instruction; 3] = [Instruction::Home, Instruction::Shift, Instruction::DisplayControl];

/// `effects_seen` says whether first contact saw every visible instruction take effect.
pub fn judge(case: &mut Case, c: Controller, effects_seen: bool) {
    let (times, scope) = (case.controllers[c].times.clone(), case.basic_scope(c));
    let unseen: Vec<_> = times
        .iter()
        .filter(|(_, time)| time.at_least.is_none())
        .map(|(instruction, _)| *instruction)
        .collect();
    let never_clears =
        times.len() < Instruction::ALL.len() || times.values().any(|time| time.at_most.is_none());
    if never_clears || unseen.len() == times.len() {
        case.blame(Function::BusyFlag, scope, vec![findings::busy_stuck(case.spec, c, never_clears)]);
        return case.retire(c, &format!("controller {c}'s busy flag is stuck"));
    }
    case.ledger.settle(Function::BusyFlag, scope, None);

    // A controller may finish before the first status read. Then the effect is there all the same,
    // and for display control, which has no visible effect, its like are as quick.
    let ignored = |instruction: &Instruction| match instruction {
        Instruction::DisplayControl => !unseen.contains(&Instruction::EntryMode) || !effects_seen,
        _ => !effects_seen,
    };
    for instruction in unseen.iter().copied().filter(ignored) {
        case.controllers[c].ignored.insert(instruction);
        case.blame(Subject::Effect(instruction), scope, vec![findings::ignored(case.spec, c, instruction)]);
        case.ledger.excuse(Subject::Execution(instruction), scope, "the instruction is ignored");
    }
    if let Some(needed) = case.controllers[c].ignored.iter().find(|ignored| !DISPENSABLE.contains(ignored)) {
        case.retire(c, &format!("controller {c} ignores {needed}, which this check needs"));
    }
}

/// The least that a controller was seen to take over any instruction.
pub fn shortest(case: &Case, c: Controller) -> Micros {
    case.controllers[c].times.values().map(|time| time.at_least.unwrap_or_default()).min().unwrap_or_default()
}

/// The longest that a live controller took over Clear and Home, or over the other instructions.
pub fn longest(case: &Case, long: bool) -> Micros {
    let times = case.live.iter().flat_map(|c| &case.controllers[c].times);
    times
        .filter(|(instruction, _)| instruction.is_long() == long)
        .filter_map(|(_, time)| time.at_most)
        .max()
        .unwrap_or_default()
}
