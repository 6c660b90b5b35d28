//! An error that nothing explains is tried again. If it repeats the unit fails, and if not the check is inconclusive.

use lcd_rig_record::{Check, Function, Outcome, Subject};

use super::strobes;
use crate::case::{Case, Doubt};
use crate::rig::{Halt, Rig};
use crate::script::Script;

impl Doubt {
    /// Whether it uses the instructions in so many ways that a fault of any one would explain it.
    fn yields(&self) -> bool {
        use Function::*;
        matches!(self.subject, Subject::Function(FourBits | Ddram | Cgram))
    }
}

pub fn settle(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    let mut doubts = case.take_doubts();
    if doubts.is_empty() {
        return Ok(());
    }
    strobes::rule_out(rig, case, strobes::SHORT_COUNT)?;
    doubts.sort_by_key(Doubt::yields);
    for doubt in doubts {
        let (c, scope) = (doubt.controller, doubt.scope);
        if !case.live().has(c) {
            continue;
        }
        let of_an_instruction = |check: &Check| {
            matches!(
                check.id,
                Subject::Effect(_) | Subject::Function(Function::Initialisation | Function::LineWrap)
            )
        };
        if doubt.yields() && case.ledger.worst(c, of_an_instruction) == Outcome::Fail {
            case.ledger.excuse(doubt.subject, scope, "it needs an instruction that does not work");
            continue;
        }
        let [_, again] = case.run_all(rig, [Script::default().disturbing(), doubt.script])?;
        // Two lost strobes can give the very same error twice.
        strobes::rule_out(rig, case, strobes::LONG_COUNT)?;
        match again[c].clean() {
            _ if !case.live().has(c) => {}
            true => case.ledger.doubt(
                doubt.subject,
                scope,
                &format!("{}, and none when it was tried again", doubt.complaint),
            ),
            false => case.ledger.fail(doubt.subject, scope, doubt.complaint),
        }
    }
    Ok(())
}
