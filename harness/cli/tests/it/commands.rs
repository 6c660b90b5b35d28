//! `qualify`, `report`, `selftest`, `spec` and `audit`: their exit codes, output and files.

use rstest::rstest;
use serde_json::json;

use crate::common::*;

const QUICK: &str = "qualify acm1602u --profile inspect";

#[test]
fn the_first_command_passes_and_says_everywhere_that_it_is_simulated() {
    let desk = Desk::new();
    let ran = desk.run("qualify ACM4004C").exits(0).says("timing.enable_pulse_width").says("PASS");
    assert!(
        [ran.out.lines().next(), ran.out.lines().last()]
            .iter()
            .all(|line| line.unwrap().starts_with("SIMULATED"))
    );
    assert!(!ran.out.contains('\x1B'));
    for file in ["record.json", "report.html", "junit.xml", "summary.md"] {
        assert!(desk.read("runs", file).to_lowercase().contains("simulated"), "{file}");
    }
    let junit = desk.read("runs", "junit.xml");
    let has_skipped = |tag| junit.lines().find(|line| line.contains(tag)).unwrap().contains("skipped=");
    assert_eq!([has_skipped("<testsuites "), has_skipped("<testsuite ")], [false, true]);
    let page = desk.read("runs", "report.html");
    assert!(
        page.matches("<svg").count() == 15
            && !page.contains("<script")
            && !page.contains("src=")
            && !page.contains("href=")
    );
}

