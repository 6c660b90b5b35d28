//! Specs that users wrote from real datasheets, and `audit`'s options and output.

use std::path::Path;

use rstest::rstest;
use serde_json::json;

use crate::common::*;

fn desk() -> Desk {
    let (desk, here) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")));
    desk.copy_from(&here.join("tests/specs"), "specs");
    desk.copy_from(&here.join("../audit/tests/cases/drivers"), "drivers");
    desk
}

#[test]
fn a_vee_pin_loads_and_is_warned_of() {
    let desk = desk();
    desk.run("spec check specs/vee-pin.json").exits(0).says("adapter C");
    desk.run("spec diff acm4004c specs/vee-pin.json")
        .exits(0)
        .says("PINOUT HAZARD  pin 16")
        .says("must leave that pin open");
    desk.run("spec diff specs/vee-pin.json acm4004c").exits(0).says("no negative voltage on pin 16");
    desk.run("spec diff hd44780-16x2 specs/vee-pin.json").exits(0).says("SUPPLY HAZARD");
}

#[rstest]
#[case("oled", "never shows its busy flag")]
#[case("vfd", "draws 130 mA")]
fn a_module_that_the_rig_cannot_test_can_be_audited_and_compared(#[case] name: &str, #[case] why: &str) {
    let desk = desk();
    desk.run(&format!("qualify specs/{name}.json")).exits(2).says(why);
    desk.run(&format!("spec diff wh1602b specs/{name}.json")).exits(0);
    assert_eq!(
        desk.run(&format!("audit specs/{name}.json drivers/split-good.vcd --json")).json()["wiring"]["E1"],
        "E"
    );
}

#[test]
fn a_low_voltage_module_is_qualified() {
    let record = desk().run("qualify specs/low-voltage.json --json").exits(0).json();
    assert_eq!(record["bench"]["supplies"][0]["set_mv"], 3100);
}

#[test]
fn a_variant_follows_the_name_of_a_module_or_a_file() {
    let desk = desk();
    assert_eq!(
        desk.run("qualify ACM4004C+wide+backlight --profile inspect --json").exits(0).json()["spec"],
        "acm4004c+backlight+wide"
    );
    desk.run("qualify acm4004c+wde").exits(2).says("wide");
    desk.run("qualify lm4857+tn-h+ntn-h").exits(2).says("exclude each other");
    desk.write("c++.json", desk.run("spec show lm4857 --json").json().to_string());
    desk.run("spec check c++.json").exits(0);
    desk.run("spec show c++.json+tn-h").exits(0).says("lm4857+tn-h");
}

#[test]
fn a_wide_supply_is_qualified_as_far_as_the_rig_reaches() {
    let desk = desk();
    desk.run("qualify specs/wide-supply.json").exits(0);
    assert!(desk.read("runs", "report.html").contains("the rig cannot supply 2.7 V"));
}

#[test]
fn rows_that_need_another_controller_say_so() {
    desk().run("spec check specs/rows-at-20.json").exits(2).says("KS0073-type controller");
}

/// The first block of JSON in the manual's page on specs.
#[test]
fn the_manuals_20x4_fits_on_a_screen_and_qualifies() {
    let manual = include_str!("../../../../docs/specs.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("json\n")).unwrap();
    assert!(example.lines().count() <= 24);
    let desk = Desk::new();
    desk.write("my2004.json", example)
        .run("spec show my2004.json")
        .exits(0)
        .says("0x54 to 0x67")
        .says("SPLC780D's figure");
    desk.run("qualify my2004.json --profile inspect").exits(0);
}

#[test]
fn an_audit_prints_its_findings_its_wiring_and_its_period() {
    let desk = desk();
    let ran = desk.run("audit wh1602b drivers/slip-slow.vcd --json").exits(1);
    let audit = ran
        .says("Nibble slip: fail, at 0.060160405 s")
        .says("E1 = E")
        .says("The sample period is 1 ns")
        .json();
    assert_eq!(
        json!([audit["findings"][0]["kind"], audit["findings"][0]["at_s"]]),
        json!(["nibble_slip", 0.060160405])
    );
    let given = "audit wh1602b drivers/backpack.vcd --address 0x27 --backpack RS,RW,E,BL,D4,D5,D6,D7 --json";
    assert_eq!(desk.run(given).exits(0).says("as --backpack says").json()["wiring"]["RS"], "P0");
    desk.run("audit wh1602b drivers/backpack.vcd --address 0x3F").exits(2).says("0x27");
}

#[test]
fn a_new_spec_is_told_what_a_pass_will_leave_out() {
    let desk = Desk::new();
    let mut spec = serde_json::to_value(lcd_rig_specs::load("hd44780-16x2").unwrap()).unwrap();
    spec["backlight"] = serde_json::json!({"voltage": "3.5 V", "typical": "600 mA", "optional": true, "source": {"section": "1"}});
    desk.write("new.json", spec.to_string().replace("\"RW\"", "\"R/W\""));
    desk.run("spec check new.json")
        .exits(0)
        .says("backlight will not be tested")
        .says("bus timings are assumed");
    desk.run("qualify new.json --profile inspect").exits(0).says("Not tested (the report says why)");
}
