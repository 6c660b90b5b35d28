//! How long each instruction takes at most (p24, p25), in any form, and how far the busy flag can be trusted.
//!
//! The first contact has watched the flag after every form. Here a search narrows the slowest form's
//! time, and the other forms are held to it. A time that varies is tried many times more. Where the
//! flag means nothing, the search looks at whether the next instruction is taken.

mod habit;
pub mod polling;
mod search;
pub mod survey;
mod time;
mod unpolled;
mod work;

use std::collections::BTreeMap;

use lcd_rig_core::bus::PerController;
use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_specs::{Instruction, Nanos};

pub use self::habit::Habit;
use self::search::Outlier;
use self::survey::Samples;
pub use self::time::{ExecutionTime, judge};
use self::work::Work;
use super::busy_flag;
use crate::case::Case;
use crate::pace::BELIEVED_FROM;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

pub type Surveyed = PerController<BTreeMap<Instruction, Samples>>;

/// Leaves each live controller's times in the case, not yet judged, and the pacing's hold-off fitted.
/// `others` are run in the same first exchange, and their sections are returned.
pub fn measure(
    rig: &mut Rig,
    case: &mut Case,
    surveyed: Surveyed,
    others: Vec<Script>,
) -> Result<Vec<Section>, Halt> {
    let mut work = Work::new(case, &surveyed);
    let wait = work.shortest_wait();
    let extra = others.len();
    let followed = Instruction::ALL.map(|instruction| {
        let longest =
            case.live().iter().filter_map(|c| surveyed[c].get(&instruction)?.high()).reduce(Nanos::max);
        polling::followed(instruction, &case.pacing)
            .op(Op::Longest { over: longest.unwrap_or_default().as_wait() })
    });
    let scripts = others.into_iter().chain(followed).chain([polling::changing_width(wait)]).collect();
    let searches = work.searches_by_flag(case);
    let (mut sections, found) = search::run(rig, case, scripts, &searches, &mut work.outliers)?;
    work.take(searches, found);
    let polled = sections.split_off(extra);

    if work.distrust(rig, case, &polled)? {
        // Their set-ups went astray with the flag.
        work.forget_searches();
        let searches = work.searches_by_flag(case);
        work.run(rig, case, searches)?;
    }
    let searches = work.searches_by_effect(case);
    work.run(rig, case, searches)?;
    let free_running = work.hold_all_forms(rig, case)?;
    work.watch_more(rig, case, free_running)?;

    for c in case.live().iter() {
        work.conclude(case, c, free_running[c]);
    }
    polled.iter().for_each(|section| take_in_longest(case, section));
    work.outliers.iter().for_each(|outlier| take_in(case, *outlier));
    for c in case.live().iter() {
        if case.pacing.hold_off[c] >= BELIEVED_FROM {
            unpolled::hold(rig, case, c)?;
        }
        busy_flag::judge(case, c, work.habits[c], &surveyed[c]);
    }
    Ok(sections)
}

/// Sets when each controller is first polled, from what its flag was seen to do.
pub fn fit_hold_off(case: &mut Case, surveyed: &Surveyed) {
    for c in case.live().iter() {
        case.pacing.hold_off[c] = Habit::of(&surveyed[c]).hold_off(&surveyed[c]);
    }
}

/// To end a script with, so that [`take_in_longest`] can read its section.
pub fn report_longest(case: &Case) -> Op {
    let times = case.live().iter().flat_map(|c| case.controllers[c].times.values());
    let over = times.filter_map(|time| time.high).reduce(Nanos::min).unwrap_or_default();
    Op::Longest { over: Micros(over.micros() as u32) }
}

/// Every poll of a run times an instruction, which finds one that is slow only now and then. In a
/// section with errors, the controller may have run something else than it was sent.
pub fn take_in_longest(case: &mut Case, section: &Section) {
    for c in case.live().iter().filter(|c| section[*c].clean()) {
        section[c].longest.iter().for_each(|(instruction, seen)| take_in(case, (c, *instruction, *seen)));
    }
}

fn take_in(case: &mut Case, (c, instruction, seen): Outlier) {
    let slack = case.budget().time(case.pacing.safe.cycle) + Micros(2).into();
    case.controllers[c].times.entry(instruction).and_modify(|time| time.take_in(seen, slack));
}
