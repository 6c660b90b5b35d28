//! What can go wrong on the host loses no finished unit, and accepts no lot that it should not.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader};
use std::time::{Duration, Instant};

use rstest::rstest;

use crate::common::*;

#[rstest]
#[case(30)]
#[ignore = "takes minutes: `cargo xtask bench exhaustive` runs it"]
#[case(200)]
fn kills_lose_no_finished_unit_and_count_none_twice(#[case] kills: u32) {
    let desk = Desk::new();
    desk.run("lot start L --spec acm1602u --size 2000 --aql 10 --level 100%").exits(0);
    // A shorted unit takes no time to test, so most of each run is spent storing, where a kill could do harm.
    for number in (0..2000).filter(|number| number % 40 != 0) {
        desk.fault(&format!("units/{number:03}.json"), r#""supply_short""#);
    }
    let inspect = "lot inspect L --serials list.txt --units units";
    let (mut shown, mut state, mut killed) = (Vec::new(), 1u64, 0);
    let mut serials_shown = |out: &str| {
        shown.extend(
            out.lines()
                .filter(|line| line.starts_with("PASS") || line.starts_with("FAIL"))
                .filter_map(|line| Some(line.split("  ").nth(1)?.to_owned())),
        )
    };
    for round in 0.. {
        let next = desk.files(RECORDS, ".json").len() as u32;
        desk.write("list.txt", serials(next.saturating_sub(2)..(next + 8).min(2000)));
        let start = Instant::now();
        let mut child = desk.spawn(inspect, &[]);
        let mut lines = BufReader::new(child.stdout.take().unwrap());
        // The first line shows how fast this machine is, and the kill comes at a random multiple of that.
        lines.read_line(&mut String::new()).unwrap();
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let patience = if next.is_multiple_of(40) && round % 4 == 0 { 40.0 } else { 3.0 };
        std::thread::sleep(
            start
                .elapsed()
                .min(Duration::from_millis(50))
                .mul_f64(patience * (state >> 40) as f64 / f64::from(1 << 24)),
        );
        child.kill().unwrap();
        serials_shown(&std::io::read_to_string(lines).unwrap());
        killed += u32::from(child.wait().unwrap().code() != Some(4));
        if killed == kills {
            break;
        }
    }
    let stored = desk.files(RECORDS, ".json").len();
    let report = desk.run("lot report L --json").json();
    assert_eq!(
        (report["inspected"].as_u64(), report["unreadable"].as_array().map(Vec::len)),
        (Some(stored as u64), Some(0))
    );
    let table = desk.read("runs", "lot.csv");
    let counted: BTreeSet<_> =
        table.lines().skip(1).map(|row| row.split(',').next().unwrap().to_owned()).collect();
    assert!(
        shown.len() > 20
            && BTreeSet::from_iter(shown.clone()).len() == shown.len()
            && shown.iter().all(|serial| counted.contains(serial))
    );
}

#[test]
fn two_processes_on_one_lot_count_each_unit_once() {
    let desk = Desk::with_lot();
    desk.write("a.txt", serials(0..6)).write("b.txt", serials(0..8));
    let children = ["a", "b"].map(|list| desk.spawn(&format!("lot inspect L --serials {list}.txt"), &[]));
    assert!(children.map(Ran::from).iter().all(|ran| matches!(ran.exit, Some(0 | 4))));
    assert_eq!(desk.run("lot report L --json").exits(0).json()["inspected"], 8);
}

#[test]
fn a_record_that_is_damaged_edited_or_newer_is_named_and_blocks_acceptance() {
    let desk = Desk::with_lot();
    desk.write("list.txt", serials(0..9)).run("lot inspect L --serials list.txt").exits(0);
    let path = desk.files(RECORDS, ".json").remove(8);
    let (whole, name) =
        (std::fs::read_to_string(&path).unwrap(), path.file_name().unwrap().to_str().unwrap());
    desk.write("list.txt", serials(0..1));
    for (contents, why) in [
        (whole[..whole.len() / 2].to_owned(), "the file ends early"),
        (String::new(), "the file is empty"),
        (
            whole.replacen(r#""outcome":"pass""#, r#""outcome":"fail""#, 1),
            "the verdict is a pass, but the checks are not",
        ),
        (whole.replacen(r#""format":1"#, r#""format":2"#, 1), "format 2 is newer"),
    ] {
        std::fs::write(&path, contents).unwrap();
        desk.run("lot report L").exits(4).says(name).says(why).says("Inspected 8,");
        desk.run("lot inspect L --serials list.txt").exits(4).says(name);
        Ran::from(desk.spawn("report", &[path.to_str().unwrap()])).exits(2).says(why);
    }
    std::fs::write(&path, whole.replacen(r#""serial":"008""#, r#""serial":"009""#, 1)).unwrap();
    desk.run("lot report L").exits(4).says("does not hold the hash");
    std::fs::write(&path, whole.replace("},{", "},\r\n{")).unwrap();
    desk.run("lot inspect L --serials list.txt").exits(0);
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    use super::*;

    /// A limit on file size fails a write part of the way through, as a full disk does.
    #[test]
    fn a_full_disk_is_a_bench_error_with_no_result_shown_and_no_damaged_record() {
        let desk = Desk::with_lot();
        desk.write("list.txt", serials(0..2));
        for line in ["lot inspect L --serials list.txt", "qualify acm1602u --profile inspect"] {
            let script = format!("trap '' XFSZ; ulimit -f 8; exec \"$0\" {line}");
            let ran = Ran::from(desk.prepare("sh").args(["-c", &script, BINARY]).spawn().unwrap())
                .exits(3)
                .says("free some space");
            assert!(!ran.out.contains("PASS"));
        }
        assert_eq!(desk.files("runs", "").len(), 2);
        assert_eq!(desk.run("lot report L --json").exits(4).json()["unresolved"][0], "000");
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn a_full_disk_behind_standard_output_is_a_bench_error() {
        let desk = Desk::with_lot();
        desk.write("list.txt", serials(0..2));
        for line in [
            "lot inspect L --serials list.txt",
            "lot report L",
            "lot report L --json",
            "spec show lm4857",
            "completions bash",
            "--help",
        ] {
            let mut command = desk.prepare(BINARY);
            command.args(line.split(' ')).stdout(fs::File::create("/dev/full").unwrap());
            Ran::from(command.spawn().unwrap()).exits(3).says("standard output cannot be written");
        }
        assert!(desk.files(RECORDS, "").is_empty());
    }

    #[test]
    fn a_read_only_folder_is_a_bench_error() {
        let desk = Desk::with_lot();
        // Root may write anywhere, so it runs a copy as nobody.
        let is_root = fs::metadata(desk.path("runs")).unwrap().uid() == 0;
        desk.write("list.txt", serials(0..1));
        assert!(desk.prepare("cp").args([BINARY, "lcd-rig"]).status().unwrap().success());
        for (folder, mode) in [("", 0o755), (RECORDS, 0o555), ("runs", 0o555)] {
            fs::set_permissions(desk.path(folder), Permissions::from_mode(mode)).unwrap();
        }
        for line in ["lot inspect L --serials list.txt", "qualify acm1602u"] {
            let mut command = desk.prepare(desk.path("lcd-rig"));
            if is_root {
                command.uid(65534);
            }
            let ran =
                Ran::from(command.args(line.split(' ')).spawn().unwrap()).exits(3).says("can be written to");
            assert!(!ran.out.contains("PASS"));
        }
        fs::set_permissions(desk.path("runs"), Permissions::from_mode(0o755)).unwrap();
    }

    #[test]
    fn ctrl_c_ends_a_run_with_130_and_no_verdict() {
        let desk = Desk::new();
        let mut child = desk.spawn("qualify acm4004c --json", &[]);
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        progress.find(|line| line.as_ref().unwrap().starts_with("testing")).unwrap().unwrap();
        interrupt(&desk, &child);
        assert_eq!(Ran::from(child).exits(130).json()["verdict"], "aborted");
    }

    #[test]
    fn a_slow_stop_is_explained_and_a_second_ctrl_c_does_not_wait() {
        let desk = Desk::new();
        let never_answers = "sh -c 'grep -m 1 ^ask >&2; cat >/dev/null'";
        let mut child = desk.spawn("qualify acm1602u --model", &[never_answers]);
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        for awaited in ["ask ", "Stopping when"] {
            assert!(progress.any(|line| line.unwrap().starts_with(awaited)), "{awaited}");
            interrupt(&desk, &child);
        }
        assert!(!Ran::from(child).exits(130).out.contains("Report:"));
    }

    fn interrupt(desk: &Desk, child: &std::process::Child) {
        let kill = format!("kill -INT {}", child.id());
        assert!(desk.prepare("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

#[test]
fn a_bench_takes_one_process_at_a_time_and_its_lock_dies_with_that_process() {
    let (desk, station) = (Desk::with_lot(), format!("test {}", std::process::id()));
    desk.write("rig.json", format!(r#"{{"bench": "sim", "station": "{station}"}}"#));
    let mut holder = desk.spawn("lot inspect L --bench rig.json", &[]);
    let mut lines = BufReader::new(holder.stdout.take().unwrap()).lines();
    lines.find(|line| line.as_ref().unwrap().starts_with("Inspected")).unwrap().unwrap();
    let second = "qualify acm1602u --profile inspect --bench rig.json";
    desk.run(second).exits(3).says("in use by another lcd-rig");
    holder.kill().and_then(|()| holder.wait()).unwrap();
    desk.run(second).exits(0);
}
