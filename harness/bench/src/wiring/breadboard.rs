//! The rig that is four DIP chips and two transistors. The pins are those of TI's datasheets.

use lcd_rig_core::fixture::{Circuit, PinMap};
use lcd_rig_specs::{Line, Lines, Signal, Spec};

use super::{End, Package, Part, Wire, Wiring, gpio_of, module_line, pico, to_module};

struct Chip {
    reference: &'static str,
    kind: &'static str,
    /// From pin 1. A gate's input starts with A and its output with Y or B, and the rest of their names is the same.
    pins: &'static str,
}

const DATA_DRIVER: Chip = Chip {
    reference: "U1",
    kind: "SN74AHCT244N",
    pins: "/OE A1 Y8 A2 Y7 A3 Y6 A4 Y5 GND A5 Y4 A6 Y3 A7 Y2 A8 Y1 /OE VCC",
};
const CONTROL_DRIVER: Chip =
    Chip { reference: "U2", kind: "SN74AHCT125N", pins: "/OE A1 Y1 /OE A2 Y2 GND Y3 A3 /OE Y4 A4 /OE VCC" };
const DATA_READER: Chip = Chip {
    reference: "U3",
    kind: "SN74LVC245AN",
    pins: "DIR A1 A2 A3 A4 A5 A6 A7 A8 GND B8 B7 B6 B5 B4 B3 B2 B1 /OE VCC",
};
const CONTROL_READER: Chip =
    Chip { reference: "U4", kind: "SN74AHC126N", pins: "OE A1 Y1 OE A2 Y2 GND Y3 A3 OE Y4 A4 OE VCC" };
const CHIPS: [Chip; 4] = [DATA_DRIVER, CONTROL_DRIVER, DATA_READER, CONTROL_READER];

impl Chip {
    fn pins_named(&self, name: &str) -> Vec<End> {
        let numbers = self.pins.split(' ').zip(1..).filter(|(own, _)| *own == name);
        let reference = self.reference;
        numbers
            .map(|(_, pin)| End {
                name: format!("{reference} pin {pin}"),
                place: Some((Part::Chip(reference), pin)),
            })
            .collect()
    }

    /// The input and the output of a gate, counted from 0.
    fn gate(&self, index: u8) -> [End; 2] {
        let pins = ["A", "Y", "B"].iter().flat_map(|side| self.pins_named(&format!("{side}{}", index + 1)));
        pins.collect::<Vec<_>>().try_into().expect("a test wires every gate")
    }

    fn wires_from(&self, from: &End, name: &str) -> Vec<Wire> {
        self.pins_named(name).into_iter().map(|to| Wire::new(from.clone(), to)).collect()
    }
}

/// Out through a driver and its resistor, and back from the module's side of that. E2 is wired on any
/// module, so that no input floats.
fn line_wires(map: &PinMap, spec: &Spec, line: Line, ground: &End) -> Vec<Wire> {
    let (driver, reader, gate) = match line.is_data() {
        true => (DATA_DRIVER, DATA_READER, line as u8),
        false => (CONTROL_DRIVER, CONTROL_READER, line as u8 - Line::Rs as u8),
    };
    let ([drive_in, drive_out], [read_in, read_out]) = (driver.gate(gate), reader.gate(gate));
    let mut wires = vec![
        Wire::new(pico::gpio(gpio_of(map, line)), drive_in),
        Wire::new(drive_out, read_in.clone()).through("150 Ω"),
    ];
    wires.extend(module_line(spec, line).map(|pin| Wire::new(read_in.clone(), pin)));
    wires.extend(line.is_data().then(|| Wire::new(read_in, ground.clone()).through("220 kΩ")));
    wires.push(Wire::new(pico::gpio(map.sense + gate), read_out));
    wires.into_iter().map(|wire| wire.carrying(line)).collect()
}

