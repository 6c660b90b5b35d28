//! Why a module with no shorts did not answer sensibly at first contact.

use lcd_rig_reports::record::{Finding, Function};
use lcd_rig_specs::{Line, Lines};

use super::strobes::RollCall;
use super::{findings, swaps};
use crate::case::Case;
use crate::checks::contact::Contact;
use crate::hd44780::BLANK;
use crate::rig::{Halt, Rig};

pub const MISWIRED: &str = "a fault on the bus lines makes it meaningless";

/// Retires whatever cannot be tested further. A cause that lies deeper is left to the later checks.
pub fn explain(rig: &mut Rig, case: &mut Case, contact: &Contact) -> Result<(), Halt> {
    let roll_call = RollCall::take(rig, case)?;
    // Without any pull-up, a missing one says nothing.
    let bare =
        Some(Lines::DATA & !contact.signs.pulled_up).filter(|bare| *bare != Lines::DATA).unwrap_or_default();
    if bare.is_empty() {
        roll_call.blame_dropped(case);
    }
    // The controllers share all lines but the enables, so one that works clears those for the other.
    if contact.sound(case.live).is_empty() && !case.live.is_empty() {
        let faults = wiring_faults(rig, case, &roll_call, bare)?;
        if !faults.is_empty() {
            faults
                .into_iter()
                .for_each(|finding| case.blame(Function::Wiring, case.module_scope(), vec![finding]));
            case.retire_all(MISWIRED);
            return Ok(());
        }
    }
    roll_call.blame_dropped(case);
    for c in case.live.iter().filter(|c| roll_call.is_silent(*c)) {
        let causes =
            vec![findings::dead_controller(case.spec, c), findings::open_line(case.spec, c.enable())];
        case.blame(Function::Strobes, case.basic_scope(c), causes);
        case.ledger.excuse(Function::Wiring, case.module_scope(), &format!("{} may be open", c.enable()));
        case.retire(c, &format!("controller {c} does not answer"));
    }
    Ok(())
}

fn wiring_faults(
    rig: &mut Rig,
    case: &Case,
    roll_call: &RollCall,
    bare: Lines,
) -> Result<Vec<Finding>, Halt> {
    if let Some(pair) = swaps::find(rig, case, bare)? {
        return Ok(vec![findings::swap(case.spec, pair)]);
    }
    // An open RS or R/W is pulled high inside the module: every strobe is then data, or a read.
    let open = if roll_call.drives_the_bus_on_writes() {
        bare | Line::Rw.bit()
    } else if bare.is_empty() && case.live.iter().any(|c| roll_call.first_status(c) == Some(BLANK)) {
        Line::Rs.bit()
    } else {
        bare
    };
    Ok(open.iter().map(|line| findings::open_line(case.spec, line)).collect())
}
