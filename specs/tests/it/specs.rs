//! The built-in specs, values with units, and what users are told about a bad file.

use std::path::Path;

use lcd_rig_specs::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

const SAMPLE: &str = include_str!("../../modules/acm1604d.json");

fn read(bytes: &[u8]) -> Result<Spec, String> {
    parse(&input::decode(bytes)?, Path::new("my.json")).map_err(|error| error.to_string())
}

#[rstest]
#[case("acm4004c", [500, 230, 40, 20, 80, 20, 160], [1640, 40, 46], 'C')]
#[case("LM4857", [500, 230, 40, 10, 80, 10, 160], [1640, 40, 40], 'C')]
#[case("acm1602u", [500, 300, 60, 10, 100, 10, 160], [1640, 40, 40], 'B')]
#[case("acm1604d", [500, 220, 40, 10, 60, 20, 120], [1640, 40, 46], 'A')]
#[case("ACMMI-1604", [1200, 140, 0, 10, 40, 10, 100], [1530, 39, 43], 'A')]
#[case("wh1602b", [1200, 140, 0, 10, 40, 10, 100], [1530, 39, 43], 'A')]
#[case("jm204a", [500, 230, 40, 10, 80, 10, 120], [1530, 39, 43], 'A')]
#[case("gdm1602b", [500, 230, 40, 10, 80, 10, 120], [1530, 39, 43], 'A')]
fn a_built_in_spec_has_its_datasheets_figures(
    #[case] name: &str,
    #[case] ns: [i32; 7],
    #[case] us: [i32; 3],
    #[case] adapter: char,
) {
    let spec = load(name).unwrap();
    assert_eq!(
        Timing::MEASURABLE.map(|timing| spec.timing.get(timing).limit(BusWidth::Eight).0),
        ns.map(f64::from)
    );
    let instructions = [Instruction::Clear, Instruction::Shift, Instruction::WriteData];
    assert_eq!(
        instructions.map(|instruction| spec.execution.get(instruction).value.micros()),
        us.map(f64::from)
    );
    assert_eq!(Adapter::for_spec(&spec).map(|adapter| adapter.letter), Some(adapter));
    assert_eq!(read(&serde_json::to_vec(&spec).unwrap()), Ok(spec));
}

#[test]
fn a_limit_can_depend_on_the_bus_width() {
    let setup = load("acm1602u").unwrap().timing.address_setup;
    assert_eq!(BusWidth::ALL.map(|width| setup.limit(width)), [Nanos(60.0), Nanos(100.0)]);
}

#[test]
fn the_committed_schema_is_the_generated_one() {
    let committed = include_str!("../../spec.schema.json").replace("\r\n", "\n");
    assert!(committed == schema(), "run `cargo xtask spec schema > specs/spec.schema.json`");
}

#[rstest]
#[case("230 ns", 230.0)]
#[case("230nS", 230.0)]
#[case("40us", 40e3)]
#[case("40 uS", 40e3)]
#[case("40\u{A0}\u{B5}s", 40e3)]
#[case("40 \u{3BC}S", 40e3)]
#[case(" 1.64 ms ", 1.64e6)]
#[case("\u{2212}5 ns", -5.0)]
fn a_time_is_read_however_it_is_spelt(#[case] text: &str, #[case] nanos: f64) {
    assert_eq!(text.parse(), Ok(Nanos(nanos)));
}

