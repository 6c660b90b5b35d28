//! Whether a controller answers on E2, where no adapter or spec says for sure.

use lcd_rig_bench::BenchError;
use lcd_rig_core::bus::{BusWidth, Register};
use lcd_rig_core::protocol::Op;
use lcd_rig_specs::Memory::Ddram;
use lcd_rig_specs::{Controller, Controllers, Line, Lines, Spec};

use crate::case::Case;
use crate::diagnosis::shorts::{self, Short};
use crate::hd44780::set_address;
use crate::pace::Pacing;
use crate::rig::{Halt, Rig};
use crate::script::Script;
use crate::supplies::{self, Supplies};

const ADDRESSES: [u8; 2] = [0x00, 0x25];

/// The status after each of `ADDRESSES` is set. Leaves the supply off.
fn statuses(rig: &mut Rig, spec: &Spec) -> Result<Vec<u8>, Halt> {
    let info = rig.bench.info();
    let (pacing, supply) =
        (Pacing::new(spec, &info.budget), Supplies::new(spec, info.capabilities()).nominal());
    let pacing = Pacing {
        power_on: crate::family::reset_bound(spec).as_wait(),
        short_wait: pacing.long_wait,
        ..pacing
    };
    let script = Script::on(Controllers::only(Controller::Two))
        .after(pacing.set_up().into())
        .op(Op::Load(Some(supplies::load(spec))))
        .op(Op::PowerOn { supply, wait: pacing.power_on })
        .op(Op::Width(BusWidth::Eight))
        .resynchronise(&pacing, pacing.function_set_waits())
        .each(ADDRESSES, |script, address| {
            script
                .command_blind(set_address(Ddram, address), pacing.short_wait)
                .keep_blind(Register::Instruction)
                .wait(pacing.counter_lag)
        })
        .power_off();
    Ok(rig.run_one(script)?[Controller::Two].bytes.clone())
}

/// Whether E2 is worth testing on an unknown module: a controller there may well have a fault.
pub fn shows_life(rig: &mut Rig, spec: &Spec) -> Result<bool, Halt> {
    let capabilities = rig.bench.info().capabilities();
    if capabilities.jumpers.is_some() {
        let supply = Supplies::new(spec, capabilities).nominal();
        let touches_e2 = |short: &Short| match short {
            Short::Stuck(line, _) => *line == Line::E2,
            Short::Bridge(lines, _) | Short::Crossed(lines) => lines.contains(&Line::E2),
        };
        // A shorted bus is driven no further, and the check will name the short.
        if let found @ [_, ..] = &shorts::find_briefly(rig, Lines::ALL, supplies::load(spec), supply)?[..] {
            return Ok(found.iter().any(touches_e2));
        }
    }
    // A bus that nothing drives keeps its precharge of ones.
    Ok(statuses(rig, spec)?.iter().any(|status| status.count_zeros() >= 4))
}

/// On a hand-wired rig, half of a 40x4 must not pass for a whole module of another size.
pub fn refuse_if_unexpected(rig: &mut Rig, case: &Case) -> Result<(), Halt> {
    let spec = case.spec();
    let may_hide =
        case.capabilities().jumpers.is_some() && spec.geometry.controllers == 1 && !spec.size_is_unknown();
    if may_hide && statuses(rig, spec)? == ADDRESSES {
        return Err(BenchError::Reported(format!(
            "a controller answers on E2, and {} has only E1: if this is a 40x4, give its own spec; else move the wire of E to the pin that `wiring` shows",
            spec.name
        ))
        .into());
    }
    Ok(())
}
