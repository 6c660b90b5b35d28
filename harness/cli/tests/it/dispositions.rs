//! Ways in which a lot might be accepted that should not be.

use std::fs;

use rstest::rstest;
use serde_json::{Value, json};

use crate::common::*;

const INSPECT: &str = "lot inspect L --units units";
/// It fails at once.
const SHORT: &str = r#""supply_short""#;

/// With a lot `L` whose sample is 2, and which one defective unit rejects.
fn small_lot(options: &str) -> Desk {
    let desk = Desk::new();
    desk.write("units/none.json", "{}");
    desk.run(&format!("lot start L --spec acm1602u --size 8 --aql 6.5{options}")).exits(0);
    desk
}

fn report(desk: &Desk, exit: i32) -> Value {
    desk.run("lot report L --json").exits(exit).json()
}

fn edit(desk: &Desk, folder: &str, ending: &str, from: &str, to: &str) {
    let text = desk.read(folder, ending);
    assert!(text.contains(from));
    fs::write(&desk.files(folder, ending)[0], text.replace(from, to)).unwrap();
}

#[test]
fn dead_units_hold_the_lot_and_then_reject_it() {
    let desk = Desk::with_lot();
    (0..20).for_each(|unit| _ = desk.fault(&format!("units/{unit:03}.json"), r#""absent""#));
    desk.typing(INSPECT, &serials(0..28)).exits(4).says("suspect the socket").says("no result: 000, 001");
    assert_eq!(report(&desk, 4)["unresolved"].as_array().unwrap().len(), 20);
    assert!(
        desk.read("runs", "lot.html").contains("<td>019</td>")
            && desk.read("runs", "lot.csv").contains("\n019,unresolved")
    );
    desk.typing(INSPECT, ":dead 000\n:dead 001\n").exits(1);
    assert_eq!(report(&desk, 1)["defective_in_sample"], 2);
}

#[test]
fn only_a_scan_with_no_result_is_voided_or_dead() {
    let desk = small_lot("");
    desk.fault("units/box 1.json", r#""absent""#);
    desk.typing(INSPECT, "box 1\nA1\nA2\n:void A1 no\n:dead A1\n:dead A9\n:void box 1\n")
        .exits(4)
        .says("cannot be voided")
        .says("If it no longer answers")
        .says("No unit `A9`")
        .says("Write the serial and a reason");
    desk.typing(INSPECT, ":void box 1 a carton's label\n").exits(0).says("voided: 1");
    assert_eq!(report(&desk, 0)["voided"], json!(["box 1"]));
    assert!(desk.read("runs", "lot.html").contains("a carton"));
    desk.typing(INSPECT, "box 1\n").exits(4);
    desk.typing(INSPECT, ":dead box 1\n").exits(1);
    assert!(report(&desk, 1)["voided"] == json!([]) && desk.read("runs", "lot.html").contains("a carton"));
}

#[test]
fn another_lots_records_count_for_nothing() {
    let (desk, other) = (small_lot(""), small_lot(""));
    other.typing(INSPECT, "A1\nA2\n").exits(0);
    desk.copy_from(&other.path(RECORDS), RECORDS);
    desk.typing(INSPECT, "").exits(4).says("Inspected 0 of 2").says("another lot named L");
    assert_eq!(report(&desk, 4)["inspected"], 0);
    other.run("lot start M --spec acm1602u --size 8 --aql 6.5").exits(0);
    other.copy_from(&other.path(RECORDS), "runs/lots/M/records");
    other.run("lot report M").exits(4).says("it belongs to lot L");
    other.copy_from(&other.path("runs/lots/L"), "runs/lots/N");
    other.run("lot report N").exits(2).says("this is lot `L`");
}

#[rstest]
fn a_changed_verdict_holds_the_lot(#[values("error", "inconclusive", "pass")] verdict: &str) {
    let desk = small_lot(" --level 100%");
    desk.fault("units/000.json", SHORT).typing(INSPECT, "000\n").exits(1);
    edit(&desk, RECORDS, ".json", r#""verdict":"fail""#, &format!(r#""verdict":"{verdict}""#));
    let report = report(&desk, 4);
    assert_eq!(json!([report["inspected"], report["unreadable"].as_array().unwrap().len()]), json!([0, 1]));
}

#[rstest]
#[case(r#""reject": 1"#, r#""reject": 2"#, "its plan is not what")]
#[case(r#""sample": 2"#, r#""sample": 1"#, "its plan is not what")]
#[case(r#""strict": true"#, r#""strict": false"#, "not those that it was started with")]
#[case(r#""seal""#, r#""seel""#, "not those that it was started with")]
fn a_changed_lot_file_is_refused(#[case] from: &str, #[case] to: &str, #[case] why: &str) {
    let desk = small_lot(" --strict");
    edit(&desk, "runs", "lot.json", from, to);
    desk.run("lot report L").exits(2).says(why);
}

#[rstest]
fn records_that_were_copied_to_the_wrong_folder_hold_the_lot(
    #[values("records/records", "records (2)", "L/records", ".")] folder: &str,
) {
    let (here, there) = (small_lot(""), Desk::new());
    there.copy_from(&here.path("runs"), "runs");
    there.fault("units/B1.json", SHORT).typing(INSPECT, "B1\n").exits(1);
    here.copy_from(&there.path(RECORDS), &format!("runs/lots/L/{folder}"));
    here.typing(INSPECT, "A1\nA2\n").exits(4).says("in the wrong folder");
    here.copy_from(&there.path(RECORDS), RECORDS);
    assert_eq!(report(&here, 1)["unreadable"], json!([]));
}

#[test]
fn a_copy_of_a_record_counts_once() {
    let desk = small_lot("");
    desk.typing(INSPECT, "A1\nA2\n").exits(0);
    let path = desk.files(RECORDS, ".json").remove(0);
    fs::copy(&path, path.to_string_lossy().replace(".json", " (1).json")).unwrap();
    assert_eq!(report(&desk, 0)["inspected"], 2);
}

#[rstest]
#[case("ab1\nAB1\nAb1\naB1\ny\nq\nquit\nexit\n", 1)]
#[case("A001\r\na001\r\n]C0A001\r\n]d2A001\r\n\x02A001\r\nA001\x1D\r\n*A001*\r\nＡ００１\n", 1)]
#[case("ab1\nAB1\n:yes\n:yes\nq\n:no\n;quit\ndead ab1\n", 2)]
#[case("A1\n\x1B[AA1\n\x1B[A\nA1A1\nA1A2\n\u{410}1\nsolder on the header\n", 1)]
#[case(":next\n:next\n", 2)]
fn one_label_is_one_unit(#[case] keys: &str, #[case] units: u32) {
    let desk = Desk::with_lot();
    desk.typing("lot inspect L", keys).exits(4).says(&format!("{units} of the 8 units"));
}

#[test]
fn a_line_is_bounded_and_a_pattern_is_kept() {
    let desk = small_lot(" --serial-pattern A[0-9]{3}");
    desk.typing(INSPECT, &format!("{}\nA0011\nA001\n", "A".repeat(1 << 20)))
        .exits(4)
        .says("at most 4096 bytes")
        .says("`A0011` does not match")
        .says("1 of the 2 units");
    desk.run("lot start M --spec acm1602u --size 8 --aql 6.5 --serial-pattern a)(b")
        .exits(2)
        .says("not a regular");
}

#[test]
fn a_title_and_a_heading_are_no_units_and_a_twin_of_a_scan_is_none() {
    let desk = small_lot("");
    desk.write("list.txt", "Packing list PO-1187\nSerial\nA001\n");
    desk.run("lot inspect L --serials list.txt").exits(4).says("Row 1 is left out").says("1 of the 2 units");
    desk.write("list.txt", "a001\n").run("lot inspect L --serials list.txt").exits(4).says("only in case");
}

#[test]
fn more_units_do_not_save_a_rejected_lot() {
    let desk = small_lot("");
    desk.fault("units/002.json", SHORT).fault("units/003.json", SHORT);
    desk.typing(INSPECT, &serials(0..4)).exits(1);
    desk.typing(INSPECT, &serials(4..8)).exits(1).says("2 defective among 4");
    desk.write("units/003.json", "{}")
        .typing(INSPECT, ":reason swarf\n003\n")
        .exits(0)
        .says("count as passed: 1");
}

#[test]
fn a_stray_serial_pushes_no_unit_out_of_a_full_inspection() {
    let desk = small_lot(" --level 100%");
    desk.fault("units/008.json", SHORT)
        .typing(INSPECT, &serials(0..9))
        .exits(1)
        .says("beyond the lot's size");
}

#[test]
fn a_reason_holds_for_the_next_scan_alone() {
    let desk = small_lot("");
    desk.fault("units/B.json", SHORT).typing(INSPECT, "B\n").exits(1);
    desk.fault("units/A.json", r#""absent""#).write("units/B.json", "{}");
    desk.typing(INSPECT, ":reason A was not seated\nA\nB\n").exits(1).says("Its earlier failure stands");
}

#[test]
fn a_retest_sets_aside_only_what_it_tries_again() {
    let desk = small_lot("");
    desk.write("units/A.json", r#"{"supply_current_ma": 6}"#).write("bare.json", NO_METER);
    desk.typing(INSPECT, "A\n").exits(1);
    desk.typing(&format!("{INSPECT} --bench bare.json"), ":reason why not\nA\n")
        .exits(1)
        .says("did not repeat the failed checks");

    let desk = small_lot("");
    desk.typing("lot inspect L --visual", "A\nn\ny\ny\n").exits(1);
    desk.typing("lot inspect L", ":reason dust\nA\n").exits(1);
    desk.typing("lot inspect L --visual", ":reason dust\nA\ny\ny\ny\n").exits(4);
}

const NO_METER: &str = r#"{"bench": "sim", "options": {"current_sense": false, "adjustable_supply": false}}"#;

#[test]
fn an_acceptance_says_what_was_marginal_and_what_was_not_tested() {
    let marginal = |options| {
        let desk = small_lot(options);
        let slow = r#"{"oscillator_khz": 205}"#;
        desk.write("units/A1.json", slow).write("units/A2.json", slow).write("bare.json", NO_METER);
        let ran = desk.typing(&format!("{INSPECT} --bench bare.json"), "");
        (desk, ran)
    };
    let (desk, _) = marginal("");
    desk.typing(&format!("{INSPECT} --bench bare.json"), "A1\nA2\n")
        .exits(0)
        .says("marginal")
        .says("no current meter");
    let summary = report(&desk, 0);
    assert_eq!(
        json!([summary["marginal"], summary["untested"]]),
        json!([2, ["power.supply_current", "timing.read_hold", "timing.enable_edge"]])
    );
    assert!(desk.read("runs", "lot.html").contains("no current meter"));

    marginal(" --strict").0.typing(INSPECT, "A1\n").exits(1).says("This lot is strict");
    marginal(" --meter").1.exits(2).says("demands a current meter");
}

/// A large lot's running count goes by names, and its disposition must not.
#[test]
fn a_large_lot_is_read_whole_before_it_is_accepted() {
    let desk = small_lot("");
    desk.typing(INSPECT, "A1\n").exits(4);
    let folder = lcd_rig_lot::LotFolder::open(&desk.path("runs"), "L").unwrap();
    let mut record = lcd_rig_record::Record::load(&desk.files(RECORDS, ".json")[0]).unwrap();
    record.lot.as_mut().unwrap().name = "M".to_owned();
    for unit in 0..250 {
        record.serial = Some(format!("B{unit}"));
        folder.store(&record, &mut Default::default()).unwrap();
    }
    desk.typing(INSPECT, "").exits(4).says("Inspected 1 of 2").says("belongs to lot M");
}

#[test]
fn a_lot_that_is_inspected_in_full_stays_rejected_when_the_failure_is_deleted() {
    let desk = Desk::new();
    desk.write("units/F.json", r#"{"supply_current_ma": 30}"#);
    desk.run("lot start L --spec acm1602u --size 3 --aql 1 --level 100%").exits(0);
    desk.typing(INSPECT, "A\nF\nB\n").exits(1);
    let records = desk.files("runs/lots/L/records", ".json");
    std::fs::remove_file(records.iter().find(|path| path.to_string_lossy().contains(".fail.")).unwrap())
        .unwrap();
    desk.typing(INSPECT, "C\n").exits(1);
    desk.files(RECORDS, ".json").iter().for_each(|path| std::fs::remove_file(path).unwrap());
    assert_eq!(report(&desk, 1)["simulated"], true);
}

#[test]
fn the_report_says_what_a_retested_unit_first_failed_on() {
    let desk = Desk::with_lot();
    desk.write("units/A.json", r#"{"faults": [{"kind": "stuck_line", "line": "DB3", "level": 0}]}"#)
        .typing(INSPECT, "A\n");
    desk.write("units/A.json", "{}").typing(INSPECT, ":reason it was badly seated\nA\n");
    desk.run("lot report L").says("failed, then passed a retest");
    assert!(desk.read("runs/lots/L", "lot.html").contains("Stuck line"));
}

#[test]
fn a_unit_that_needed_a_retest_lowers_the_first_pass_yield() {
    let desk = Desk::with_lot();
    desk.write("units/A.json", r#"{"supply_current_ma": 30}"#).typing(INSPECT, "B\nA\n");
    desk.write("units/A.json", "{}").typing(INSPECT, ":reason swarf\nA\n");
    desk.run("lot report L");
    let page = desk.read("runs/lots/L", "lot.html");
    assert!(page.contains("<dt>Yield</dt><dd>100 %</dd><dt>First-pass yield</dt><dd>50 %</dd>"));
}

#[test]
fn a_lot_stays_rejected_when_the_note_of_its_minor_defect_is_deleted() {
    let desk = Desk::new();
    desk.write("units/A.json", "{}");
    desk.run("lot start L --spec acm1602u --size 3 --aql 1.5 --minor-aql 2.5").exits(0);
    desk.typing(INSPECT, "A\nB\nC\n:minor A a spot\n").exits(1);
    let notes = desk.files(RECORDS, ".note");
    std::fs::remove_file(notes.iter().find(|path| path.to_string_lossy().contains(".minor.")).unwrap())
        .unwrap();
    desk.run("lot report L").exits(1).says("units that rejected it: A.");
    desk.typing(INSPECT, ":minor A a spot\n:clean A it was dust\n").exits(0);
}

#[test]
fn the_operator_is_told_when_a_reason_finds_no_failure() {
    let desk = Desk::with_lot();
    desk.write("units/A.json", "{}");
    desk.typing(INSPECT, "A\n:reason it failed at the other station\nA\n").says("reason was not used");
    desk.write("units/B.json", r#"{"supply_current_ma": 30}"#).typing(INSPECT, "B\n");
    let ran = desk.write("units/B.json", "{}").typing(INSPECT, ":reason swarf\nB\n");
    assert!(!ran.says("counts once, as pass").out.contains("not used"));
}
