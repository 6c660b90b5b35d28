//! Reconstructions of field reports, and one recording as many tools write it.

use std::path::PathBuf;

use lcd_rig_audit::Mistake::*;
use lcd_rig_audit::{Audit, Mistake, Options};
use lcd_rig_record::Outcome;
use lcd_rig_record::Verdict::{self, *};
use lcd_rig_specs::Spec;
use rstest::rstest;

use crate::common::{ids, spec};
use crate::driver::printed;
use crate::recording::*;

fn case(spec: &Spec, file: &str, options: &Options) -> Audit {
    let path = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(file);
    audit_of(spec, std::fs::read(path).unwrap(), options).unwrap()
}

fn driver(name: &str) -> Audit {
    let spec = match name {
        "st7066-init" => spec("wh1602b"),
        "one-line-mode" => printed("lcd2004"),
        "rows-of-a-20x4" => spec("acm1604d"),
        "split-good" | "split-bad" => spec("hd44780-16x1-split"),
        _ => printed("lcd1602"),
    };
    case(&spec, &format!("drivers/{name}.vcd"), &Options::default())
}

#[rstest]
#[case("good", &["Hello", "World"])]
#[case("st7066-init", &["ST7066", ""])]
#[case("split-good", &["LEFTHALFRIGHTONE"])]
#[case("backpack", &["Hi", ""])]
fn a_sound_driver_passes_with_no_finding(#[case] name: &str, #[case] rows: &[&str]) {
    let audit = driver(name);
    assert_eq!((audit.verdict, mistakes(&audit), screen(&audit)), (Pass, vec![], rows.to_vec()));
    assert!(audit.checks.iter().all(|check| check.outcome <= Outcome::Pass));
    assert_eq!(outcome(&audit, "driver.power_on_wait"), Outcome::NotTested);
}

#[rstest]
#[case("init-as-bytes", InitWait, Fail, 56_400, "2.4 ms after the initialisation's first")]
#[case("no-4ms-wait", InitWait, Fail, 50_104, "more than 4.1 ms")]
#[case("early-after-power", PowerOnWait, Fail, 3_002, "2.002 ms after VDD")]
#[case("slip-fast", NibbleSlip, Fail, 59_475, "once too often")]
#[case("slip-slow", NibbleSlip, Fail, 60_160, "once too often")]
#[case("restart-fast", NoResynchronisation, Fail, 554_170, "3, 3, 3 and 2")]
#[case("restart-slow", NoResynchronisation, Fail, 555_248, "3, 3, 3 and 2")]
#[case("rw-left-high", NibbleSlip, Fail, 55_315, "switch to four bits was strobed as a read")]
#[case("clear-2ms", SlowOscillator, Pass, 57_628, "2.16 ms after Clear")]
#[case("one-line-mode", OneLineMode, Pass, 55_414, "row 2 and row 4")]
#[case("split-bad", OneLineMode, Pass, 55_414, "row 1 from column 9")]
#[case("text-in-cgram", TextInCgram, Pass, 59_688, "\"test text\"")]
#[case("rows-of-a-20x4", TextOffGlass, Pass, 63_716, "0x10 to 0x1F in row 3")]
fn a_mistake_is_named_with_its_time_and_nothing_else_is_blamed(
    #[case] name: &str,
    #[case] kind: Mistake,
    #[case] verdict: Verdict,
    #[case] micros: u32,
    #[case] words: &str,
) {
    let audit = driver(name);
    assert_eq!((mistakes(&audit), audit.verdict), (vec![kind], verdict));
    let finding = &audit.findings[0];
    assert_eq!((finding.at_s * 1e6) as u32, micros);
    assert!(finding.message.contains(words), "{}", finding.message);
    let blamed: Vec<_> = audit
        .checks
        .iter()
        .filter(|check| check.outcome > Outcome::Pass)
        .map(|check| (check.id, check.outcome))
        .collect();
    assert_eq!(blamed, [(kind.check(), if verdict == Pass { Outcome::Marginal } else { Outcome::Fail })]);
    assert!(!lcd_rig_reports::audits::reasons(&audit).concat().contains("within the datasheet"));
}

