//! Files of each released format, which every later version must open whole. Never edit the fixtures.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::common::*;

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/format-1")
}

#[test]
fn a_record_opens_whole() {
    let desk = Desk::new();
    desk.copy_from(&fixtures(), "old");
    desk.run("report old/record.json").exits(0).says("FAIL").says("bit 3 of DDRAM 0x45 is stuck at 1");
    let parse = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    assert_eq!(parse(desk.read("runs", "record.json")), parse(desk.read("old", "old/record.json")));
    assert!(desk.read("runs", "report.html").contains("Shmoo plots"));
}

#[test]
fn a_lot_opens_and_can_be_continued() {
    let desk = Desk::new();
    desk.copy_from(&fixtures(), "old");
    let counts = |exit| {
        let report = desk.run("lot report PO-1 --out old --json").exits(exit).json();
        json!([report["inspected"], report["defective"], report["unreadable"]])
    };
    assert_eq!(counts(4), json!([2, 0, []]));
    assert!(desk.read("old", "lot.csv").contains("swarf in the socket"));
    desk.write("list.txt", serials(1..4))
        .run("lot inspect PO-1 --out old --serials list.txt")
        .exits(0)
        .says("they have a result: 2");
    assert_eq!(counts(0), json!([3, 0, []]));
    std::fs::rename(desk.path("old/lots/PO-1"), desk.path("old/lots/archived")).unwrap();
    desk.run("lot report archived --out old").exits(0).says("lot PO-1");
}

#[test]
fn a_record_that_two_format_1_lots_hold_counts_for_neither() {
    let desk = Desk::new();
    desk.copy_from(&fixtures(), "old");
    desk.copy_from(&fixtures().join("lots/PO-1"), "old/lots/PO-2");
    let mut lot: Value = serde_json::from_str(&desk.read("old/lots/PO-2", "lot.json")).unwrap();
    (lot["name"], lot["started"]) = (json!("PO-2"), json!("2030-01-01T00:00:00Z"));
    desk.write("old/lots/PO-2/lot.json", lot.to_string());
    desk.run("lot report PO-2 --out old").exits(4).says("lot PO-1 has it too").says("Inspected 0,");
    desk.run("lot report PO-1 --out old").exits(4).says("Inspected 2,");
}

#[test]
fn a_lot_of_format_2_opens_with_its_terms_and_notes() {
    let desk = Desk::new();
    desk.copy_from(&fixtures().with_file_name("format-2"), "old");
    let report = desk.run("lot report PO-2 --out old --json").exits(1).json();
    assert_eq!(
        json!(
            ["inspected", "defective", "unreadable", "unresolved", "voided", "terms"].map(|key| &report[key])
        ),
        json!([2, 1, [], ["A4"], ["A3"], {"strict": true, "meter": true, "serial_pattern": "A[0-9]", "resubmitted": true}])
    );
}

#[test]
fn a_spec_and_a_bench_file_open() {
    let desk = Desk::new();
    desk.copy_from(&fixtures(), "old");
    let record =
        desk.run("qualify old/spec.json --bench old/bench.json --profile inspect --json").exits(0).json();
    assert!(record["bench"]["calibrated"].is_string() && record["spec"] == "acm1602u");
}
