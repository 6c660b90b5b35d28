//! Timing tables by supply range.

use std::path::Path;

use lcd_rig_specs::*;
use rstest::rstest;
use serde_json::{Value, json};

/// The ACM1604D, with a slower table below 4.5 V.
fn wide() -> Value {
    let mut spec = json!(load("acm1604d").unwrap());
    let mut slow = spec["timing"].clone();
    slow["enable_pulse_width"]["value"] = json!("450 ns");
    slow["supply"] = json!({"min": "2.7 V", "max": "4.5 V"});
    spec["timing_at_other_supplies"] = json!([slow]);
    spec["timing"]["supply"] = json!({"min": "4.5 V", "max": "5.5 V"});
    spec["supply"]["min"] = json!("2.7 V");
    spec
}

fn read(spec: &Value) -> Result<Spec, String> {
    parse(&spec.to_string(), Path::new("my.json")).map_err(|error| error.to_string())
}

#[rstest]
#[case(2.7, 450.0)]
#[case(4.49, 450.0)]
#[case(4.5, 220.0)]
#[case(5.5, 220.0)]
fn each_supply_has_its_table(#[case] volts: f64, #[case] pulse: f64) {
    assert_eq!(read(&wide()).unwrap().timing_at(Volts(volts)).enable_pulse_width.value, Nanos(pulse));
}

#[rstest]
#[case("/timing_at_other_supplies/0/supply/max", json!("3.6 V"), "no timing table holds just above 3.6 V")]
#[case("/timing_at_other_supplies/0/supply/min", json!("3 V"), "no timing table holds just above 2.7 V")]
#[case("/timing_at_other_supplies/0/supply/max", json!("5 V"), "overlaps the table for 2.7 V to 5 V")]
#[case("/timing/supply", json!(null), "at timing: there are several timing tables")]
#[case("/supply/nominal", json!("3.3 V"), "must be the table for the nominal 3.3 V")]
#[case("/timing_at_other_supplies/0/data_setup/value", json!("195 us"), "at timing_at_other_supplies[0].data_setup")]
fn tables_that_do_not_share_out_the_range_are_refused(
    #[case] place: &str,
    #[case] value: Value,
    #[case] message: &str,
) {
    let mut spec = wide();
    *spec.pointer_mut(place).unwrap() = value;
    let error = read(&spec).unwrap_err();
    assert!(error.contains(message), "{error}");
}

#[test]
fn a_diff_compares_the_tables_that_the_product_can_meet() {
    let mut slower = wide();
    slower["timing_at_other_supplies"][0]["enable_pulse_width"]["value"] = json!("480 ns");
    let slower = read(&slower).unwrap();
    let stricter = |original: &Spec| {
        let found = diff(original, &slower).into_iter().filter(|found| found.impact == Impact::Stricter);
        found.map(|found| found.what).collect::<Vec<_>>()
    };
    assert_eq!(stricter(&read(&wide()).unwrap()), ["Enable pulse width, at 2.7 V"]);
    assert_eq!(stricter(&load("acm1604d").unwrap()), [""; 0]);
}
