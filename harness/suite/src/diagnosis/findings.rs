//! The wording of each finding: what is wrong, where on this module, and what to look at.

use lcd_rig_record::{Finding, FindingKind as Kind, Wired};
use lcd_rig_specs::{Address, Controller, Instruction, Line, Memory, Signal, Spec};

const REPLACE: &str = "The fault is inside the chip: reject the module.";
const OR_FIXTURE: &str = "If every unit shows it, run selftest on the empty fixture.";

fn on_lines(kind: Kind, lines: &[Line], message: String) -> Finding {
    let line = lines.first().copied().filter(|_| lines.len() == 1);
    Finding { lines: lines.to_vec(), line, ..Finding::new(kind, message) }
}

fn on_controller(kind: Kind, controller: Controller, message: String) -> Finding {
    Finding { controller: Some(controller), ..Finding::new(kind, message) }
}

/// A controller with the rows that it drives, as in "Controller 2 (rows 3 and 4)".
fn named(spec: &Spec, controller: Controller) -> String {
    let rows = (1..).zip(&spec.address_map.rows).filter(|(_, row)| row.controller == controller);
    let rows: Vec<_> = rows.map(|(number, _): (u32, _)| number.to_string()).collect();
    match (spec.geometry.controllers, rows.len()) {
        (1, _) => "The controller".to_owned(),
        (_, 1) => format!("Controller {controller} (row {})", rows[0]),
        _ => format!("Controller {controller} (rows {})", rows.join(" and ")),
    }
}

fn level_name(level: bool) -> &'static str {
    if level { "high" } else { "low" }
}

pub fn absent(at_first: bool) -> Finding {
    let message = match at_first {
        true => {
            "The socket is empty: no pull-up lifts the data lines and nothing answers. Seat the module, check the adapter, and test again."
        }
        false => {
            "The module left the socket during the run. It is not known to be defective: seat it and retest."
        }
    };
    Finding::new(Kind::Absent, message.to_owned())
}

fn pin(spec: &Spec, signal: Signal) -> u8 {
    spec.pinout.pins.iter().find(|pin| pin.signal == signal).map_or(0, |pin| pin.pin)
}

pub fn open_vdd(spec: &Spec) -> Finding {
    let message = format!(
        "VDD (pin {}) is open: the module runs from its signal lines, and loses its state when they are all low. \
         Look for a dry joint or a cracked track, and check that the socket makes contact there.",
        pin(spec, Signal::Vdd)
    );
    Finding::new(Kind::OpenVdd, message)
}

pub fn supply_short(spec: &Spec) -> Finding {
    let (vdd, vss) = (pin(spec, Signal::Vdd), pin(spec, Signal::Vss));
    let message = format!(
        "The module shorts its supply: the load switch went into current limit. Look for a short between VDD (pin {vdd}) \
         and VSS (pin {vss}), and check that the module is the right way round. {OR_FIXTURE}"
    );
    Finding::new(Kind::SupplyShort, message)
}

pub fn stuck_line(spec: &Spec, line: Line, level: bool) -> Finding {
    let (line_name, rail) = (spec.describe(line), if level { "VDD" } else { "ground" });
    let message = format!(
        "{line_name} is stuck {}. Look for a short from its pad or track to {rail}. {OR_FIXTURE}",
        level_name(level)
    );
    Finding {
        level: Some(level.into()),
        controller: line.enables(),
        ..on_lines(Kind::StuckLine, &[line], message)
    }
}

pub fn open_line(spec: &Spec, line: Line) -> Finding {
    let message = format!(
        "{} is open. Look for a dry joint or a cracked track, and check that the socket makes contact there.",
        spec.describe(line)
    );
    Finding { controller: line.enables(), ..on_lines(Kind::OpenLine, &[line], message) }
}

pub fn bridge(spec: &Spec, [a, b]: [Line; 2], wired: Wired) -> Finding {
    let (first, second, wins) = (spec.describe(a), spec.describe(b), level_name(wired == Wired::Or));
    let message = format!(
        "{first} and {second} are bridged, and {wins} wins. Look for solder between their pads or tracks. {OR_FIXTURE}"
    );
    Finding { wired: Some(wired), ..on_lines(Kind::Bridge, &[a, b], message) }
}

