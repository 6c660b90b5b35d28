//! Specs that leave figures to a controller, and the built-in ones that do.

use std::path::Path;

use lcd_rig_specs::*;
use rstest::rstest;
use serde_json::{Value, json};

/// A 20x4 that prints nothing but its pins, with these keys added.
fn short(more: Value) -> Value {
    let mut spec = json!({
        "format": 1, "name": "mine", "maker": "Me", "datasheet": "Mine", "controller": "hd44780u",
        "geometry": {"columns": 20, "rows": 4, "source": {"section": "1"}},
        "pinout": {
            "pins": ["VSS", "VDD", "VO", "RS", "RW", "E1", "DB0", "DB1", "DB2", "DB3", "DB4", "DB5", "DB6", "DB7"],
            "source": {"section": "2"}
        }
    });
    spec.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    spec
}

fn read(more: Value) -> Result<Spec, String> {
    parse(&format!("{:#}", short(more)), Path::new("my.json")).map_err(|error| error.to_string())
}

fn printed(spec: &Spec) -> Vec<String> {
    spec.figures().into_iter().filter(|(.., source)| !source.is_assumed()).map(|(place, ..)| place).collect()
}

fn supply(min: &str, nominal: &str, max: &str) -> Value {
    json!({"supply": {"min": min, "nominal": nominal, "max": max, "source": {"section": "3"}}})
}

#[test]
fn only_what_the_file_gives_counts_as_printed() {
    let spec = read(json!({"timing": {"source": {"section": "7"}, "enable_pulse_width": "300 ns"}})).unwrap();
    assert_eq!(printed(&spec), ["geometry", "pinout", "timing.enable_pulse_width"]);
    assert_eq!(
        [spec.timing.enable_pulse_width.value, spec.timing.data_setup.value],
        [Nanos(300.0), Nanos(80.0)]
    );
    assert_eq!(spec.row_starts(|run| run.start.to_string()), "0x00, 0x40, 0x14, 0x54");
}

#[rstest]
#[case("HD44780", [500, 160], 1520.0, 15_000.0)]
#[case("s6a0069", [500, 120], 1530.0, 30_000.0)]
#[case("SPLC780D", [500, 120], 1520.0, 15_000.0)]
#[case("st7066u", [1200, 100], 1530.0, 40_000.0)]
fn each_controller_has_its_own_figures(
    #[case] name: &str,
    #[case] ns: [i32; 2],
    #[case] clear: f64,
    #[case] wait: f64,
) {
    let spec = read(json!({"controller": name})).unwrap();
    assert_eq!([spec.timing.enable_cycle.value.0, spec.timing.read_delay.value.0], ns.map(f64::from));
    assert_eq!((spec.execution.clear.value.micros(), spec.power_on.wait.value.micros()), (clear, wait));
}

#[test]
fn the_supply_chooses_among_the_controllers_tables() {
    let pulses =
        |spec: &Spec| [3.3, 5.0].map(|volts| spec.timing_at(Volts(volts)).enable_pulse_width.value.0);
    let low = read(supply("3 V", "3.3 V", "3.6 V")).unwrap();
    assert_eq!((pulses(&low)[0], low.power_on.wait.value), (450.0, Nanos(40e6)));
    for nominal in ["3.3 V", "4.5 V", "5 V"] {
        assert_eq!(pulses(&read(supply("2.7 V", nominal, "5.5 V")).unwrap()), [450.0, 230.0]);
    }
}

#[test]
fn the_controllers_times_are_scaled_to_the_modules_oscillator() {
    let spec = read(json!({"execution": {"source": {"section": "8"}, "oscillator": "250 kHz"}})).unwrap();
    assert_eq!(spec.execution.shift.value, Nanos(40e3));
}

