//! Why a module with no shorts did not answer sensibly at first contact.

use lcd_rig_core::burst::CycleTiming;
use lcd_rig_core::bus::{PerController, Register};
use lcd_rig_core::protocol::{Op, Pace, Value};
use lcd_rig_core::units::Micros;
use lcd_rig_record::{Finding, Function};
use lcd_rig_specs::{Controller, Line, Lines, Nanos};

use super::{findings, slow_bus, strobes, swaps};
use crate::case::Case;
use crate::checks::contact::{Contact, TransferTest};
use crate::checks::execution::polling::UNPOLLED_WAIT;
use crate::checks::{busy_flag, reset, settling};
use crate::hd44780::BLANK;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig};
use crate::script::Script;

pub const MISWIRED: &str = "a fault on the bus lines makes it meaningless";
/// Longer than any reset that passes, and then how long a flag that is still set is waited for.
const RESET_WAIT: Micros = Micros::from_millis(160);
const RESET_PATIENCE: Micros = Micros::from_millis(1000);
/// A rate that spoils the first contact shows in so many.
const STROBES: u32 = 2000;

/// Starts again with a long wait, and asks at the slowest pace. Lengthens the wait of later power cycles.
pub fn ask_slowly(rig: &mut Rig, case: &mut Case) -> Result<TransferTest, Halt> {
    let slowest = slow_bus::slowest(case, &case.pacing);
    let start = reset::start(case, Script::default().power_off(), RESET_WAIT);
    let section = case.run_one(rig, start.paced(Pacing { deadline: RESET_PATIENCE, ..slowest }))?;
    let ended = case.live().iter().filter_map(|c| section[c].flags.first()?.time.at_most).max();
    case.pacing.power_on =
        case.pacing.power_on.max(RESET_WAIT).max(Micros(ended.unwrap_or_default().0 / 4 * 5));
    TransferTest::run(rig, case, &slowest)
}

/// Retires whatever cannot be tested further, and leaves a pacing at which the rest do best. A cause
/// that lies deeper is left to the later checks.
pub fn explain(rig: &mut Rig, case: &mut Case, contact: &Contact, slowly: &TransferTest) -> Result<(), Halt> {
    let base = case.pacing;
    let helps = case.live().iter().any(|c| slowly.score(c) > contact.transfers.score(c));
    // The controllers share all lines but the enables, so one that works clears those for the other.
    if case.is_at_nominal() && case.live().iter().all(|c| slowly.complaint(c).is_some()) {
        let faults = wiring_faults(rig, case, contact.signs.pulled_up)?;
        if !faults.is_empty() {
            faults
                .into_iter()
                .for_each(|finding| case.blame(Function::Wiring, case.module_scope(), vec![finding]));
            case.retire_all(MISWIRED);
            return Ok(());
        }
    }

    case.pacing = Pacing { safe: slow_bus::slowest(case, &base).safe, ..base };
    case.run_one(rig, case.power_cycle())?;
    let silent = strobes::count(rig, case, STROBES)?;
    case.pacing = base;
    for c in
        silent.into_iter().filter(|c| case.is_at_nominal() && !slowly.is_answered(*c)).collect::<Vec<_>>()
    {
        let causes =
            vec![findings::dead_controller(case.spec(), c), findings::open_line(case.spec(), c.enable())];
        case.blame(Function::Strobes, case.basic_scope(c), causes);
        case.ledger.excuse(Function::Wiring, case.module_scope(), &format!("{} may be open", c.enable()));
        case.retire(c, &format!("controller {c} does not answer"));
    }
    blame_lying_flags(rig, case, contact)?;
    if helps && !case.live().is_empty() {
        case.pacing = slow_bus::fit(rig, case, &base, slowly)?;
    }
    Ok(())
}

