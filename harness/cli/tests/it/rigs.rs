//! The hand-wired rigs: `wiring`, `selftest` and `qualify` on them, and the link log.

use std::path::Path;

use lcd_rig_bench::{BenchFile, BenchKind};
use lcd_rig_benchmark::campaign::{budget_on, units};
use lcd_rig_record::{Profile, Record, Subject, Verdict};
use lcd_rig_sim::Unit;
use rand::SeedableRng;
use rstest::rstest;
use serde_json::{Value, json};

use crate::common::*;

const LOW_VOLTAGE: &str = include_str!("../specs/low-voltage.json");

#[test]
fn the_wires_follow_the_modules_own_pinout() {
    let desk = Desk::new();
    let has = |spec: &str, wire: Value| {
        let wiring = desk.run(&format!("wiring wires {spec} --json")).exits(0).json();
        assert!(wiring["wires"].as_array().unwrap().contains(&wire), "{wire} is not in {wiring}");
    };
    has("hd44780-16x2", json!({"from": "GP9", "to": "RS", "pico_pin": 12, "module_pin": 4}));
    has("acm1602u", json!({"from": "GP22", "to": "VDD", "pico_pin": 29, "module_pin": 3}));
    has("acm4004c", json!({"from": "GP12", "to": "E2", "pico_pin": 16, "module_pin": 15}));
    desk.run("wiring 2 acm1602u").exits(2).says("adapter B");
    desk.run("wiring bredboard").exits(2).says("breadboard");
}

#[test]
fn the_wiring_page_warns_and_keeps_a_specs_name_as_text() {
    let desk = Desk::new();
    desk.write("low.json", LOW_VOLTAGE.replace("nhd-0420dz-33v3", "<b>low"));
    desk.run("wiring breadboard low.json").exits(0).says("Do not put this module on this rig");
    let page = desk.read("runs", "wiring.html");
    assert!(page.contains("Do not put this module") && page.contains("<svg") && !page.contains("<b>low"));
}

#[rstest]
#[case("wires", r#""open_line", "line": "DB3""#, 3, "DB3 (pin 10) is open: its wire, which starts at GP3")]
#[case("wires", r#""swap", "lines": ["RS", "E1"]"#, 3, "RS (pin 4) and E1 (pin 6) are swapped")]
#[case("wires", BRIDGE, 3, "DB1 (pin 8) and DB2 (pin 9) are shorted together")]
#[case("wires", r#""absent""#, 4, "until a module answers")]
#[case("breadboard", r#""open_line", "line": "RW""#, 3, "RW (pin 5) is open")]
#[case("breadboard", r#""supply_short""#, 3, "VDD does not come up")]
#[case("breadboard", r#""ram_stuck", "address": 5, "bit": 1, "level": 1"#, 0, "The fixture is sound")]
fn selftest_names_a_bad_wire(
    #[case] board: &str,
    #[case] fault: &str,
    #[case] exit: i32,
    #[case] message: &str,
) {
    Desk::new()
        .fault("unit.json", fault)
        .run(&format!("selftest --board {board} --unit unit.json"))
        .exits(exit)
        .says(message);
}