#[rstest]
#[case(json!({"controller": "st7066"}), "at controller: unknown controller `st7066`. Did you mean `ST7066U`?")]
#[case(json!({"controller": "gone.json"}), "gone.json: no such file")]
#[case(json!({"controller": null}), "the key `supply` is missing: add it, or name a `controller`")]
#[case(supply("2 V", "3.3 V", "3.6 V"), "the HD44780U has no figures for 2 V")]
#[case(json!({"timing": {"data_hold": "10 ns"}}), "at timing.data_hold: it has no source")]
#[case(json!({"timing": {"data_hold": 10}}), "at timing.data_hold: found integer `10`: write text in quotes")]
#[case(json!({"timing": {"source": {"section": "7"}, "data_hold": "10 us"}}), "10 us is outside the plausible")]
#[case(json!({"geometry": {"columns": 16, "rows": 1, "source": {"section": "1"}}}), "this geometry has no usual one")]
#[case(json!({"address_map": {"rows": ["0x00", "0x20", "0x40", "0x60"], "source": {"section": "1"}}}), "KS0073")]
fn what_cannot_be_completed_is_refused(#[case] more: Value, #[case] message: &str) {
    let error = read(more).unwrap_err();
    assert!(error.contains(message), "{error}");
}

#[test]
fn a_controller_can_be_a_file_beside_the_spec() {
    let beside = Path::new(env!("CARGO_MANIFEST_DIR")).join("modules/my.json");
    let spec =
        parse(&short(json!({"controller": "../controllers/st7066u.json"})).to_string(), &beside).unwrap();
    assert_eq!(spec, read(json!({"controller": "ST7066U"})).unwrap());
}

#[test]
fn every_built_in_spec_loads_by_its_name_and_from_what_it_shows() {
    for spec in built_in() {
        assert_eq!(load(&spec.name).as_ref(), Ok(&spec));
        assert_eq!(parse(&json!(spec).to_string(), Path::new("shown.json")).as_ref(), Ok(&spec));
        assert!(Adapter::for_spec(&spec).is_some(), "{}", spec.name);
    }
}

#[rstest]
#[case("8x2", "E1 0x00, E1 0x40")]
#[case("16x1", "E1 0x00")]
#[case("16x1-split", "E1 0x00 then 0x40 from column 9")]
#[case("16x4", "E1 0x00, E1 0x40, E1 0x10, E1 0x50")]
#[case("20x4", "E1 0x00, E1 0x40, E1 0x14, E1 0x54")]
#[case("40x4", "E1 0x00, E1 0x40, E2 0x00, E2 0x40")]
fn a_generic_module_has_its_rows_and_no_printed_figure(#[case] size: &str, #[case] rows: &str) {
    let spec = load(&format!("hd44780-{size}")).unwrap();
    assert_eq!(spec.row_starts(|run| format!("{} {}", run.controller.enable(), run.start)), rows);
    assert_eq!(printed(&spec), [""; 0]);
}

#[rstest]
fn a_font_has_every_code_of_the_rom(#[values("A00", "a02")] code: &str) {
    let font = Font::named(code).unwrap();
    assert!((0x10..=0xFF).all(|code| font.dots(code).is_some_and(|dots| dots.iter().all(|row| *row < 0x20))));
}

#[test]
fn a_table_below_the_supply_takes_the_chips_slow_figures() {
    let table = |min, max| json!({"supply": {"min": min, "max": max}});
    let spec = read(
        json!({"timing": table("4.5 V", "5.5 V"), "timing_at_other_supplies": [table("2.7 V", "4.5 V")]}),
    );
    assert_eq!(spec.unwrap().timing_at(Volts(3.3)).enable_cycle.value, Nanos(1000.0));
}

#[test]
fn a_contrast_pin_that_is_called_vee_is_refused() {
    let pinout = short(json!({}))["pinout"].to_string().replace("VO", "VEE");
    assert!(read(json!({"pinout": pinout.parse::<Value>().unwrap()})).unwrap_err().contains("write VO"));
}

#[test]
fn another_supply_is_a_hazard_and_an_unstated_font_a_doubt() {
    let (usual, low) = (read(json!({})).unwrap(), read(supply("3 V", "3.3 V", "3.6 V")).unwrap());
    assert_eq!([diff(&usual, &low)[0].impact, diff(&low, &usual)[0].impact], [Impact::Supply; 2]);
    let european = read(json!({"font_rom": {"value": "A02", "source": {"section": "4"}}})).unwrap();
    assert_eq!((diff(&european, &usual)[0].impact, diff(&usual, &european)), (Impact::Stricter, vec![]));
}