pub(super) fn add(wiring: &mut Wiring, map: &PinMap, spec: &Spec) {
    let [ground, low_rail, vdd] = ["GND rail", "3V3 rail", "VDD rail"].map(End::loose);
    let wire = |from: &End, to: &str| Wire::new(from.clone(), End::loose(to));
    let [upper, lower] = Circuit::DIVIDER_OHMS.map(|ohms| format!("{} kΩ, 1 %", f64::from(ohms) / 1e3));
    let (release, select, vdd_sense) =
        (pico::gpio(map.data_release()), pico::gpio(map.sense_select), pico::gpio(map.fault));

    let wires = &mut wiring.wires;
    wires.extend(pico::GROUNDS_BESIDE_E.map(|pin| Wire::new(pico::ground(pin), ground.clone())));
    wires.extend([
        Wire::new(pico::named("3V3"), low_rail.clone()),
        wire(&pico::gpio(map.power), "Q1 base").through("10 kΩ"),
        wire(&ground, "Q1 emitter"),
        wire(&End::loose("Q1 collector"), "Q2 base").through("3.3 kΩ"),
        wire(&pico::named("VBUS"), "Q2 emitter"),
        wire(&vdd, "Q2 collector"),
        Wire::new(vdd.clone(), ground.clone()).through("10 µF"),
        Wire::new(vdd.clone(), ground.clone()).through("470 Ω"),
        Wire::new(vdd_sense.clone(), vdd.clone()).through(&upper),
        Wire::new(vdd_sense, pico::named("AGND")).through(&lower),
        Wire::new(release.clone(), low_rail.clone()).through("4.7 kΩ"),
    ]);
    for (chip, supply, enable) in [
        (DATA_DRIVER, &vdd, &release),
        (CONTROL_DRIVER, &vdd, &ground),
        (DATA_READER, &low_rail, &select),
        (CONTROL_READER, &low_rail, &select),
    ] {
        let ties = [(supply, "VCC"), (&ground, "GND"), (&low_rail, "DIR"), (enable, "/OE"), (enable, "OE")];
        wires.extend(ties.into_iter().flat_map(|(from, name)| chip.wires_from(from, name)));
    }
    wires.extend(Lines::ALL.iter().flat_map(|line| line_wires(map, spec, line, &ground)));
    for (from, signal) in [(&ground, Signal::Vss), (&ground, Signal::Vss), (&vdd, Signal::Vdd)] {
        wires.extend(to_module(from, spec, signal));
    }
    let contrast = to_module(&End::loose("trimmer's wiper"), spec, Signal::Vo);
    if !contrast.is_empty() {
        wires.extend(
            [wire(&vdd, "trimmer's one end"), wire(&ground, "trimmer's other end")]
                .into_iter()
                .chain(contrast),
        );
    }

    let mut loose: Vec<_> = wires.iter().filter_map(|wire| wire.through.as_deref()).collect();
    let jumpers = wires.len() - loose.len();
    loose.sort_unstable();
    let counted = loose.chunk_by(|a, b| a == b).map(|same| format!("{} of {}", same.len(), same[0]));
    wiring.parts.extend(CHIPS.iter().map(|chip| format!("{}: {}", chip.reference, chip.kind)));
    wiring.parts.extend([
        "Q1: 2N3904. Q2: 2N3906".to_owned(),
        format!("Resistors and capacitors: {}; 4 of 100 nF", counted.collect::<Vec<_>>().join("; ")),
        "A trimmer of 10 kΩ".to_owned(),
        format!("Two full-size breadboards, and {jumpers} jumper wires"),
    ]);
    wiring.packages.extend(CHIPS.iter().map(|chip| Package {
        part: Part::Chip(chip.reference),
        title: format!("{} {}", chip.reference, chip.kind),
        pins: chip.pins.split(' ').map(str::to_owned).collect(),
    }));
    wiring.notes.extend([
        "Put 100 nF across each chip's VCC and GND, close to the chip.",
        "With its flat face towards you and its legs down, each transistor has emitter, base and collector from the left.",
        "Run selftest before the first module is wired in, and check with a meter that U3 pin 20 and U4 pin 14 have 3.3 V.",
    ].map(str::to_owned));
    wiring.warnings.splice(1..1, [
        "This rig gives 5 V, which can destroy a 3.3 V module.",
        "U3 and U4 run from the 3V3 rail. On 5 V, or swapped with U1 or U2, they put 5 V on the Pico. Keep the 3V3 rail and the VDD rail on separate strips.",
        "No module pin may go straight to a GPIO. U1's inputs and outputs alternate along each side, and an output on a GPIO is 5 V too.",
        "Use these very families. HC and HCT chips pass 5 V into the 3V3 rail, and a 125 in the place of U4 fights U3.",
        "U1 and U2 run from the VDD rail, not from VBUS, or they feed the module while it is off.",
        "GP28 gets over 3.3 V if the 1.5 kΩ resistor is missing or the 1 kΩ one is bypassed. GP8's resistor goes to 3V3, not to VDD.",
        "U3's pin 1 must be on the 3V3 rail, or U3 drives the module's bus with no resistors.",
        "Fit both base resistors, and check each chip's notch. A BC547 or BC557 has its legs in the opposite order.",
    ].map(str::to_owned));
}
