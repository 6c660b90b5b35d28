//! Dropped strobes. They make any check fail at random, so they are ruled out before anything else is blamed.

use lcd_rig_core::bus::{BusWidth, Controller, Register};
use lcd_rig_core::protocol::Op;
use lcd_rig_reports::record::{Function, Outcome};
use lcd_rig_specs::Lines;

use super::findings;
use crate::case::Case;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// With the inner loop, 10,000 strobes: a loss of one in a thousand escapes once in 22,000 runs.
const ROUNDS: u8 = 40;

/// How the controllers respond straight after power-on, before any instruction can have misled them.
#[derive(Debug)]
pub struct RollCall(Section);

impl RollCall {
    /// Leaves the controllers uninitialised.
    pub fn take(rig: &mut Rig, case: &mut Case) -> Result<Self, Halt> {
        let script = case.script().op(case.pacing.configure()).op(Op::Width(BusWidth::Eight));
        let script = script.power_cycle(case.nominal, &case.pacing).keep_blind(Register::Instruction);
        let script = script.repeat(1, ROUNDS, |script| script.repeat(1, 250, |script| script.op(Op::Ping)));
        // A strobe with R/W low, into a bus that is charged high and left alone.
        let write = |script: Script, enable: Lines| {
            script
                .op(Op::Drive(Lines::DATA))
                .op(Op::Release(enable))
                .op(Op::Sense)
                .op(Op::Release(Lines::NONE))
        };
        let script = script.each(case.live.iter().map(|c| c.enable().bit()), write);
        case.live.iter().for_each(|c| case.controllers[c].strobes_counted = true);
        rig.run_one(script).map(Self)
    }

    pub fn is_silent(&self, controller: Controller) -> bool {
        let summary = &self.0[controller].summary;
        summary.mismatched == summary.compared
    }

    pub fn first_status(&self, controller: Controller) -> Option<u8> {
        self.0[controller].bytes.first().copied()
    }

    pub fn drives_the_bus_on_writes(&self) -> bool {
        self.0.levels.iter().any(|levels| levels.data() != 0xFF)
    }

    /// Blames and retires each controller that answers only some of its strobes.
    pub fn blame_dropped(&self, case: &mut Case) {
        for c in case.live.iter().filter(|c| !self.is_silent(*c)) {
            let summary = &self.0[c].summary;
            if summary.mismatched > 0 {
                let reason = format!("controller {c} drops strobes");
                case.ledger.void(
                    |check| check.controller == Some(c) && check.outcome != Outcome::NotTested,
                    &reason,
                );
                case.ledger.withdraw_findings(|finding| finding.controller == Some(c));
                case.retire(c, &reason);
                let finding = findings::dropped_strobe(case.spec, c, summary.mismatched, summary.compared);
                case.blame(Function::Strobes, case.basic_scope(c), vec![finding]);
            }
        }
    }
}

/// Counts strobes at length, unless that has been done.
pub fn rule_out(rig: &mut Rig, case: &mut Case) -> Result<(), Halt> {
    if case.live.iter().any(|c| !case.controllers[c].strobes_counted) {
        RollCall::take(rig, case)?.blame_dropped(case);
    }
    Ok(())
}
