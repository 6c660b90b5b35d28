//! The firmware on the emulator judges as `sim` does.

use rstest::rstest;
use serde_json::{Value, json};

use crate::common::*;

#[rstest]
#[case::marginal_40x4("acm4004c", r#"{"timing_ns": {"enable_pulse_width": 230, "data_hold": 19, "read_delay": 157}, "controller_2": {"oscillator_khz": 235}}"#, 0)]
#[case::healthy_16x2("acm1602u", r#"{"quirks": ["status_low_nibble_first"]}"#, 0)]
#[case::empty("acm1602u", r#"{"faults": [{"kind": "absent"}]}"#, 3)]
#[case::shorted("acm1602u", r#"{"faults": [{"kind": "supply_short"}]}"#, 1)]
#[case::bridged(
    "acm4004c",
    r#"{"faults": [{"kind": "bridge", "lines": ["DB1", "DB2"], "wired": "and"}]}"#,
    1
)]
#[case::swapped("acm1604d", r#"{"faults": [{"kind": "swap", "lines": ["DB0", "DB2"]}]}"#, 1)]
#[case::ignored("acm1604d", r#"{"faults": [{"kind": "ignored_instruction", "instruction": "clear"}]}"#, 1)]
fn both_benches_give_the_same_outcomes_and_findings(
    #[case] spec: &str,
    #[case] unit: &str,
    #[case] exit: i32,
) {
    let (desk, Some(firmware)) = (Desk::new(), firmware()) else { return };
    desk.write("unit.json", unit);
    let [sim, emu] = ["sim", "emu"].map(|bench| {
        let line =
            format!("qualify {spec} --profile inspect --unit unit.json --json --bench {bench} --firmware");
        Ran::from(desk.spawn(&line, &[firmware.to_str().unwrap()])).exits(exit).says("SIMULATED").json()
    });
    let outcomes = |record: &Value| {
        let checks = record["checks"].as_array().unwrap().iter();
        checks
            .map(|check| {
                json!([
                    check["id"],
                    check["outcome"],
                    Some(&check["measured"]).filter(|_| check["unit"] == "ns")
                ])
            })
            .collect::<Vec<_>>()
    };
    assert_eq!(outcomes(&emu), outcomes(&sim));
    assert_eq!((&emu["findings"], &emu["simulated"]), (&sim["findings"], &json!(true)));
    assert!(emu["versions"]["firmware"].as_str().unwrap().starts_with("rp2040"));
}

fn on_emu(desk: &Desk, spec: &str, unit: Value) -> Option<Ran> {
    desk.write("unit.json", unit.to_string());
    let line = format!("qualify {spec} --profile inspect --unit unit.json --json --bench emu --firmware");
    Some(Ran::from(desk.spawn(&line, &[firmware()?.to_str().unwrap()])))
}

#[rstest]
#[case(json!({"adapter": "A"}), "wrong adapter: the module needs adapter B, and the rig has adapter A")]
#[case(json!({"i2c": "sda_low"}), "I2C bus is stuck")]
#[case(json!({"input_volts": 7}), "the rig's supply is at 6.996 V")]
fn a_fault_of_the_rig_is_a_bench_error_that_names_it(#[case] rig: Value, #[case] message: &str) {
    if let Some(ran) = on_emu(&Desk::new(), "acm1602u", json!({"rig": rig})) {
        assert_eq!(ran.exits(3).says(message).json()["verdict"], "error");
    }
}

#[test]
fn a_low_voltage_module_passes_though_a_transfer_of_the_start_up_fails() {
    let desk = Desk::new();
    desk.write("low.json", include_str!("../specs/low-voltage.json"));
    if let Some(ran) = on_emu(&desk, "low.json", json!({"rig": {"failed_swd_transfer": 5000}})) {
        assert_eq!(ran.exits(0).json()["bench"]["supplies"][0]["set_mv"], 3300);
    }
}

/// With a flag that cannot be believed, only the spacing of two blind writes times this form.
#[test]
fn the_firmware_fails_a_four_bit_write_that_is_just_too_slow() {
    let legal = lcd_rig_specs::load("acm1602u")
        .unwrap()
        .execution
        .slowest_legal(lcd_rig_specs::Instruction::WriteData)
        .micros();
    let unit = json!({"quirks": ["busy_flag_low_at_first"], "form_us": {"four_bit_write": legal + 11.0}});
    if let Some(ran) = on_emu(&Desk::new(), "acm1602u", unit) {
        ran.exits(1).says("with no polling");
    }
}

/// Both lie within a few microseconds of a poll, where the firmware's own pace decides what is seen.
#[test]
fn the_firmware_sees_a_late_read_register_and_a_counter_that_is_just_too_late() {
    let Some(late) = on_emu(&Desk::new(), "acm1602u", json!({"quirks": ["late_read_register"]})) else {
        return;
    };
    late.exits(0).says("late_read_register");
    let lagging = json!({"oscillator_khz": 280, "counter_lag_clocks": 25.0 * 0.28});
    on_emu(&Desk::new(), "acm1602u", lagging).unwrap().exits(1).says("twice tADD");
}
