//! What simulators' dumps have that analysers' files do not: scopes, vectors, and levels that are none.

use lcd_rig_audit::{Audit, Mistake};
use lcd_rig_record::Verdict;
use rstest::rstest;

use crate::driver::printed;
use crate::recording::*;

/// Writes "A" on 8 bits, to `e`, `r` and `d`. The signals `E`, `R` and `D` carry "Z".
const BODY: &str = "$enddefinitions $end #0 0e 0r b0 d 0E 0R b0 D
#1000 b10000000 d b10000000 D #2000 1e 1E #3000 0e 0E
#90000 1r 1R b1000001 d b1011010 D #91000 1e 1E #92000 0e 0E #99000";

fn scope(name: &str, [e, rs, data]: [&str; 3], codes: &str, inner: &str) -> String {
    let [a, b, c] = [0, 1, 2].map(|at| &codes[at..=at]);
    format!(
        "$scope module {name} $end $var wire 1 {a} {e} $end $var wire 1 {b} {rs} $end $var wire 8 {c} {data} $end {inner} $upscope $end "
    )
}

fn audited(scopes: &str, body: &str, map: &str) -> Result<Audit, String> {
    let spares = scope("spare", ["x", "y", "z"], "ERD", "");
    let text = format!("$version ModelSim Version 10.5b $end $timescale 1ns $end {scopes} {spares} {body}");
    audit_of(&printed("lcd1602"), text, &mapped(map))
}

fn shown(scopes: &str, map: &str) -> Result<String, String> {
    audited(scopes, BODY, map).map(|audit| screen(&audit)[0].to_owned())
}

const PLAIN: [&str; 3] = ["e", "rs", "d [7:0]"];

#[test]
fn the_outermost_scope_is_taken_and_a_map_can_name_another() {
    let nested = scope("tb", PLAIN, "erd", &scope("dut", ["lcd_e", "lcd_rs", "lcd_d[7:0]"], "ERD", ""));
    assert_eq!(shown(&nested, "").unwrap(), "A");
    for map in ["E=tb.dut.lcd_e,RS=dut.lcd_rs,DB=dut.lcd_d", "E=/tb/dut/lcd_e", "DB=lcd_d"] {
        assert_eq!(shown(&nested, map).unwrap(), "Z", "{map}");
    }
}

#[test]
fn two_scopes_that_are_alike_need_a_choice() {
    let twins = scope("left", PLAIN, "erd", "") + &scope("right", PLAIN, "ERD", "");
    assert!(shown(&twins, "").unwrap_err().contains("both `left.e` and `right.e` could be E1"));
    assert!(shown(&twins, "E=e").unwrap_err().contains("give its scope"));
    assert_eq!(shown(&twins, "E=right.e").unwrap(), "Z");
}

#[rstest]
#[case("$var reg 8 D data [7:0] $end", "lcd_data_o", Ok("A"))]
#[case("$var integer 32 D e [31:0] $end", "lcd_db", Ok("A"))]
#[case("$var reg 8 D data [7:0] $end", "lcd_bus", Err("both `data` and `lcd_bus` could be the data lines"))]
fn a_register_is_not_taken_for_the_pins(
    #[case] register: &str,
    #[case] pins: &str,
    #[case] expected: Result<&str, &str>,
) {
    match (shown(&scope("tb", ["o_lcd_en", "lcd_rs", pins], "erd", register), ""), expected) {
        (Err(error), Err(message)) => assert!(error.contains(message), "{error}"),
        (shown, expected) => assert_eq!(shown.ok().as_deref(), expected.ok()),
    }
}

