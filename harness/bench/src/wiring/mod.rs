//! How a hand-wired rig is put together for one module. The GPIOs come from the board's pin map, which
//! is the one that the firmware is given.

mod breadboard;
mod direct;
mod pico;

use std::fmt;

use lcd_rig_core::fixture::{Circuit, PinMap};
use lcd_rig_specs::{Line, Signal, Spec, Volts};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

pub use self::direct::needs_more_supply_pins;
pub use self::pico::header_pin;
use crate::BoardDesign;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    Pico,
    Module,
    /// With its reference, such as U1.
    Chip(&'static str),
}

/// One end of a wire.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct End {
    /// Such as `GP9`, `RS`, `U1 pin 2` or `GND rail`.
    pub name: String,
    /// The part and its pin, counted from 1. A rail or a loose part has none.
    pub place: Option<(Part, u8)>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Wire {
    pub from: End,
    pub to: End,
    /// The resistor or capacitor that takes the wire's place.
    pub through: Option<String>,
    /// The bus line that it carries.
    pub line: Option<Line>,
}

/// A part with numbered pins.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Package {
    pub part: Part,
    pub title: String,
    /// The name of each pin, from pin 1.
    pub pins: Vec<String>,
}

/// Wires that a rig works without.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Extra {
    pub title: &'static str,
    pub advice: String,
    pub wires: Vec<Wire>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Wiring {
    pub board: &'static BoardDesign,
    pub spec: String,
    pub parts: Vec<String>,
    /// The mistakes that can do harm, the worst first.
    pub warnings: Vec<String>,
    /// What is to be done in place of a wire, or while laying them.
    pub notes: Vec<String>,
    pub wires: Vec<Wire>,
    /// Parts that go across two of the module's pins.
    pub across: Vec<Wire>,
    pub optional: Vec<Extra>,
    #[serde(skip)]
    pub packages: Vec<Package>,
}

impl End {
    fn loose(name: &str) -> Self {
        Self { name: name.to_owned(), place: None }
    }

    fn pin_of(&self, part: Part) -> Option<u8> {
        self.place.filter(|(own, _)| *own == part).map(|(_, pin)| pin)
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some((Part::Pico, pin)) => write!(f, "Pico pin {pin} ({})", self.name),
            Some((Part::Module, pin)) => write!(f, "module pin {pin} ({})", self.name),
            _ => f.write_str(&self.name),
        }
    }
}

impl Wire {
    fn new(from: End, to: End) -> Self {
        Self { from, to, through: None, line: None }
    }

    fn through(self, part: &str) -> Self {
        Self { through: Some(part.to_owned()), ..self }
    }

    fn carrying(self, line: Line) -> Self {
        Self { line: Some(line), ..self }
    }

    /// The pin of this part that it ends on.
    pub fn pin_of(&self, part: Part) -> Option<u8> {
        self.to.pin_of(part).or(self.from.pin_of(part))
    }
}

impl Serialize for Wire {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("from", &self.from.name)?;
        map.serialize_entry("to", &self.to.name)?;
        for (key, part) in [("pico_pin", Part::Pico), ("module_pin", Part::Module)] {
            self.pin_of(part).map_or(Ok(()), |pin| map.serialize_entry(key, &pin))?;
        }
        self.through.as_ref().map_or(Ok(()), |part| map.serialize_entry("through", part))?;
        map.end()
    }
}

/// The GPIO that drives a line.
pub fn gpio_of(map: &PinMap, line: Line) -> u8 {
    let (first_gpio, first_line) = match line {
        Line::Rs | Line::Rw => (map.address, Line::Rs),
        Line::E1 | Line::E2 => (map.enable, Line::E1),
        _ => (map.data, Line::Db0),
    };
    first_gpio + line as u8 - first_line as u8
}

/// Each pin of the module that carries this signal.
fn module_pins(spec: &Spec, signal: Signal) -> impl Iterator<Item = End> {
    let pins = spec.pinout.pins.iter().filter(move |pin| pin.signal == signal);
    pins.map(|pin| End { name: pin.signal.name(), place: Some((Part::Module, pin.pin)) })
}

/// A wire from `from` to each of those.
fn to_module(from: &End, spec: &Spec, signal: Signal) -> Vec<Wire> {
    module_pins(spec, signal).map(|to| Wire::new(from.clone(), to)).collect()
}

fn module_line(spec: &Spec, line: Line) -> Option<End> {
    Some(End { name: line.to_string(), place: Some((Part::Module, spec.pin_of(line)?)) })
}

fn pin_numbers(spec: &Spec, signal: Signal) -> String {
    let pins = module_pins(spec, signal).filter_map(|end| end.pin_of(Part::Module));
    pins.map(|pin| pin.to_string()).collect::<Vec<_>>().join(" and ")
}

