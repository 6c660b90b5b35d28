//! An open VDD. The module then lives off whichever lines are high, and may well work.

use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_record::Function;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Lines};

use super::{findings, slow_bus};
use crate::case::Case;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// A module that draws 0.5 mA runs 10 uF down by 3 V in this time.
const STARVATION: Micros = Micros::from_millis(60);

/// The address that the counter is to keep.
const MARK: u8 = 0x13;

/// Reads the counter before and after a time with every line `held` so.
fn hold(case: &Case, held: Lines, recovery: Micros) -> Script {
    let feed = |script: Script, time| script.op(Op::Release(Lines::ADDRESS)).wait(time);
    let script = feed(Script::default(), recovery).initialise(BusWidth::Eight, &case.pacing);
    let script = script.go_to(Ddram, MARK).keep(Register::Instruction).op(Op::Drive(held)).wait(STARVATION);
    feed(script, recovery).keep_blind(Register::Instruction)
}

fn forgets(section: &Section, c: Controller) -> bool {
    matches!(section[c].bytes[..], [before, after] if before != after)
}

/// For a module that draws no current, or on a bench that cannot tell. Blames VDD if the module loses
/// its state each time that all lines are low, and never while one is high.
pub fn check_vdd(rig: &mut Rig, case: &mut Case, suspected: bool) -> Result<(), Halt> {
    if !suspected {
        let quick = case.run_one(rig, hold(case, Lines::NONE, Micros(0)))?;
        if case.live().iter().all(|c| quick[c].bytes.len() == 2 && !forgets(&quick, c)) {
            return Ok(());
        }
    }
    let (slowest, recovery) = (slow_bus::slowest(case, &case.pacing), Micros(case.pacing.power_on.0 * 4));
    let pacing = Pacing { safe: slowest.safe, ..case.pacing };
    let scripts = [Lines::NONE, Lines::ADDRESS]
        .repeat(3)
        .into_iter()
        .map(|held| hold(case, held, recovery).paced(pacing));
    let sections = case.run(rig, scripts.map(Script::disturbing).collect())?;
    // With a line swapped, what is read as the counter may follow the lines that were held.
    let remembers = |section: &Section, c| section[c].bytes == [MARK; 2];
    let starves = |c| sections.chunks(2).all(|pair| forgets(&pair[0], c) && remembers(&pair[1], c));
    if case.live().iter().any(starves) {
        case.blame(Function::SupplyCurrent, case.module_scope(), vec![findings::open_vdd(case.spec())]);
        case.retire_all("the module has no supply");
    }
    Ok(())
}