#[rstest]
#[case("#91000", "#90500 bz d #91000")]
#[case("b1000001 d", "b10000x1 d")]
#[case("1r", "Ur")]
#[case("#90000", "#50000 xe #60000 0e #90000")]
fn a_write_without_a_level_is_no_pass(#[case] right: &str, #[case] wrong: &str) {
    let audit = audited(&scope("tb", PLAIN, "erd", ""), &BODY.replacen(right, wrong, 1), "").unwrap();
    assert_eq!((mistakes(&audit), audit.verdict), (vec![Mistake::UnknownLevel], Verdict::Inconclusive));
}

#[test]
fn data_lines_that_nothing_drives_in_a_read_are_no_mistake() {
    let body = BODY.replacen("#0 ", "#0 0w ", 1).replacen(
        "#99000",
        "#190000 1w bz d #191000 1e #192000 0e #199000",
        1,
    );
    let audit = audited(&scope("tb", PLAIN, "erd", "$var wire 1 w rw $end"), &body, "").unwrap();
    assert_eq!(mistakes(&audit), []);
}

#[test]
fn a_supply_that_is_a_real_number_gives_the_moment_of_power_on() {
    let body = BODY.replacen("#1000 ", "r0 v #100 r3.1 v #500 r4.6 v #1000 ", 1);
    let audit = audited(&scope("tb", PLAIN, "erd", "$var real 64 v vdd $end"), &body, "").unwrap();
    assert!(
        audit.findings.iter().any(|finding| finding.message.contains("2.5 µs after VDD")),
        "{:?}",
        audit.findings
    );
}

#[test]
fn a_word_of_any_length_is_read_or_refused() {
    let (scopes, long) = (scope("tb", PLAIN, "erd", ""), "0".repeat(300_000));
    let read = |body: String| audited(&scopes, &body, "").map(|audit| screen(&audit)[0].to_owned());
    assert_eq!(
        read(BODY.replacen("b1000001 d", &format!("$comment {long} $end b{long}1000001 d"), 1)).unwrap(),
        "A"
    );
    assert!(
        read(BODY.replacen("#99000", &format!("#9{long}"), 1)).unwrap_err().contains("longer than the limit")
    );
}

#[rstest]
#[case("1r", "$comment 1r", "has no $end")]
#[case("1r", "1?", "`1?` is no time, or no value of a declared variable")]
fn a_damaged_dump_is_refused(#[case] right: &str, #[case] wrong: &str, #[case] message: &str) {
    let error = audited(&scope("tb", PLAIN, "erd", ""), &BODY.replacen(right, wrong, 1), "").unwrap_err();
    assert!(error.contains(message), "{error}");
}

#[rstest]
#[case(
    "#92000 0e 0E",
    "#92000 0e 0E #92002 $dumpoff xe xr bx d $end #95000 $dumpon 0e 1r b0 d $end",
    Verdict::Inconclusive
)]
#[case("#92000 0e 0E", "#92000 0e 0E #92002 $dumpoff xe xr bx d $end", Verdict::Pass)]
fn a_gap_in_a_dump_is_no_edge(#[case] whole: &str, #[case] cut: &str, #[case] verdict: Verdict) {
    let audit = audited(&scope("tb", PLAIN, "erd", ""), &BODY.replacen(whole, cut, 1), "").unwrap();
    assert_eq!(audit.verdict, verdict);
}

#[rstest]
#[case("d [8:1]", "", Err("no channel was found"))]
#[case("d [11:4]", "", Err("no channel was found"))]
#[case("d [11:4]", "DB=d", Ok("A".to_owned()))]
#[case("d [0:7]", "", Err("no channel was found"))]
#[case("d [0:7]", "DB=d", Err("either end may be DB7"))]
fn a_vector_that_is_numbered_otherwise_is_not_guessed_at(
    #[case] vector: &str,
    #[case] map: &str,
    #[case] expected: Result<String, &str>,
) {
    match (shown(&scope("tb", ["e", "rs", vector], "erd", ""), map), expected) {
        (Err(error), Err(message)) => assert!(error.contains(message), "{error}"),
        (shown, expected) => assert_eq!(shown.ok(), expected.ok()),
    }
}