/// Finds the controllers that work when each instruction is given time, and not when they are polled.
fn blame_lying_flags(rig: &mut Rig, case: &mut Case, contact: &Contact) -> Result<(), Halt> {
    // A controller so slow that half a clock outlasts the pause after its flag would look the same.
    if case.live().is_empty()
        || settling::usual_time(case, &contact.surveyed) > Some(Nanos::from_micros(120.0))
    {
        return Ok(());
    }
    let Pacing { short_wait, long_wait, counter_lag, .. } = slow_bus::slowest(case, &case.pacing);
    let polled = Pacing { short_wait, long_wait, counter_lag, ..case.pacing };
    let transfers = TransferTest::run(rig, case, &polled)?;
    if transfers.sound(case.live()) == case.live() {
        return Ok(());
    }
    let unhurried =
        TransferTest::run(rig, case, &Pacing { hold_off: PerController([UNPOLLED_WAIT; 2]), ..polled })?;
    let has_flag = |c: &Controller| {
        contact.surveyed[*c].values().any(|samples| samples.low().is_some()) && contact.hung[*c].is_none()
    };
    let fixed_by_waiting = unhurried.sound(case.live()).without(transfers.sound(case.live()));
    fixed_by_waiting.iter().filter(has_flag).try_for_each(|c| busy_flag::blame_early_fall(rig, case, c))
}

/// The data lines that keep their charge, high or low, through a read in which the others are driven.
fn undriven_lines(rig: &mut Rig, case: &mut Case, pacing: Pacing) -> Result<Lines, Halt> {
    // The board's drains take a charge away within a few microseconds.
    let pacing = Pacing { safe: CycleTiming { sample: case.pacing.safe.sample, ..pacing.safe }, ..pacing };
    let read =
        |value| Op::Expect { register: Register::Instruction, value: Value::Fixed(value), pace: Pace::Blind };
    let script = case
        .power_cycle()
        .resynchronise(&pacing, pacing.function_set_waits())
        .each([0x00, 0xFF, 0x00].map(read), Script::op);
    let section = case.run_one(rig, script.paced(pacing))?;
    let of = |c| match section[c].summary.first[..] {
        [high, low, again] if high == again && low.read & !high.read == 0 => {
            Lines::from_data(high.read & !low.read)
        }
        _ => Lines::DATA,
    };
    // With four or more, the controller may just be on 4 bits.
    Ok(case.live().iter().map(of).find(|lines| lines.iter().count() < 4).unwrap_or_default())
}

fn wiring_faults(rig: &mut Rig, case: &mut Case, pulled_up: Lines) -> Result<Vec<Finding>, Halt> {
    // An open RS or R/W is pulled high inside the module (p54): every strobe is then data, or a read.
    let enables = case.live().iter().map(|c| c.enable().bit());
    // A write must leave the bus alone. A read pulls a line with a pull-up low, or takes any other high.
    let write_into_free_bus = case.power_cycle().each(enables, |script, enable| {
        let strobe = |script: Script, charge: Lines| {
            let idle = charge & Lines::ADDRESS;
            script.op(Op::Drive(charge)).op(Op::Release(idle | enable)).op(Op::Sense).op(Op::Release(idle))
        };
        strobe(strobe(script, Lines::DATA).wait(case.pacing.short_wait), Line::Rs.bit())
    });
    let (sent, wait) = ([0x33, 0x33, 0x33, 0x95, 0xAA], case.pacing.long_wait);
    let echo = case.power_cycle().each(sent, |script, byte| {
        script.command_blind(byte, wait).keep_blind(Register::Instruction).wait(wait)
    });
    let slowest = Pacing { safe: slow_bus::slowest(case, &case.pacing).safe, ..case.pacing };
    let [written, echo] = case.run_all(rig, [write_into_free_bus, echo.paced(slowest)])?;

    case.run_one(rig, case.power_cycle())?;
    if let pairs @ [_, ..] = &swaps::find(rig, case, Lines::DATA & !pulled_up)?[..] {
        return Ok(pairs.iter().map(|pair| findings::swap(case.spec(), *pair)).collect());
    }
    // Without any pull-up, a missing one says nothing.
    let unpulled =
        if pulled_up.is_empty() { undriven_lines(rig, case, slowest)? } else { Lines::DATA & !pulled_up };
    // A read after a write gives that byte on some controllers, and the next cell on others (p31).
    let takes_all_for_data = |c| echo[c].bytes == sent || echo[c].bytes == [BLANK; 5];
    let is_read =
        |levels: &[Lines]| !(!levels[0] & pulled_up | levels[1] & Lines::DATA & !pulled_up).is_empty();
    let open = if written.levels.chunks_exact(2).any(is_read) {
        unpulled | Line::Rw.bit()
    } else if unpulled.is_empty() && case.live().iter().any(takes_all_for_data) {
        Line::Rs.bit()
    } else {
        unpulled
    };
    Ok(open.iter().map(|line| findings::open_line(case.spec(), line)).collect())
}