#[test]
fn selftest_says_which_wires_it_has_not_seen() {
    let desk = Desk::new();
    desk.run("selftest --board wires").exits(0).says("if this is a 40x4, E2's wire is missing");
    desk.run("selftest acm4004c --board wires").exits(0).says("whether E1 and E2 are swapped");
    desk.fault("unit.json", r#""swap", "lines": ["RW", "E1"]}, {"kind": "swap", "lines": ["RS", "RW"]"#);
    desk.run("selftest --board wires --unit unit.json").exits(3).says("RS, R/W and E are in the wrong order");
}

#[rstest]
fn half_of_a_40x4_does_not_pass_for_a_20x4(#[values(Profile::Check, Profile::Inspect)] profile: Profile) {
    let [given, real] = ["hd44780-20x4", "acm4004c"].map(|name| lcd_rig_specs::load(name).unwrap());
    let file = BenchFile::standard(BenchKind::Sim).naming("breadboard".parse().ok());
    let record = lcd_rig_benchmark::simulate_job(
        &file,
        lcd_rig_suite::Job::new(&given, profile),
        &real,
        &Unit::default(),
        1,
    );
    assert!(record.verdict == Verdict::Error && record.error.unwrap().contains("answers on E2"));
}

#[test]
fn a_strict_lot_refuses_a_rig_that_would_reject_sound_units() {
    let desk = Desk::new();
    desk.run("lot start L --spec acm1602u --size 2 --aql 1.5 --strict").exits(0);
    desk.typing("lot inspect L --board breadboard", "001\n").exits(2).says("makes sound units marginal");
}

#[test]
fn a_calibration_stays_with_its_board() {
    let desk = Desk::new();
    desk.write("rig.json", r#"{"bench": "sim", "board": "breadboard"}"#)
        .run("selftest --bench rig.json")
        .exits(0);
    let calibrated = |more: &str| {
        let record = desk.run(&format!("check --json --bench rig.json{more}")).exits(0).json();
        record["bench"]["calibrated"].is_string()
    };
    assert_eq!([calibrated(""), calibrated(" --board wires")], [true, false]);
    let mut edited: Value = desk.read("", "rig.json").parse().unwrap();
    edited["board"] = 2.into();
    desk.write("rig.json", edited.to_string())
        .run("check --bench rig.json")
        .exits(2)
        .says("measured on another board");
}

#[test]
fn a_rig_refuses_a_module_of_the_other_supply() {
    let desk = Desk::with_lot();
    desk.write("low.json", LOW_VOLTAGE);
    desk.run("qualify acm4004c --board wires").exits(2).says("`lcd-rig check`");
    desk.typing("lot inspect L --board wires", "001\n").exits(2).says("supplies 3.3 V");
    for command in ["qualify", "check", "selftest"] {
        desk.run(&format!("{command} low.json --board breadboard")).exits(2).says("use the `wires` rig");
    }
    assert!(desk.files("runs", "record.json").is_empty() && desk.files(RECORDS, ".json").is_empty());
}

#[rstest]
fn the_breadboard_qualifies_each_datasheet_at_the_vdd_that_it_read(
    #[values("acm1602u", "acm1604d", "acmmi-1604", "lm4857")] spec: &str,
) {
    let record = Desk::new()
        .run(&format!("qualify {spec} --board breadboard --json"))
        .exits(0)
        .says("anything at")
        .json();
    let read = record["bench"]["supplies"][0]["lowest_mv"].as_u64().unwrap();
    assert!((4750..5000).contains(&read) && record["bench"]["board"] == "breadboard", "{}", record["bench"]);
}

#[rstest]
#[case::healthy("qualify", "{}", 0, "PASS")]
#[case::slow(
    "inspect",
    r#"{"controller_2": {"timing_ns": {"enable_pulse_width": 300}}}"#,
    1,
    "Enable pulse width: fail (controller 2"
)]
#[ignore = "as long again as the healthy unit"]
#[case::slow_first_article(
    "qualify",
    r#"{"timing_ns": {"enable_pulse_width": 300}}"#,
    1,
    "Enable pulse width: fail"
)]
fn the_firmware_judges_a_40x4_on_the_breadboard(
    #[case] profile: &str,
    #[case] unit: &str,
    #[case] exit: i32,
    #[case] says: &str,
) {
    let (desk, Some(firmware)) = (Desk::new(), firmware()) else { return };
    let line = format!(
        "qualify acm4004c --board breadboard --bench emu --profile {profile} --unit unit.json --json --firmware"
    );
    let record = Ran::from(desk.write("unit.json", unit).spawn(&line, &[firmware.to_str().unwrap()]))
        .exits(exit)
        .says(says)
        .json();
    assert_eq!(record["shmoos"].as_array().is_some_and(|plots| !plots.is_empty()), profile == "qualify");
}

