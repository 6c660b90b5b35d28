//! `qualify --model`, with the example and with programs that misbehave.

use rstest::rstest;
use serde_json::Value;

use crate::common::*;

const EXAMPLE: &str = include_str!("../../../sim/examples/hd44780u.py");

fn inspect(desk: &Desk, options: &str, model: &str) -> Ran {
    Ran::from(desk.spawn(&format!("qualify {options} --profile inspect --json --model"), &[model]))
}

fn ids(record: &Value, outcome: &str) -> Vec<String> {
    let checks = record["checks"].as_array().unwrap().iter().filter(|check| check["outcome"] == outcome);
    checks.map(|check| check["id"].as_str().unwrap().to_owned()).collect()
}

#[rstest]
fn the_example_passes(#[values("sim", "emu")] bench: &str) {
    let mut options = format!("acm4004c --bench {bench}");
    if bench == "emu" {
        let Some(firmware) = firmware() else { return };
        options = format!("acm1602u --bench emu --firmware {}", firmware.display());
    }
    let (desk, command) = (Desk::new(), "python3 'my chip.py'");
    let record = inspect(desk.write("my chip.py", EXAMPLE), &options, command).exits(0).json();
    assert_eq!((&record["model"], ids(&record, "marginal")), (&command.into(), vec![]));
    assert_eq!(record["fingerprints"][0]["traits"]["line_count"], "line_count_locked");
    assert!(desk.read("runs", "report.html").contains("my chip.py"));
}

#[rstest]
#[case::clear_leaves_the_entry_mode(
    r#"bytearray(b" " * 80), 1"#,
    r#"bytearray(b" " * 80), self.direction"#,
    "instruction.clear"
)]
#[case::home_stays_in_cgram(
    "self.address, self.in_cgram = 0, False\n            if",
    "self.address, self.in_cgram = 0, self.in_cgram and code > 1\n            if",
    "instruction.home"
)]
#[case::home_sets_increment(
    "self.address, self.in_cgram = 0, False\n            if",
    "self.address, self.in_cgram, self.direction = 0, False, 1\n            if",
    "instruction.home"
)]
#[case::one_byte_is_stored_wrongly(
    "self.store(levels)",
    "self.store(levels + (levels == 0x7E))",
    "bus.data_lines"
)]
#[case::home_is_slow_on_one_line(
    "LONG_TIME if code < 0x04 else",
    "LONG_TIME * (code if not self.two_lines else 1) if code < 0x04 else",
    "execution.home"
)]
#[case::the_flag_is_clear_for_most_of_a_clear(
    "if time < self.ready_at:\n                byte",
    "if time < self.ready_at <= time + SHORT_TIME:\n                byte",
    "bus.busy_flag"
)]
#[case::one_byte_is_slow(
    "True, time + SHORT_TIME",
    "True, time + SHORT_TIME * (2 if write and levels == 0x55 else 1)",
    "execution.write_data"
)]
fn the_example_with_one_mistake_fails_on_it(#[case] right: &str, #[case] wrong: &str, #[case] id: &str) {
    assert_eq!(EXAMPLE.matches(right).count(), 1);
    let desk = Desk::new();
    let record = inspect(desk.write("chip.py", EXAMPLE.replace(right, wrong)), "acm1602u", "python3 chip.py")
        .exits(1)
        .json();
    assert_eq!(ids(&record, "fail"), [id]);
}

#[test]
fn pin_timing_stays_the_unit_files_and_the_events_keep_their_order() {
    let desk = Desk::new();
    desk.write("chip.py", EXAMPLE).write("unit.json", r#"{"timing_ns": {"data_hold": 40}}"#);
    let record =
        inspect(&desk, "acm1602u --unit unit.json", "sh -c 'tee events | python3 chip.py'").exits(1).json();
    assert_eq!(ids(&record, "fail"), ["timing.data_hold"; 2]);

    let events = std::fs::read_to_string(desk.path("events")).unwrap();
    let lines: Vec<Vec<_>> = events.lines().map(|line| line.split(' ').collect()).collect();
    assert_eq!(
        (&lines[0][..], lines[1][0], lines[1][2], lines[lines.len() - 1][0]),
        (&["hello", "1"][..], "on", "5000", "off")
    );
    assert!(lines[1..].iter().map(|line| line[1].parse::<u64>().unwrap()).is_sorted());
    // Function set comes first (HD44780U p27).
    assert_eq!(lines.iter().find(|line| line[0] == "write").unwrap()[2..], ["1", "0", "56"]);
}

#[rstest]
#[case("no-such-program", "could not be started")]
#[case("sh -c 'exit 7'", "exited (exit status: 7)")]
#[case("cat", r#"answered "hello 1""#)]
#[case("sh -c 'while read line; do echo 255 0; done'", "more lines than it was asked for")]
#[case("sh -c 'cat >/dev/null'", "silent for 10 s")]
fn a_model_that_misbehaves_is_a_bench_error(#[case] command: &str, #[case] why: &str) {
    let desk = Desk::new();
    let record = inspect(desk.write("chip.py", EXAMPLE), "acm1602u", command).exits(3).json();
    assert!(record["error"].as_str().unwrap().contains(why), "{}", record["error"]);
    assert_eq!(
        (&record["verdict"], &record["model"], &record["findings"]),
        (&"error".into(), &command.into(), &Value::Array(vec![]))
    );
}

#[rstest]
#[case("acm1602u", "python3 'open", "a quote is not closed")]
#[case("acm1602u", " ", "it is empty")]
#[case("acm1602u --bench probe", "cat", "--model is for a simulated bench")]
#[case("acm1602u --unit logic.json", "cat", "no effect: oscillator_khz, faults[1]")]
#[case("acm1602u --unit named.json", "cat", "unknown key `model`")]
fn what_cannot_be_meant_is_refused(#[case] options: &str, #[case] command: &str, #[case] why: &str) {
    let desk = Desk::new();
    let faults = r#"[{"kind": "open_vdd"}, {"kind": "busy_stuck", "level": 1}]"#;
    desk.write("logic.json", format!(r#"{{"oscillator_khz": 200, "faults": {faults}}}"#))
        .write("named.json", r#"{"model": "cat"}"#);
    inspect(&desk, options, command).exits(2).says(why);
}