#[rstest]
#[case::decimal_comma(
    "\"1.64 ms\"",
    "\"1,64 ms\"",
    "line 50, at execution.clear.value: \"1,64 ms\" has a comma"
)]
#[case::no_unit(
    "\"220 ns\"",
    "\"220\"",
    "at timing.enable_pulse_width.value: \"220\" has no unit: write it as in \"230 ns\""
)]
#[case::bare_number("\"220 ns\"", "220", "write text in quotes, such as \"230 ns\"")]
#[case::wrong_unit("\"220 ns\"", "\"220 V\"", "has an unknown unit")]
#[case::unknown_key("\"data_hold\"", "\"data_hld\"", "unknown key `data_hld`. Did you mean `data_hold`?")]
#[case::missing_key(
    "\"maker\": \"Displaytronic (Xiamen Zettler)\",",
    "",
    "the key `maker` is missing: add it"
)]
#[case::repeated_key(
    "\"format\": 1,",
    "\"format\": 1,\n\"format\": 1,",
    "line 4, at format: the key `format` is given twice"
)]
#[case::two_commas("\"DB7\" }", "\"DB7\" },,", "line 24: not valid JSON")]
#[case::lone_slash("\"format\": 1,", "\"format\": 1, / new", "line 3: a comment begins with //")]
#[case::open_comment("\"format\": 1,", "\"format\": 1, /* new", "the file ends early")]
#[case::below_a_comment("\"columns\": 16", "/* a\nb */ \"columns\": -1", "line 9, at geometry.columns")]
#[case::newer_with_a_comment("\"format\": 1,", "\"format\": 2, // new\n\"new\": 1,", "format 2 is newer")]
#[case::bare_decimal_comma("\"columns\": 16", "\"columns\": 16,5", "line 8: decimal comma")]
#[case::newer("\"format\": 1,", "\"format\": 2, \"new\": 1,", "format 2 is newer")]
#[case::min_above_max(
    "\"min\": \"4.5 V\"",
    "\"min\": \"6 V\"",
    "at supply: min (6 V) is above nominal (5 V)"
)]
#[case::pulse_over_cycle(
    "\"220 ns\"",
    "\"600 ns\"",
    "the pulse (600 ns) is not shorter than its cycle (500 ns)"
)]
#[case::overlap("\"0x10\"", "\"0x08\"", "row 3 overlaps row 1")]
#[case::outside_ddram("\"0x10\"", "\"0x20\"", "0x20 to 0x2F leaves DDRAM")]
#[case::split_outside(
    "\"rows\": [",
    r#""splits": [{ "row": 5, "column": 9, "start": "0x20" }], "rows": ["#,
    "at address_map.splits[0]: give a row from 1 to 4"
)]
#[case::split_overlap(
    "\"rows\": [",
    r#""splits": [{ "row": 2, "column": 9, "start": "0x04" }], "rows": ["#,
    "at address_map.splits[0]: row 2 overlaps row 1"
)]
#[case::pin_twice(
    "\"pin\": 5,",
    "\"pin\": 4,",
    "line 15, at pinout.pins[4]: pin 4 is used twice, for RS and RW"
)]
#[case::signal_twice("\"DB3\"", "\"DB2\"", "no pin carries DB3")]
#[case::thousand_times_more("\"220 ns\"", "\"220 us\"", "220 us is outside the plausible")]
#[case::thousand_times_less("\"1.64 ms\"", "\"1.64 us\"", "1640 ns is outside the plausible")]
#[case::thousandth_of_a_hold("\"10 ns\"", "\"0.01 ns\"", "less than a nanosecond")]
#[case::current_in_amps("\"1 mA\"", "\"1 A\"", "1000 mA is outside the plausible")]
fn a_mistake_is_named_with_its_place_and_its_mend(
    #[case] right: &str,
    #[case] wrong: &str,
    #[case] message: &str,
) {
    assert!(SAMPLE.contains(right));
    let error = read(SAMPLE.replacen(right, wrong, 1).as_bytes()).unwrap_err();
    assert!(error.starts_with("my.json") && error.contains(message), "{error}");
}

#[test]
fn deep_nesting_is_refused() {
    let error =
        read(format!("{{\"name\": {}{}}}", "[".repeat(50_000), "]".repeat(50_000)).as_bytes()).unwrap_err();
    assert!(error.contains("nested deeper than the limit of 32"), "{error}");
}

#[test]
fn a_mistyped_name_gets_a_suggestion() {
    assert!(load("acm4004").unwrap_err().to_string().contains("Did you mean `acm4004c`?"));
    assert!(load("gone.json").unwrap_err().to_string().starts_with("gone.json: no such file"));
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = SAMPLE.replace(" us\"", " µs\"");
    let wide =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let legacy = text.chars().map(|c| c as u8).collect();
    let saved = [
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(&text, u16::to_le_bytes),
        legacy,
    ];
    saved.iter().for_each(|bytes| assert_eq!(read(bytes), Ok(load("acm1604d").unwrap())));
}

