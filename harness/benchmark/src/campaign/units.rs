//! Random units, legal and faulty.

use lcd_rig_sim::{Fault, Overrides, Quirk, Unit, Wired};
use lcd_rig_specs::{Address, BusWidth, Controller, Instruction, Line, Memory, Spec, Timing};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::{IndexedRandom, IteratorRandom};

/// The kinds of fault that [`fault`] makes, by their names in files.
pub const KINDS: [&str; 14] = [
    "absent",
    "supply_short",
    "stuck_line",
    "open_line",
    "bridge",
    "swap",
    "dead_controller",
    "busy_stuck",
    "ram_stuck",
    "ram_transition",
    "ram_coupling",
    "address_alias",
    "ignored_instruction",
    "dropped_strobe",
];

/// Jitter up to 2 ns, the oscillator anywhere from 195 to 345 kHz, each threshold 20 to 60 ns inside
/// its limit, and each quirk one time in four.
pub fn healthy(spec: &Spec, random: &mut Random) -> Unit {
    let controller = |random: &mut Random| {
        let limit = |timing| {
            BusWidth::ALL
                .map(|width| spec.timing.get(timing).limit(width).0)
                .into_iter()
                .fold(f64::MAX, f64::min)
        };
        loop {
            let timing_ns =
                Timing::MEASURABLE.map(|timing| (timing, limit(timing) - random.random_range(20.0..60.0)));
            let overrides = Overrides {
                timing_ns: timing_ns.into(),
                oscillator_khz: Some(random.random_range(195.0..=345.0)),
                ..Overrides::default()
            };
            if overrides.timing_ns[&Timing::DataSetup] + overrides.timing_ns[&Timing::DataHold] > 0.0 {
                break overrides;
            }
        }
    };
    let Overrides { timing_ns, oscillator_khz, .. } = controller(random);
    Unit {
        timing_ns,
        oscillator_khz,
        controller_2: (spec.geometry.controllers > 1).then(|| controller(random)),
        jitter_ns: random.random_range(0.0..2.0),
        quirks: [Quirk::StatusLowNibbleFirst, Quirk::CgramFiveBits]
            .into_iter()
            .filter(|_| random.random_bool(0.25))
            .collect(),
        ..Unit::default()
    }
}

fn two<T: Copy>(items: &[T], random: &mut Random) -> [T; 2] {
    items.sample_array(random).expect("there are at least two")
}

/// A fault of this kind at a random place. It is never one that the bus cannot show, or that is
/// not judged: E1 swapped with E2, or the upper bits of CGRAM.
pub fn fault(kind: &str, spec: &Spec, random: &mut Random) -> Fault {
    let controller = spec.controllers().iter().choose(random).unwrap_or(Controller::One);
    let all_lines: Vec<_> = spec.lines().iter().collect();
    let lines = loop {
        let lines: [Line; 2] = two(&all_lines, random);
        if kind != "swap" || lines.iter().any(|line| line.enables().is_none()) {
            break lines;
        }
    };
    let (line, level) = (lines[0], random.random());
    let memory = if random.random() { Memory::Ddram } else { Memory::Cgram };
    let [address, other]: [Address; 2] = two(&memory.addresses().collect::<Vec<_>>(), random);
    let bit = random.random_range(0..if memory == Memory::Ddram { 8 } else { 5 });
    match kind {
        "absent" => Fault::Absent {},
        "supply_short" => Fault::SupplyShort {},
        "stuck_line" => Fault::StuckLine { line, level },
        "open_line" => Fault::OpenLine { line },
        "bridge" => Fault::Bridge { lines, wired: if level { Wired::And } else { Wired::Or } },
        "swap" => Fault::Swap { lines },
        "dead_controller" => Fault::DeadController { controller },
        "busy_stuck" => Fault::BusyStuck { controller, level },
        "ram_stuck" => Fault::RamStuck { controller, memory, address, bit, level },
        "ram_transition" => Fault::RamTransition { controller, memory, address, bit, level },
        "ram_coupling" => Fault::RamCoupling { controller, memory, address, bit, victim: other },
        "address_alias" => Fault::AddressAlias { controller, memory, address, lands_on: other },
        "ignored_instruction" => Fault::IgnoredInstruction {
            controller,
            instruction: Instruction::ALL[random.random_range(0..Instruction::ALL.len())],
        },
        // From 1 % to 50 %, with as many in each decade.
        "dropped_strobe" => {
            Fault::DroppedStrobe { controller, probability: 0.01 * 50f64.powf(random.random()) }
        }
        other => panic!("`{other}` is not among KINDS"),
    }
}
