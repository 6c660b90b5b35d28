//! What the `--unit` file refuses.

use lcd_rig_sim::Unit;
use rstest::rstest;

#[rstest]
#[case(r#"{"jiter_ns": 1}"#, "unknown key `jiter_ns`. Did you mean `jitter_ns`?")]
#[case(r#"{"timing_ns": {"data_setp": 1}}"#, "Did you mean `data_setup`?")]
#[case(
    r#"{"timing_ns": {"data_hold": 1, "data_hold": 2}}"#,
    "at timing_ns.data_hold: the key `data_hold` is given twice"
)]
#[case(r#"{"timing_ns": {"data_setup": 10, "data_hold": -10}}"#, "leaves no window")]
#[case(r#"{"oscillator_khz": 0}"#, "at oscillator_khz: 0 cannot be simulated")]
#[case(r#"{"oscillator_khz": "270"}"#, "write a plain number")]
#[case(r#"{"jitter_ns": 1,5}"#, "decimal comma")]
#[case(r#"{"controller_2": {"oscillator_khz": 200}}"#, "acm1602u has one controller")]
#[case(r#"{"faults": [{"kind": "brige"}]}"#, "Did you mean `bridge`?")]
#[case(r#"{"faults": [{"kind": "absent", "line": "RS"}]}"#, "unknown key `line`")]
#[case(r#"{"faults": [{"kind": "open_line", "line": "E2"}]}"#, "at faults[0]: acm1602u has no E2")]
#[case(r#"{"faults": [{"kind": "swap", "lines": ["RS", "RS"]}]}"#, "give two different ones")]
#[case(r#"{"faults": [{"kind": "stuck_line", "line": "RS", "level": 2}]}"#, "write 0 or 1")]
#[case(
    r#"{"faults": [{"kind": "ram_stuck", "address": "0x28", "bit": 0, "level": 0}]}"#,
    "DDRAM has no 0x28"
)]
#[case(r#"{"faults": [{"kind": "ram_stuck", "address": 1, "bit": 8, "level": 0}]}"#, "no bit 8")]
#[case(r#"{"faults": [{"kind": "dropped_strobe", "probability": 5}]}"#, "not a probability")]
#[case(
    r#"{"quirks": ["no_reset", "slow_reset"]}"#,
    "at quirks[1]: no controller has both this and \"no_reset\""
)]
#[case(r#"{"board_ns": {"data": 40}}"#, "at board_ns.data: 40 cannot be simulated")]
#[case(r#"{"form_us": {"cgram_write": -1}}"#, "at form_us.cgram_write: -1 cannot be simulated")]
#[case("[]", "one JSON object")]
#[case("", "the file is empty")]
fn a_bad_unit_is_refused(#[case] text: &str, #[case] message: &str) {
    let error = Unit::parse(text, "unit.json".as_ref(), &lcd_rig_specs::load("acm1602u").unwrap())
        .unwrap_err()
        .to_string();
    assert!(error.starts_with("unit.json") && error.contains(message), "{error}");
}
