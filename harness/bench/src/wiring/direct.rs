//! The rig that is a Pico and jumper wires.

use lcd_rig_core::fixture::{Circuit, PinMap};
use lcd_rig_specs::{Milliamps, Signal, Spec, Volts};

use super::{End, Extra, Wire, Wiring, gpio_of, module_line, module_pins, pico, to_module};

/// A pad drops up to 57 mV for each milliamp, so this much takes 3.3 V down to 3.1.
const MOST_FOR_ONE_PIN: Milliamps = Milliamps(3.5);
const SUPPLY: Volts = Volts(3.3);

/// Whether one GPIO is too weak a supply. A 5 V module is only checked here, so its VDD may sag further.
pub fn needs_more_supply_pins(spec: &Spec) -> bool {
    let drawn = spec.supply_current.max.or(spec.supply_current.typical);
    spec.geometry.controllers > 1 || spec.supply.range().holds(SUPPLY) && drawn > Some(MOST_FOR_ONE_PIN)
}

fn contrast(spec: &Spec) -> Option<Extra> {
    let [vo, vdd, vss] =
        [Signal::Vo, Signal::Vdd, Signal::Vss].map(|signal| module_pins(spec, signal).next());
    let (vo, vdd, vss) = (vo?, vdd?, vss?);
    let [wiper, one_end, other_end] =
        ["wiper", "one end", "other end"].map(|pin| End::loose(&format!("10 kΩ trimmer, {pin}")));
    let mut wires = vec![Wire::new(wiper, vo), Wire::new(one_end, vss.clone())];
    let drive = spec.contrast.as_ref().map_or(spec.supply.nominal, |contrast| contrast.drive);
    if drive <= SUPPLY {
        wires.push(Wire::new(other_end, vdd));
        let advice =
            "If the glass is too dark, take off the wire from VSS to VO, and fit a trimmer.".to_owned();
        return Some(Extra { title: "Contrast", advice, wires });
    }
    let most = spec.contrast.as_ref().and_then(|contrast| contrast.absolute_max);
    if most.is_some_and(|most| most.0 < spec.supply.nominal.0 + 1.0) {
        let advice =
            "This glass may stay blank at 3.3 V, and its datasheet allows no negative VO to help it."
                .to_owned();
        return Some(Extra { title: "Contrast", advice, wires: Vec::new() });
    }
    let [middle, negative] = ["row M of a breadboard", "row N of a breadboard"].map(End::loose);
    wires.extend([
        Wire::new(pico::gpio(Circuit::PUMP_PIN), middle.clone()).through("220 Ω and 100 nF in series"),
        Wire::new(middle.clone(), vss.clone()).through("Schottky diode, stripe at VSS"),
        Wire::new(negative.clone(), middle).through("Schottky diode, stripe at M"),
        Wire::new(negative.clone(), vss).through("1 µF ceramic"),
        Wire::new(negative, other_end),
    ]);
    let advice = "5 V glass is faint or blank at 3.3 V. This charge pump takes VO to about -1.5 V while the glass is looked at. \
                  Take off the wire from VSS to VO first. Rows M and N must touch no other pin, and some datasheets forbid a negative VO."
        .to_owned();
    Some(Extra { title: "Contrast", advice, wires })
}

pub(super) fn add(wiring: &mut Wiring, map: &PinMap, spec: &Spec) {
    let wires = &mut wiring.wires;
    for ground in pico::GROUNDS_BESIDE_E {
        wires.extend(to_module(&pico::ground(ground), spec, Signal::Vss));
    }
    let more = Circuit::MORE_SUPPLY_PINS.into_iter().filter(|_| needs_more_supply_pins(spec));
    for gpio in [map.power, map.fault].into_iter().chain(more) {
        wires.extend(to_module(&pico::gpio(gpio), spec, Signal::Vdd));
    }
    wires.extend(module_pins(spec, Signal::Vss).take(1).flat_map(|vss| to_module(&vss, spec, Signal::Vo)));
    wires.extend(spec.lines().iter().filter_map(|line| {
        Some(Wire::new(pico::gpio(gpio_of(map, line)), module_line(spec, line)?).carrying(line))
    }));

    let supply_pins = module_pins(spec, Signal::Vdd).zip(module_pins(spec, Signal::Vss)).take(1);
    wiring.across.extend(supply_pins.map(|(vdd, vss)| Wire::new(vdd, vss).through("10 µF")));
    wiring.parts.extend([
        format!(
            "{} jumper wires of at most 20 cm, and a small breadboard where several meet at one pin",
            wires.len()
        ),
        "A capacitor of 10 µF".to_owned(),
    ]);
    wiring.notes.extend([
        "Put the 10 µF capacitor across VDD and VSS, at the module. It sets how fast VDD rises.".to_owned(),
        format!(
            "GP{} is the supply and GP{} reads it, so each has its own wire to VDD.",
            map.power, map.fault
        ),
        format!("GP{} must have no wire.", map.data_release()),
    ]);
    wiring.warnings.splice(..0, [
        "Never give the module 5 V on this rig, not even a 5 V module. Its data lines would put 5 V on the Pico, and destroy it.".to_owned(),
        "Do not wire VDD to the Pico's 3V3 pin either. The GPIO that supplies it is low between tests.".to_owned(),
    ]);
    wiring.warnings.push(
        "Only the Pico's pads limit the current in a line that touches its neighbour or a rail. Run selftest before anything else: it looks for that within a millisecond.".to_owned(),
    );
    wiring.optional.extend(contrast(spec));
}