/// A unit file's thresholds hold at 5 V, and the model adds 8 ns for each volt less, or 2 ns to a hold time.
#[test]
fn a_low_voltage_modules_thresholds_lie_in_their_intervals_on_any_set_of_wires() {
    let spec = lcd_rig_specs::parse(LOW_VOLTAGE, Path::new("low.json")).unwrap();
    let file = BenchFile::standard(BenchKind::Sim).naming("wires".parse().ok());
    for seed in 0..24 {
        let random = &mut SeedableRng::seed_from_u64(seed);
        let timing_ns = units::healthy(&spec, random).timing_ns;
        let unit =
            Unit { timing_ns, board_ns: units::board(budget_on(&file, &spec), random), ..Unit::default() };
        let record = lcd_rig_benchmark::simulate_on(&file, &spec, &unit, Profile::Inspect, seed);
        assert_ne!(record.verdict, Verdict::Fail);
        for (timing, planted) in &unit.timing_ns {
            let truth = planted + 1.7 * if timing.to_string().ends_with("hold") { 2.0 } else { 8.0 };
            let measured: Vec<_> = record
                .checks
                .iter()
                .filter(|check| check.id == Subject::Timing(*timing))
                .map(|check| check.measured.unwrap())
                .collect();
            assert!(
                measured.len() == 2 && measured.iter().all(|interval| interval.contains(truth)),
                "{seed}: {timing} {truth} {measured:?}"
            );
        }
    }
}

#[rstest]
#[case("qualify acm4004c --profile inspect --strict", BRIDGE, 1)]
#[case("check --board wires", r#""dropped_strobe", "probability": 0.01"#, 1)]
#[case("qualify acm1602u --board breadboard", r#""dot_stuck", "dot": [17, 4]"#, 0)]
fn a_link_log_plays_its_run_again(#[case] line: &str, #[case] fault: &str, #[case] exit: i32) {
    let desk = Desk::new();
    let ran = desk
        .fault("unit.json", fault)
        .run(&format!("{line} --unit unit.json --link-log logs/run.log --json"))
        .exits(exit);
    let first = Record::parse(&ran.out, Path::new("record.json")).unwrap();
    let [again] = &lcd_rig_suite::replay(&desk.path("logs/run.log")).unwrap()[..] else {
        panic!("not one run")
    };
    assert_eq!(
        (again.verdict, &again.checks, &again.findings),
        (first.verdict, &first.checks, &first.findings)
    );

    let log = desk.read("logs", "run.log");
    desk.write("logs/run.log", &log[..log.len() / 2]);
    assert_eq!(lcd_rig_suite::replay(&desk.path("logs/run.log")).unwrap()[0].verdict, Verdict::Error);
}

#[test]
fn a_link_log_replaces_no_other_file() {
    let desk = Desk::new();
    desk.write("notes.txt", "mine").run("check --link-log notes.txt").exits(2).says("another kind of file");
    assert_eq!(desk.read("", "notes.txt"), "mine");
    for _ in 0..2 {
        desk.run("selftest --occupied --link-log run.log").exits(0);
    }
}

#[rstest]
#[case("y\nmaybe\nyes\nY\n", 0, 3)]
#[case("y\nn\ny\n", 1, 3)]
#[case("n\n", 1, 1)]
#[case("y\ny\n", 130, 0)]
fn qualify_asks_about_the_glass(#[case] keys: &str, #[case] exit: i32, #[case] answers: usize) {
    let ran = Desk::new()
        .typing("qualify acm1602u --profile inspect --visual --json", keys)
        .exits(exit)
        .says("The glass should show");
    assert_eq!(ran.json()["visual"].as_array().map_or(0, Vec::len), answers);
}