#[test]
fn comments_and_trailing_commas_are_read() {
    let typed = SAMPLE
        .replacen('{', "// Größe: \"5\n{ # from the maker's page\n/* \"format\": 9,\n */", 1)
        .replace("\"DB7\" }", "\"DB7\", }, // last");
    assert_eq!(read(typed.as_bytes()), Ok(load("acm1604d").unwrap()));
    let slashes = SAMPLE.replace("Xiamen Zettler", "a // b /* #1,}");
    assert!(read(slashes.as_bytes()).unwrap().maker.contains("a // b /* #1,}"));
}

#[test]
fn utf8_with_a_stray_byte_is_refused_and_not_garbled() {
    let error = input::decode(&["Größe".as_bytes(), b"\xB5"].concat()).unwrap_err();
    assert!(error.contains("save it as UTF-8"), "{error}");
}

fn differences(original: &str, replacement: &str) -> Vec<(Impact, String)> {
    let found = diff(&load(original).unwrap(), &load(replacement).unwrap());
    found.into_iter().map(|d| (d.impact, format!("{}: {} > {}", d.what, d.original, d.replacement))).collect()
}

#[test]
fn a_diff_leads_with_the_supply_pin() {
    let found = differences("acm1604d", "acm1602u");
    assert_eq!(
        found[..2],
        ["Pin 2: VDD > VO", "Pin 3: VO > VDD"].map(|text| (Impact::Supply, text.to_owned()))
    );
    assert!(found.contains(&(Impact::Stricter, "Enable pulse width: 220 ns > 300 ns".to_owned())));
}

#[rstest]
#[case("acmmi-1604+yellow-green", "acmmi-1604+white", Impact::Supply, "The backlight")]
#[case("acmmi-1604+white", "acmmi-1604+yellow-green", Impact::Stricter, "Backlight")]
#[case("lm4857+tn-h", "lm4857", Impact::Supply, "The contrast drive")]
#[case("lm4857", "acm4004c", Impact::Supply, "The backlight")]
#[case("acm4004c", "acm4004c+wide", Impact::Stricter, "Contrast drive")]
fn a_diff_compares_the_drive_and_the_backlight(
    #[case] original: &str,
    #[case] replacement: &str,
    #[case] impact: Impact,
    #[case] what: &str,
) {
    let worst = &differences(original, replacement)[0];
    assert!(worst.0 == impact && worst.1.starts_with(what), "{worst:?}");
}

#[test]
fn a_diff_tells_stricter_from_looser() {
    let (one_way, back) = (differences("acm4004c", "lm4857"), differences("lm4857", "acm4004c"));
    assert!(one_way.iter().all(|(impact, _)| *impact > Impact::Layout));
    assert!(one_way.contains(&(Impact::Looser, "Address hold: 20 ns > 10 ns".to_owned())));
    assert!(one_way.contains(&(Impact::Stricter, "Enable rise and fall: 25 ns > 20 ns".to_owned())));
    assert!(back.contains(&(Impact::Stricter, "Data hold: 10 ns > 20 ns".to_owned())));
    assert_eq!(differences("lm4857", "lm4857"), []);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_value_is_refused_or_survives_being_written(text in "[-+−0-9.,e xX]{0,14}(ns|µs|ms|V|VDD|mA|kHz|°C|\\PC{0,3})") {
        fn check<T: std::str::FromStr<Err = String> + ToString>(text: &str) -> bool {
            text.parse::<T>().map_or_else(|why| why.contains("write"), |value| value.to_string().parse::<T>().is_ok())
        }
        prop_assert!(check::<Nanos>(&text) && check::<Level>(&text) && check::<Address>(&text) && check::<Milliamps>(&text));
    }

    #[test]
    fn a_damaged_spec_is_refused_or_sound(edits in prop::collection::vec((0..SAMPLE.len(), 0..4usize, "[0-9\"{}\\[\\],:\\\\µ\n]{0,3}"), 1..4)) {
        let mut bytes = SAMPLE.as_bytes().to_vec();
        for (at, length, text) in edits {
            bytes.splice(at.min(bytes.len())..(at + length).min(bytes.len()), text.bytes());
        }
        prop_assert!(read(&bytes).map_or_else(|error| error.starts_with("my.json"), |spec| spec.is_sound()));
    }
}
