//! The operator's loop and the lot's reports.

use lcd_rig_lot::{Index, LotFolder};
use lcd_rig_record::{BenchRecord, Record};
use serde_json::json;

use crate::common::*;

#[test]
fn a_plan_is_printed_as_json() {
    let plan = Desk::new().run("lot plan --size 500 --aql 1.5 --json").exits(0).json();
    assert_eq!(json!([plan["sample"], plan["accept"], plan["reject"]]), json!([50, 2, 3]));
}

#[test]
fn a_lot_resumes_and_is_accepted_or_rejected() {
    let desk = Desk::with_lot();
    desk.fault("units/002.json", BRIDGE)
        .fault("units/003.json", r#""absent""#)
        .write("list.txt", serials(0..5));
    let inspect = "lot inspect L --serials list.txt --units units";
    desk.run(inspect).exits(4).says("4 of the 8 units");
    desk.run("lot report L").exits(4);
    desk.write("units/003.json", "{}")
        .write("list.txt", serials(0..8))
        .run(inspect)
        .exits(0)
        .says("they have a result: 4");
    let report = desk.run("lot report L --json").exits(0).json();
    assert_eq!(
        json!([report["disposition"], report["inspected"], report["defective"], report["outliers"]]),
        json!(["accept", 8, 1, []])
    );
    assert_eq!(desk.files("runs/lots/L/records", ".json").len(), 9);

    desk.fault("units/007.json", BRIDGE)
        .typing("lot inspect L --units units", "007\n")
        .exits(1)
        .says("This was a retest");
    assert_eq!(desk.run("lot report L --json").exits(1).json()["inspected"], 8);
    assert!(desk.read("runs", "lot.html").contains("DB1 (pin 8) and DB2 (pin 9) are bridged"));
    desk.run("lot start L --spec acm4004c --size 9 --aql 10").exits(2).says("exists");
}

#[test]
fn a_retest_erases_a_failure_only_with_a_reason() {
    let desk = Desk::with_lot();
    let scan = |keys| desk.typing("lot inspect L --units units", keys).exits(4);
    desk.fault("units/A.json", r#""absent""#);
    scan("A\n").says("Scan it again").says("Inspected 0 of 8");
    desk.fault("units/A.json", BRIDGE);
    scan("A\r\n\n:quit\nB\n")
        .says("Power is off, swap the unit")
        .says("Inspected 1 of 8; defective 1 (accept 1, reject 2)");
    desk.write("units/A.json", "{}");
    scan(":reason\nA\n").says("Its earlier failure stands");
    assert_eq!(desk.run("lot report L --json").json()["defective"], 1);
    scan(":reason swarf in the socket\nA\n")
        .says("counts once, as pass")
        .says("Inspected 1 of 8; defective 0");
    assert_eq!(desk.run("lot report L --json").json()["defective"], 0);
    assert!(
        desk.read("runs", "lot.html").contains("swarf in the socket")
            && desk.files("runs/lots/L/records", ".json").len() == 4
    );
}

#[test]
fn the_visual_step_records_the_answer_and_takes_no_serial_for_one() {
    let desk = Desk::with_lot();
    desk.typing("lot inspect L --visual", "A\ny\nY\nyes\nB\ny\nC\ny\nn\nD\ny\n")
        .exits(4)
        .says("│2: E1 40 abcdefg│")
        .says("did not show \"each row labelled\"");
    let report = desk.run("lot report L --json").json();
    assert_eq!(json!([report["inspected"], report["defective"]]), json!([2, 1]));
}

#[test]
fn severity_follows_the_history_of_one_supplier_and_part() {
    let desk = Desk::new();
    desk.fault("units/000.json", BRIDGE).write("list.txt", serials(0..1));
    let start =
        |name: &str, options: &str| desk.run(&format!("lot start {name} --size 8 --aql 6.5 {options}"));
    let acme = "--spec acm1602u --supplier Acme";
    for (index, severity) in [
        "normal",
        "normal",
        "tightened: two of the last five",
        "tightened",
        "tightened",
        "tightened",
        "tightened",
    ]
    .into_iter()
    .enumerate()
    {
        start(&format!("L{index}"), acme).exits(0).says(&format!("Severity: {severity}"));
        desk.run(&format!("lot inspect L{index} --serials list.txt --units units")).exits(1);
    }
    start("next", "--spec acm1602u --supplier ACME").exits(2).says("stop accepting");
    start("next", &format!("{acme} --severity tightened")).exits(0).says("by choice");
    start("near", "--spec acm1602u --supplier Acme-Ltd").exits(0).says("Earlier lots are from `Acme`");
    start("other", "--spec acm1602u --supplier Bolt").exits(0).says("Severity: normal");
    start("part", "--spec lm4857 --supplier Acme").exits(0).says("Severity: normal");
}

#[test]
fn neither_a_milder_lot_nor_a_resubmitted_one_changes_the_history() {
    let desk = Desk::new();
    let decide = |name: &str, options: &str, fault: &str, exit| {
        let start = format!("lot start {name} --size 8 --aql 6.5 --spec acm1602u --supplier Acme{options}");
        let started = desk.run(&start).exits(0);
        desk.write("units/000.json", fault)
            .typing(&format!("lot inspect {name} --units units"), &serials(0..3))
            .exits(exit);
        started
    };
    let short = r#"{"faults": [{"kind": "supply_short"}]}"#;
    decide("L1", "", short, 1);
    decide("L1-again", " --resubmitted", short, 1).says("stays out of the supplier's history");
    decide("L2", "", short, 1).says("Severity: normal");
    decide("L3", " --severity reduced", "{}", 0).says("the switching rules give tightened");
    decide("L4", "", "{}", 0).says("Severity: tightened");
}

#[test]
fn a_lot_keeps_its_spec_and_never_mixes_simulated_with_real() {
    let desk = Desk::new();
    desk.write("m.json", desk.run("spec show acm1602u --json").out)
        .run("lot start L --spec m.json --size 50 --aql 6.5")
        .exits(0);
    desk.write("m.json", "gone").typing("lot inspect L", "A\n").exits(4).says("PASS");
    desk.write("real.json", r#"{"probe": "no such probe"}"#)
        .run("lot inspect L --bench real.json")
        .exits(2)
        .says("this lot has simulated units");

    let (folder, mut index) = (LotFolder::open(&desk.path("runs"), "L").unwrap(), Index::default());
    let record =
        Record { serial: Some("B".to_owned()), ..Record::load(&desk.files(RECORDS, ".json")[0]).unwrap() };
    folder
        .store(&Record { spec_used: lcd_rig_specs::load("lm4857").unwrap(), ..record.clone() }, &mut index)
        .unwrap();
    desk.run("lot report L").exits(4).says("another spec").says("Inspected 1,");
    let bench = BenchRecord { kind: "probe".to_owned(), ..record.bench.clone() };
    folder.store(&Record { simulated: false, bench, ..record }, &mut index).unwrap();
    desk.run("lot report L").exits(2).says("a simulated unit, in a lot that has real ones");
}

#[test]
fn two_stations_folders_can_be_copied_together() {
    let (here, there) = (Desk::with_lot(), Desk::new());
    there.copy_from(&here.path("runs"), "runs");
    here.typing("lot inspect L", &serials(0..5)).exits(4);
    there.typing("lot inspect L", &serials(4..8)).exits(4);
    here.copy_from(&there.path("runs"), "runs");
    assert_eq!(here.run("lot report L --json").exits(0).json()["inspected"], 8);
}

#[test]
fn users_text_stays_text_and_inside_the_folder() {
    let desk = Desk::new();
    let (name, supplier) = ("../<i>x</i>", "=A1&\"<script>");
    let list = [
        "<script>alert(1)</script>",
        "=1+1",
        "../../out",
        "ab",
        "AB",
        "a/b",
        "a:b",
        "]]>|`x`\u{1B}[2J",
        "日本",
    ];
    let run = |line: &str, more: &[&str]| Ran::from(desk.spawn(line, more));
    run("lot start --spec acm1602u --size 9 --aql 10 --level 100%", &[name, "--supplier", supplier]).exits(0);
    desk.write("list.txt", list.join("\n")).fault("out.json", BRIDGE).fault("a/units/=1+1.json", BRIDGE);
    assert!(!run("lot inspect --serials list.txt --units a/units", &[name]).exits(1).out.contains('\x1B'));
    let report = run("lot report --json", &[name]).json();
    assert_eq!(json!([report["lot"], report["inspected"], report["defective"]]), json!([name, 9, 1]));

    let names: std::collections::BTreeSet<_> =
        desk.files("runs/lots", ".json").iter().map(|path| path.to_string_lossy().to_lowercase()).collect();
    assert_eq!((names.len(), desk.files("", "").len()), (10, 10 + 1 + 3 + 3), "with the rejection's note");
    let (page, table) = (desk.read("runs", "lot.html"), desk.read("runs", "lot.csv"));
    assert!(table.starts_with("\u{FEFF}serial,"));
    assert!(
        !page.contains("<script")
            && !page.contains("<i>")
            && table.contains("\n'=1+1,fail")
            && table.contains("\"'=A1&\"\"<script>\"")
    );

    let ran = run("qualify acm1602u --profile inspect --out one --serial", &[&list.concat()]).exits(0);
    assert!(!ran.out.contains('\x1B'));
    for text in ["report.html", "junit.xml", "summary.md"].map(|file| desk.read("one", file)) {
        assert!(
            !text.contains("<script")
                && !text.contains('\x1B')
                && !text.contains("]]>")
                && text.contains("alert(1)")
        );
    }
}

#[test]
fn the_stdf_file_has_the_parts_values_and_bins_of_the_lot() {
    let desk = Desk::new();
    desk.run("lot start L --spec acm1602u --size 50 --aql 6.5 --supplier Acme").exits(0);
    desk.write("units/001.json", r#"{"timing_ns": {"enable_pulse_width": 330}}"#)
        .fault("units/000.json", r#""supply_short""#)
        .typing("lot inspect L --units units --operator Kim", "000\n002\n001\n");
    desk.run("lot report L").exits(1);
    let (mut bytes, mut records) =
        (&std::fs::read(&desk.files("runs", "lot.stdf")[0]).unwrap()[..], Vec::new());
    while let [low, high, kind, sub, rest @ ..] = bytes {
        let body;
        (body, bytes) = rest.split_at(u16::from_le_bytes([*low, *high]).into());
        records.push(((*kind, *sub), body));
    }
    let of = |wanted| records.iter().filter(move |(kind, _)| *kind == wanted).map(|(_, body)| *body);
    assert_eq!([records[0].0, records[1].0, records[records.len() - 1].0], [(0, 10), (1, 10), (1, 20)]);
    let parts: Vec<_> = of((5, 20)).map(|prr| (prr[2], prr[5], prr[7], &prr[18..21])).collect();
    assert_eq!(parts, [(8, 2, 20, &b"000"[..]), (0, 1, 1, b"002"), (8, 2, 136, b"001")]);
    let pulses =
        of((15, 10)).filter(|ptr| ptr[13..].starts_with(b"timing.enable_pulse_width [controller 1, 8-bit"));
    let pulses: Vec<_> = pulses
        .map(|ptr| {
            (
                u32::from_le_bytes(ptr[..4].try_into().unwrap()),
                ptr[6],
                ptr[7],
                f32::from_le_bytes(ptr[8..12].try_into().unwrap()),
            )
        })
        .collect();
    assert_eq!(pulses, [(3618, 0, 0xC0, 222.5e-9), (3618, 0x80, 0xC8, 327.5e-9)]);

    let (mut rest, mut texts) = (&records[1].1[15..], Vec::new());
    while let [length, more @ ..] = rest {
        let text;
        (text, rest) = more.split_at((*length).into());
        texts.push(std::str::from_utf8(text).unwrap());
    }
    let [operator, user_text, facility] =
        [7, 12, 17].map(|field| texts.get(field).copied().unwrap_or_default());
    assert!(operator == "Kim" && user_text.ends_with("Supplier: Acme") && facility.is_empty(), "{texts:?}");
}