pub fn swap(spec: &Spec, [a, b]: [Line; 2]) -> Finding {
    let message = format!(
        "{} and {} are swapped: the module works when the rig swaps them too. Check the adapter's wiring, then the module's pinout.",
        spec.describe(a),
        spec.describe(b)
    );
    on_lines(Kind::Swap, &[a, b], message)
}

pub fn dead_controller(spec: &Spec, controller: Controller) -> Finding {
    let message =
        format!("{} never answers. Look at the chip's bonding and its supply.", named(spec, controller));
    on_controller(Kind::DeadController, controller, message)
}

pub fn busy_stuck(spec: &Spec, controller: Controller, level: bool) -> Finding {
    let what = if level { "always says that it is busy" } else { "never says that it is busy" };
    let message = format!("{} {what}, so a driver cannot poll it. {REPLACE}", named(spec, controller));
    Finding { level: Some(level.into()), ..on_controller(Kind::BusyStuck, controller, message) }
}

pub fn ignored(spec: &Spec, controller: Controller, instruction: Instruction) -> Finding {
    let message =
        format!("{} ignores the instruction \"{}\". {REPLACE}", named(spec, controller), instruction.title());
    Finding { instruction: Some(instruction), ..on_controller(Kind::IgnoredInstruction, controller, message) }
}

pub fn dropped_strobe(spec: &Spec, controller: Controller, missed: u32, sent: u32) -> Finding {
    let message = format!(
        "{} missed {missed} of {sent} strobes at safe timings. Look for a poor contact or noise on {}.",
        named(spec, controller),
        spec.describe(controller.enable())
    );
    Finding {
        probability: Some(f64::from(missed) / f64::from(sent)),
        ..on_controller(Kind::DroppedStrobe, controller, message)
    }
}

pub fn added_strobe(spec: &Spec, controller: Controller) -> Finding {
    let message = format!(
        "{} takes some strobes twice, which puts a 4-bit bus out of step. Look for ringing or noise on {}.",
        named(spec, controller),
        spec.describe(controller.enable())
    );
    on_controller(Kind::AddedStrobe, controller, message)
}

/// One cell of one controller.
#[derive(Clone, Copy, Debug)]
pub struct MemoryCell {
    pub controller: Controller,
    pub memory: Memory,
    pub address: u8,
}

impl MemoryCell {
    fn finding(self, spec: &Spec, kind: Kind, what: String) -> Finding {
        let place = format!("{} {}", self.memory.title(), Address(self.address));
        let message = format!(
            "{} has a memory fault: {} {REPLACE}",
            named(spec, self.controller),
            what.replace("{cell}", &place)
        );
        Finding {
            memory: Some(self.memory),
            address: Some(self.address),
            ..on_controller(kind, self.controller, message)
        }
    }

    pub fn stuck(self, spec: &Spec, bit: u8, level: bool) -> Finding {
        let what = format!("bit {bit} of {{cell}} is stuck at {}.", u8::from(level));
        Finding { bit: Some(bit), level: Some(level.into()), ..self.finding(spec, Kind::RamStuck, what) }
    }

    pub fn cannot_return(self, spec: &Spec, bit: u8, level: bool) -> Finding {
        let what = format!("bit {bit} of {{cell}} cannot change back to {}.", u8::from(level));
        Finding { bit: Some(bit), level: Some(level.into()), ..self.finding(spec, Kind::RamTransition, what) }
    }

    pub fn couples(self, spec: &Spec, bit: u8, victim: u8) -> Finding {
        let what = format!("changing bit {bit} at {{cell}} also flips bit {bit} at {}.", Address(victim));
        Finding { bit: Some(bit), victim: Some(victim), ..self.finding(spec, Kind::RamCoupling, what) }
    }

    pub fn lands_on(self, spec: &Spec, lands_on: u8) -> Finding {
        let what = format!("setting the address to {{cell}} selects {} instead.", Address(lands_on));
        Finding { lands_on: Some(lands_on), ..self.finding(spec, Kind::AddressAlias, what) }
    }
}