#[test]
fn the_record_has_the_fields_that_scripts_read_and_renders_again_alike() {
    let desk = Desk::new();
    desk.write("unit.json", r#"{"timing_ns": {"enable_pulse_width": 330}}"#);
    let record = desk.run(&format!("{QUICK} --unit unit.json --serial A17 --seed 5 --json")).exits(1).json();
    let fields =
        ["format", "spec", "serial", "simulated", "verdict", "seed"].map(|field| record[field].clone());
    assert_eq!(json!(fields), json!([1, "acm1602u", "A17", true, "fail", 5]));
    let mut check =
        record["checks"].as_array().unwrap().iter().find(|check| check["outcome"] == "fail").unwrap().clone();
    check.as_object_mut().unwrap().retain(|key, _| key != "sweep" && key != "reason");
    let expected = json!({
        "id": "timing.enable_pulse_width", "controller": 1, "bus_width": 8, "supply_mv": 5000, "outcome": "fail",
        "unit": "ns", "limit": { "at_most": 300.0, "assumed": false }, "measured": { "low": 321.0, "high": 334.0 },
    });
    assert_eq!(check, expected);
    assert!(
        ["bench_ms", "module_ms", "exchanges", "link_bytes"]
            .iter()
            .all(|field| record["cost"][field].as_f64().unwrap() > 0.0)
    );
    assert_eq!(desk.read("runs", "junit.xml").matches("<failure").count(), 3);

    desk.write("alone.json", desk.read("runs", "record.json"));
    desk.run("report alone.json --out again").exits(0).says("FAIL");
    ["report.html", "junit.xml", "record.json"]
        .iter()
        .for_each(|file| assert_eq!(desk.read("again", file), desk.read("runs", file)));
}

#[rstest]
#[case(r#"{"oscillator_khz": 205}"#, "", 0, "marginal")]
#[case(r#"{"oscillator_khz": 205}"#, " --strict", 1, "strict")]
#[case(r#"{"timing_ns": {"enable_pulse_width": 303}}"#, "", 4, "INCONCLUSIVE")]
#[case(r#"{"faults": [{"kind": "absent"}]}"#, "", 3, "The socket is empty")]
#[case(r#"{"faults": [{"kind": "supply_short"}]}"#, "", 1, "VDD (pin 3)")]
#[case(r#"{"oscilator_khz": 205}"#, "", 2, "unit.json, line 1, at oscilator_khz: unknown key")]
#[case("{}", " --bench probe", 2, "--unit is for a simulated bench")]
#[case("{}", " --bench emo", 2, "Did you mean `emu`?")]
#[case("{}", " --bench emu --firmware none.elf", 3, "cargo xtask firmware")]
#[case("{}", " --out unit.json", 2, "cannot be written")]
fn each_ending_has_its_exit_code(
    #[case] unit: &str,
    #[case] options: &str,
    #[case] exit: i32,
    #[case] text: &str,
) {
    let desk = Desk::new();
    desk.write("unit.json", unit).run(&format!("{QUICK} --unit unit.json{options}")).exits(exit).says(text);
    assert_eq!(desk.files("runs", "record.json").len(), usize::from(exit != 2));
}

/// A probe with this serial cannot be connected, so no board that happens to be on this machine is touched.
#[test]
fn hardware_that_is_missing_is_a_bench_error_and_never_a_simulation() {
    let desk = Desk::new();
    let ran = desk
        .write("bench.probe.json", r#"{"probe": "no such probe"}"#)
        .run("qualify acm1602u --json")
        .exits(3)
        .says("no debug probe")
        .says("adapter B");
    assert_eq!(json!([ran.json()["verdict"], ran.json()["simulated"]]), json!(["error", false]));
}

#[rstest]
#[case("qualify acm4040c", "Did you mean `acm4004c`?")]
#[case("qualify gone.json", "gone.json: no such file")]
#[case("qualify acm4004c --unit huge.json", "larger than the limit of 1 MiB")]
#[case(
    "qualify acm4004c --bench clash.json",
    "clash.json, line 1, at pins: `address` shares a GPIO with `data`"
)]
#[case("report clash.json", "the key `format` is missing")]
#[case("audit acm4004c gone.sr", "gone.sr: no such file")]
#[case("lot plan --size 0 --aql 1.5", "--size")]
#[case("lot report gone", "there is no lot `gone`")]
fn bad_input_exits_with_2_and_leaves_nothing(#[case] line: &str, #[case] text: &str) {
    let desk = Desk::new();
    desk.write("huge.json", " ".repeat(2 << 20))
        .write("clash.json", r#"{"pins": {"address": 3}}"#)
        .run(line)
        .exits(2)
        .says(text);
    assert_eq!(desk.files("runs", ""), [""; 0].map(std::path::PathBuf::from));
}

#[test]
fn runs_never_overwrite_each_other() {
    let desk = Desk::new();
    let children = [(); 3].map(|()| desk.spawn(QUICK, &[]));
    children.into_iter().for_each(|child| drop(Ran::from(child).exits(0)));
    assert_eq!(desk.files("runs", "record.json").len(), 3);
}

#[test]
fn selftest_stores_a_calibration_that_later_records_state() {
    let desk = Desk::new();
    desk.write("rig.json", "{\"bench\": \"sim\", // by the door\n\"station\": \"Goods in\",}");
    let bench =
        |desk: &Desk| desk.run(&format!("{QUICK} --bench rig.json --json")).exits(0).json()["bench"].clone();
    let before = bench(&desk);
    desk.run("selftest --bench rig.json").exits(0).says("10 ns to 15 ns");
    desk.run("selftest --bench rig.json").exits(0);
    assert!(desk.read("", "rig.json").contains("// by the door"));
    let after = bench(&desk);
    assert_eq!(
        json!([before["calibrated"], before["loop_delay_ns"]]),
        json!([null, {"low": 4.0, "high": 18.7}])
    );
    assert_eq!(
        json!([after["station"], after["loop_delay_ns"]]),
        json!(["Goods in", {"low": 6.0, "high": 19.0}])
    );
    assert!(after["calibrated"].is_string());
}

#[test]
fn a_guessed_code_page_is_named() {
    let desk = Desk::new();
    desk.write("rig.json", b"{\"bench\":\"sim\",\"station\":\"\xC0\xB4\xC1\xCF\xBC\xEC\xD1\xE9\"}");
    let ran = desk.run(&format!("{QUICK} --bench rig.json --json")).exits(0).says("in the encoding GBK");
    assert_eq!(ran.json()["bench"]["station"], "来料检验");
}

#[test]
fn a_new_module_needs_only_a_file() {
    let desk = Desk::new();
    let mut spec = desk.run("spec show acm1604d --json").exits(0).json();
    (spec["name"], spec["geometry"]["columns"]) = (json!("my2004"), json!(20));
    desk.write("my2004.json", spec.to_string())
        .run("spec check my2004.json")
        .exits(2)
        .says("row 3 overlaps row 1");
    (spec["address_map"]["rows"][2]["start"], spec["address_map"]["rows"][3]["start"]) =
        (json!("0x14"), json!("0x54"));
    spec["execution"]["shift"]["value"] = json!("37µs");
    desk.write("my2004.json", spec.to_string()).run("spec check my2004.json").exits(0).says("adapter A");
    desk.run("spec show my2004.json").exits(0).says("0x54 to 0x67");
    assert!(!desk.run("qualify my2004.json --profile inspect").exits(0).out.contains("marginal"));
    spec["supply"] = json!({"min": "2.4 V", "nominal": "2.5 V", "max": "2.7 V", "source": {"section": "3"}});
    desk.write("my2004.json", spec.to_string())
        .run("qualify my2004.json")
        .exits(2)
        .says("board 2 supplies 3 V to 5.5 V");
}

#[test]
fn the_spec_tools_lead_with_what_matters() {
    let desk = Desk::new();
    assert_eq!(desk.run("spec list").exits(0).out.lines().count(), 1 + lcd_rig_specs::built_in().len());
    assert!(
        desk.run("spec diff acm1604d acm1602u")
            .exits(0)
            .out
            .starts_with("SUPPLY HAZARD  pin 2 is VDD on acm1604d")
    );
    assert!(
        desk.run("spec diff acm4004c lm4857")
            .exits(0)
            .says("Address hold")
            .says("Data hold")
            .out
            .starts_with("Same pinout")
    );
}

#[test]
fn an_audit_reads_the_rigs_own_waveform() {
    let desk = Desk::new();
    desk.run(&format!("{QUICK} --vcd waves/run.vcd")).exits(0);
    let audit =
        desk.run("audit acm1602u waves/run.vcd --json --out audits").exits(1).says("SIMULATED").json();
    assert_eq!(json!([audit["verdict"], audit["ddram"][0].as_array().unwrap().len()]), json!(["fail", 80]));
    assert!(
        desk.read("audits", "traffic.txt").contains("0x38 function_set")
            && desk.read("audits", "audit.html").contains("Sent too soon")
    );
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let (desk, mut commands, mut seen) = (Desk::new(), vec![String::new()], 0);
    while let Some(command) = commands.pop() {
        let help = desk
            .run(format!("{command} --help").trim())
            .exits(0)
            .says("Example")
            .says(&format!("\n  lcd-rig{command}"))
            .out;
        let listed =
            help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
        let names =
            listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
        commands.extend(names.filter(|name| *name != "help").map(|name| format!("{command} {name}")));
        seen += 1;
    }
    assert_eq!(seen, 25);
}

#[rstest]
#[case("spec show acm4004c")]
#[case("completions bash")]
#[case(QUICK)]
fn a_closed_pipe_is_not_a_panic(#[case] line: &str) {
    let (desk, (reader, writer)) = (Desk::new(), std::io::pipe().unwrap());
    drop(reader);
    let status = desk
        .prepare(BINARY)
        .args(line.split(' '))
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .status()
        .unwrap();
    assert_eq!(status.code(), Some(0));
}

#[test]
fn colour_can_be_forced_and_no_color_wins() {
    let desk = Desk::new();
    let coloured = |no_color: &str| {
        let output = desk
            .prepare(BINARY)
            .args(["spec", "list"])
            .env("CLICOLOR_FORCE", "1")
            .env("NO_COLOR", no_color)
            .output();
        output.unwrap().stdout.contains(&0x1B)
    };
    assert_eq!([coloured(""), coloured("1")], [true, false]);
}
