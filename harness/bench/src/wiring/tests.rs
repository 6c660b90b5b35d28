use std::collections::BTreeSet;

use super::*;

fn wiring(board: &str, spec: &Spec) -> Wiring {
    Wiring::of(board.parse().unwrap(), spec).unwrap()
}

/// The names of all that plain wires join to this end.
fn net(wiring: &Wiring, start: &str) -> BTreeSet<String> {
    let mut names = BTreeSet::from([start.to_owned()]);
    for _ in 0..4 {
        for Wire { from, to, .. } in wiring.wires.iter().filter(|wire| wire.through.is_none()) {
            if names.contains(&from.name) || names.contains(&to.name) {
                names.extend([from.name.clone(), to.name.clone()]);
            }
        }
    }
    names
}

#[test]
fn the_usual_module_takes_sixteen_wires_to_the_pins_that_the_picos_datasheet_gives() {
    let wires = serde_json::json!(wiring("wires", &lcd_rig_specs::load("hd44780-16x2").unwrap()).wires);
    let wires = wires.as_array().unwrap();
    assert_eq!(wires.len(), 16);
    for (from, pico_pin, to, module_pin) in [
        ("GP0", 1, "DB0", 7),
        ("GP7", 10, "DB7", 14),
        ("GP9", 12, "RS", 4),
        ("GP11", 15, "E1", 6),
        ("GP22", 29, "VDD", 2),
        ("GP28", 34, "VDD", 2),
    ] {
        let wire =
            serde_json::json!({"from": from, "to": to, "pico_pin": pico_pin, "module_pin": module_pin});
        assert!(wires.contains(&wire), "{wire}");
    }
}

#[test]
fn every_pin_that_a_module_needs_has_a_wire_on_both_rigs_and_no_other_has() {
    for (spec, board) in
        lcd_rig_specs::built_in().iter().flat_map(|spec| [(spec, "wires"), (spec, "breadboard")])
    {
        let wiring = wiring(board, spec);
        for pin in &spec.pinout.pins {
            let is_needed = !matches!(pin.signal, Signal::A | Signal::K | Signal::Nc | Signal::Vee);
            let is_wired = wiring.wires.iter().any(|wire| wire.pin_of(Part::Module) == Some(pin.pin));
            assert_eq!(is_wired, is_needed, "{} on {board}: {pin:?}", spec.name);
        }
    }
}

#[test]
fn on_the_breadboard_no_chips_pin_floats_and_no_gpio_meets_five_volts() {
    let wiring = wiring("breadboard", &lcd_rig_specs::load("acm1602u").unwrap());
    for Package { part, pins, title } in
        wiring.packages.iter().filter(|package| matches!(package.part, Part::Chip(_)))
    {
        for pin in 1..=pins.len() as u8 {
            let has_it =
                |wire: &Wire| [&wire.from, &wire.to].iter().any(|end| end.place == Some((*part, pin)));
            assert!(wiring.wires.iter().any(has_it), "{title} pin {pin}");
        }
    }
    // The outputs of the 74AHCT244 and the 74AHCT125, by their datasheets.
    let outputs = [3, 5, 7, 9, 12, 14, 16, 18].map(|pin| format!("U1 pin {pin}"));
    let outputs = outputs.into_iter().chain([3, 6, 8, 11].map(|pin| format!("U2 pin {pin}")));
    let others = Line::ALL.map(Line::name).into_iter().chain(["VBUS", "VDD"]).map(str::to_owned);
    for hot in outputs.chain(others) {
        let net = net(&wiring, &hot);
        assert!(!net.iter().any(|name| name.starts_with("GP") || name.starts_with("3V3")), "{net:?}");
    }
    // DB4 leaves by the 244's second half, whose first gate is from pin 11 to pin 9.
    for (one, other) in [
        ("GP4", "U1 pin 11"),
        ("DB4", "U3 pin 6"),
        ("GP17", "U3 pin 14"),
        ("E1", "U4 pin 9"),
        ("GP15", "U4 pin 8"),
    ] {
        assert!(net(&wiring, one).contains(other), "{one}");
    }
    assert!(wiring.wires.iter().any(|wire| (&*wire.from.name, &*wire.to.name) == ("U1 pin 9", "U3 pin 6")));
}