#[test]
fn the_screen_is_what_the_glass_shows() {
    assert_eq!(screen(&driver("split-bad")), ["01234567"]);
    assert_eq!(screen(&driver("one-line-mode")), ["row 1", "", "row 3", ""]);
    assert_eq!(screen(&driver("rows-of-a-20x4"))[2], "    323456789ABC");
}

const NUMBERS: &str = "RS=0,RW=1,E=2,DB4=3,DB5=4,DB6=5,DB7=6";

#[rstest]
#[case(&["v12-pw270.sr", "v12-pw270.vcd"], Inconclusive, 83.333)]
#[case(&["v25-pw310.sr", "v25-pw310.vcd"], Inconclusive, 40.0)]
#[case(&["r-24-bad.sr", "r-logic2-24-bad.csv"], Fail, 41.667)]
#[case(&["dsview-short.csv"], Fail, 10.0)]
#[case(&["wait.sr", "wait.csv"], Pass, 41.667)]
#[case(&["h-bare.csv", "h-sec.csv", "h-dio.csv", "space.vcd"], Pass, 40.0)]
#[case(&["verilator.vcd", "verilator-fst.vcd", "ghdl-i.vcd", "ghdl-u.vcd"], Pass, 0.0)]
#[case(&["iv-all.vcd", "iv-inner.vcd", "iv-z.vcd", "iv-zzzz.vcd"], Pass, 0.0)]
#[case(&["logic2-iso.csv", "logic2-X.csv", "logic1-hex.csv", "capture-title.csv"], Inconclusive, 1000.0)]
fn each_tools_file_is_read_at_its_true_period(
    #[case] files: &[&str],
    #[case] verdict: Verdict,
    #[case] period: f64,
) {
    for file in files {
        let options = match *file {
            "h-bare.csv" | "h-sec.csv" => Options { sample_rate: "25MHz".parse().ok(), ..Options::default() },
            "h-dio.csv" | "logic1-hex.csv" => mapped(NUMBERS),
            _ => Options::default(),
        };
        let audit = case(&spec("acm1602u"), &format!("captures/{file}"), &options);
        assert_eq!((audit.verdict, screen(&audit)[0]), (verdict, "Hi"), "{file}");
        assert!((audit.sample_period_ns - period).abs() < 0.001, "{file}: {}", audit.sample_period_ns);
        assert_eq!(
            ids(&audit.checks, Outcome::Fail),
            Vec::from_iter((verdict == Fail).then_some("timing.enable_pulse_width"))
        );
        assert_eq!(audit.simulated, period == 0.0);
    }
}

#[test]
fn an_unknown_level_that_is_written_is_no_pass() {
    let audit = case(&spec("acm1602u"), "captures/iv-x.vcd", &Options::default());
    assert_eq!((audit.verdict, screen(&audit)[0]), (Inconclusive, "H"));
    assert_eq!(mistakes(&audit), [InitWait, UnknownLevel]);
    assert!(audit.findings[1].message.contains("unknown or not driven"));
}

#[test]
fn the_wiring_names_the_channels_that_were_used() {
    let wiring = |file: &str, options| case(&spec("acm1602u"), &format!("captures/{file}"), &options).wiring;
    assert_eq!(wiring("h-dio.csv", mapped(NUMBERS))["RS"], "DIO 0");
    assert_eq!(wiring("iv-inner.vcd", Options::default())["DB4"], "lcd_dat[0]");
    assert_eq!(wiring("iv-all.vcd", Options::default())["DB7"], "tb.lcd_data[7]");
    assert_eq!(wiring("iv-all.vcd", mapped("DB=dut.lcd_data"))["DB7"], "tb.dut.lcd_data[7]");
}