fn backlight(spec: &Spec) -> Extra {
    let ends = |signal, pad| {
        let pins: Vec<_> = module_pins(spec, signal).collect();
        if pins.is_empty() { vec![End::loose(pad)] } else { pins }
    };
    let anodes = ends(Signal::A, "the backlight's anode").into_iter();
    let cathodes = ends(Signal::K, "the backlight's cathode").into_iter();
    let anodes = anodes.map(|anode| Wire::new(pico::named("VBUS"), anode).through("150 Ω, 0.25 W"));
    let needs = spec.backlight.as_ref().filter(|light| light.forward_voltage() > Volts(4.7));
    let too_high =
        needs.map(|light| format!(" This module's needs {}, so it will stay dark.", light.voltage));
    Extra {
        title: "A backlight",
        advice: format!(
            "For an LED backlight only. It gets about 10 mA, so a large one is dim, and the rig does not test it. First check \
             with a meter that the anode is not linked to VDD on the module: that would put 5 V on the rig. Put the resistor at \
             the Pico's end.{}",
            too_high.unwrap_or_default()
        ),
        wires: anodes.chain(cathodes.map(|cathode| Wire::new(pico::ground(38), cathode))).collect(),
    }
}

fn common_warnings(spec: &Spec) -> Vec<String> {
    let [vdd, vss] = [Signal::Vdd, Signal::Vss].map(|signal| pin_numbers(spec, signal));
    let whose = match spec.pinout.source.is_assumed() {
        true => {
            "This is only the usual pinout, and some modules have VDD and VSS elsewhere: compare it with the names on yours"
        }
        false => "Find pin 1 on the module before you count, since it may be at either end",
    };
    let vee = spec.vee_pin().map(|pin| {
        format!(
            "Leave pin {pin} open. The module puts out a negative voltage there, which would destroy a GPIO."
        )
    });
    let mut warnings = vec![format!(
        "VDD is the module's pin {vdd}, and VSS its pin {vss}. Swapped, they destroy it. {whose}."
    )];
    warnings.extend(vee);
    warnings.extend([
        "Unplug the Pico before you move any wire. Pull a module off its header only between runs, while its supply is off.",
        "No wire from the Pico's pins 39 (VSYS) and 40 (VBUS) may touch a GPIO, 3V3 or ground.",
        "R/W must have its own wire, and must not be tied to ground as it is for an Arduino. With R/W open, or swapped with RS or E, the module and the rig drive the bus against each other.",
        "Never feed a backlight from VDD or a GPIO, or without its resistor. Leave an EL or 12 V backlight unconnected.",
        "Take off any I2C backpack: it drives the same lines.",
        "The striped lead of the 10 µF capacitor goes to ground.",
        "Give the --board that you have built. The firmware checks GP8 and GP28 before it drives a line, and that cannot catch every mix-up.",
    ].map(str::to_owned));
    warnings
}

impl Wiring {
    /// `None` for a board with a socket.
    pub fn of(board: &'static BoardDesign, spec: &Spec) -> Option<Self> {
        let last_pin = spec.pinout.pins.iter().map(|pin| pin.pin).max().unwrap_or_default();
        let name_of =
            |number| spec.pinout.pins.iter().find(|pin| pin.pin == number).map(|pin| pin.signal.name());
        let pins = (1..=last_pin).map(|number| name_of(number).unwrap_or_default()).collect();
        let mut wiring = Self {
            board,
            spec: spec.name.clone(),
            parts: vec![
                "A Raspberry Pi Pico (RP2040) with headers, and a USB cable that carries data".to_owned(),
            ],
            warnings: common_warnings(spec),
            notes: vec![
                "Keep every wire to the module within 20 cm. The rig's uncertainty holds for no longer ones."
                    .to_owned(),
                "Lay the two ground wires to VSS along E, one on each side of it.".to_owned(),
            ],
            wires: Vec::new(),
            across: Vec::new(),
            optional: vec![backlight(spec)],
            packages: vec![Package { part: Part::Module, title: "Module".to_owned(), pins }, pico::package()],
        };
        match board.circuit {
            Circuit::Direct => direct::add(&mut wiring, &board.pins, spec),
            Circuit::Transistor => breadboard::add(&mut wiring, &board.pins, spec),
            _ => return None,
        }
        let most = spec.supply.max;
        if board.supply.fixed > most {
            let supply = board.supply.fixed;
            wiring.warnings.insert(
                0,
                format!(
                    "Do not put this module on this rig: it takes at most {most}, and would get {supply}."
                ),
            );
        }
        Some(wiring)
    }
}

#[cfg(test)]
mod tests;
