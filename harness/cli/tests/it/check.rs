//! `check`: whether a module works, with no datasheet.

use rstest::rstest;

use crate::common::*;

#[test]
fn a_check_never_reads_as_a_datasheets_verdict() {
    let desk = Desk::new();
    // Over its datasheet's 230 ns, and within what any driver allows.
    desk.write("unit.json", r#"{"timing_ns": {"enable_pulse_width": 300}}"#);
    let ran = desk
        .run("check acm4004c --unit unit.json --json")
        .exits(0)
        .says("WORKS")
        .says("no verdict against a datasheet");
    let record = ran.json();
    assert_eq!(record["profile"], "check");
    assert!(record["checks"].as_array().unwrap().iter().all(|check| check["limit"].is_null()));
    let again = desk.run(&format!("report {}", desk.files("runs", "record.json")[0].display())).exits(0).out;
    for text in [ran.err, again, desk.read("runs", "report.html"), desk.read("runs", "summary.md")] {
        assert!(!text.contains("PASS") && text.contains("WORKS"), "{text}");
    }
}

#[test]
fn a_size_points_to_its_generic_spec() {
    for size in ["16x2", "1602", "LCD1602A"] {
        Desk::new().run(&format!("qualify {size}")).exits(2).says("hd44780-16x2");
    }
}

#[test]
fn the_controllers_are_found_without_a_spec() {
    use lcd_rig_bench::{BenchFile, BenchKind};
    let (unknown, file) =
        (lcd_rig_specs::Spec::unknown(1), BenchFile::standard(BenchKind::Sim).naming("wires".parse().ok()));
    for (name, controllers) in [("acm4004c", 2), ("acm1604d", 1)] {
        let job = lcd_rig_suite::Job::new(&unknown, lcd_rig_record::Profile::Check);
        let record = lcd_rig_benchmark::simulate_job(
            &file,
            job,
            &lcd_rig_specs::load(name).unwrap(),
            &Default::default(),
            1,
        );
        assert_eq!((record.headline(), record.spec_used.geometry.controllers), ("WORKS", controllers));
    }
}

#[cfg(unix)]
#[rstest]
#[case::read_off("wires", "16 2\ny\n", 0, "It is a 16x2 with one controller")]
#[case::misread_at_first("wires", "17 2\n16 1\nn\n20x4\nyes\n", 0, "It is a 20x4")]
#[case::blank_at_3_volts("wires", "blank\n", 0, "That is no failure")]
#[case::blank_at_5_volts("breadboard", "blank\n", 4, "Turn the contrast")]
#[case::garbled("wires", "garbled\n", 1, "FAULTY")]
#[case::half_a_40x4("wires", "40 4\n", 1, "E2")]
#[case::skipped("wires", "\nskip\n", 0, "nobody looked at it")]
fn the_ruler_is_asked_about_at_a_terminal(
    #[case] board: &str,
    #[case] keys: &str,
    #[case] exit: i32,
    #[case] says: &str,
) {
    use std::io::Write;

    use serialport::{SerialPort, TTYPort};
    let ((mut keyboard, terminal), desk) = (TTYPort::pair().unwrap(), Desk::new());
    keyboard.write_all(keys.as_bytes()).unwrap();
    let terminal = std::fs::File::open(terminal.name().unwrap()).unwrap();
    let child = desk.prepare(BINARY).args(["check", "--board", board]).stdin(terminal).spawn().unwrap();
    Ran::from(child).exits(exit).says("shows a ruler").says(says);
}

#[test]
fn a_faulty_module_without_pull_ups_is_not_taken_for_none() {
    let faults =
        [r#""open_line", "line": "E1""#, r#""ignored_instruction", "instruction": "set_ddram_address""#];
    for fault in faults {
        let unit = format!(
            r#"{{"quirks": ["no_pull_ups", "busy_flag_high_at_first"], "faults": [{{"kind": {fault}}}]}}"#
        );
        Desk::new().write("unit.json", unit).run("check --board wires --unit unit.json").exits(1);
    }
}
