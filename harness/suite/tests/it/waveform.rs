//! The exported waveform, measured with no help from the engine, has the edges that the suite asked for.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;

use lcd_rig_audit::audit;
use lcd_rig_bench::{Bench, BenchFile, BenchKind, probe};
use lcd_rig_record::{Outcome, Profile, Subject};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_sim::{Socket, Unit};
use lcd_rig_specs::{Line, Lines, Timing};
use lcd_rig_suite::{Job, Unobserved};
use rstest::rstest;

use crate::common::*;

/// Each distance that occurs between two edges, in nanoseconds rounded to a tick. The board's
/// delays differ by at most 1 ns, so that rounding finds the setting.
fn distances(vcd: impl std::io::BufRead) -> HashMap<Timing, BTreeSet<i64>> {
    let mut parser = vcd::Parser::new(vcd);
    let header = parser.parse_header().unwrap();
    assert_eq!(header.timescale, Some((100, vcd::TimescaleUnit::PS)));
    let [enable, rs, db7] = ["E1", "RS", "DB7"].map(|name| header.find_var(&["module", name]).unwrap().code);
    let (mut found, mut last) = (HashMap::<_, BTreeSet<_>>::new(), HashMap::<_, i64>::new());
    let mut now = 0i64;
    for command in parser {
        let edge = match command.unwrap() {
            vcd::Command::Timestamp(time) => {
                now = time as i64;
                continue;
            }
            vcd::Command::ChangeScalar(code, vcd::Value::V1) if code == enable => "rise",
            vcd::Command::ChangeScalar(code, _) if code == enable => "fall",
            vcd::Command::ChangeScalar(code, _) if code == rs => "address",
            vcd::Command::ChangeScalar(code, _) if code == db7 => "data",
            _ => continue,
        };
        for (timing, first, second) in [
            (Timing::EnableCycle, "rise", "rise"),
            (Timing::EnablePulseWidth, "rise", "fall"),
            (Timing::AddressSetup, "address", "rise"),
            (Timing::AddressHold, "fall", "address"),
            (Timing::DataSetup, "data", "fall"),
            (Timing::DataHold, "fall", "data"),
        ] {
            // A negative time has its edges the other way round.
            let forwards = last.get(first).filter(|_| edge == second).map(|then| now - then);
            let backwards =
                last.get(second).filter(|_| edge == first && first != second).map(|then| then - now);
            for tenths in forwards.into_iter().chain(backwards) {
                let ticks = (tenths as f64 / 50.0).round() as i64;
                found
                    .entry(timing)
                    .or_default()
                    .extend(((tenths - ticks * 50).abs() <= 10).then_some(ticks * 5));
            }
        }
        last.insert(edge, now);
    }
    found
}

#[test]
fn every_setting_in_the_record_is_on_the_pins_and_an_audit_finds_the_violations() {
    let (spec, folder) = (spec("acm1602u"), tempfile::tempdir().unwrap());
    let path = folder.path().join("run.vcd");
    let (socket, mut bench) = bench_with(&spec, &Unit::default(), 1, &standard());
    socket.board().start_waveform(Box::new(BufWriter::new(File::create(&path).unwrap()))).unwrap();
    let record = Job::new(&spec, Profile::Inspect).run(&mut bench, &Unobserved);
    socket.board().finish_waveform().unwrap();

    let found = distances(BufReader::new(File::open(&path).unwrap()));
    for (timing, on_the_pins) in &found {
        let checks = record.checks.iter().filter(|check| check.id == Subject::Timing(*timing));
        let asked: BTreeSet<_> =
            checks.flat_map(|check| &check.sweep).map(|point| point.setting as i64).collect();
        assert!(
            asked.len() >= 6 && asked.is_subset(on_the_pins),
            "{timing}: {:?} are missing",
            asked.difference(on_the_pins)
        );
        // Nothing else was stressed as hard: no pulse is shorter, and no cycle, than those asked for.
        if matches!(timing, Timing::EnableCycle | Timing::EnablePulseWidth) {
            assert_eq!(on_the_pins.iter().find(|time| **time > 0), asked.first(), "{timing}");
        }
    }
    assert_eq!(found.len(), 6);

    let audit = audit(&spec, &path, &Default::default(), &mut std::io::sink()).unwrap();
    let failed = ids(&audit.checks, Outcome::Fail);
    assert!(
        audit.simulated && found.keys().all(|timing| failed.contains(&format!("timing.{timing}"))),
        "{failed:?}"
    );
}

/// How many steps the rig has made on the data lines, and those in which it moved over two more of
/// them one way than the other, each with its time. Taking the bus over counts as a step.
pub fn unbalanced_steps(vcd: impl std::io::BufRead) -> (usize, Vec<String>) {
    let mut parser = vcd::Parser::new(vcd);
    let header = parser.parse_header().unwrap();
    let code = |name| header.find_var(&["module", name]).unwrap().code;
    let (drive, data): (_, Vec<_>) = (code("DRIVE"), Lines::DATA.iter().map(Line::name).map(code).collect());
    let (mut steps, mut unbalanced) = (0, Vec::new());
    let (mut now, mut before, mut byte, mut is_driving) = (0, 0u8, 0u8, false);
    for command in parser {
        match command.unwrap() {
            vcd::Command::Timestamp(time) => {
                steps += usize::from(is_driving && byte != before);
                if is_driving && byte.count_ones().abs_diff(before.count_ones()) > 2 {
                    unbalanced.push(format!("{before:#04x} to {byte:#04x} at {now}"));
                }
                (now, before) = (time, byte);
            }
            vcd::Command::ChangeScalar(code, value) if code == drive => is_driving = value == vcd::Value::V1,
            vcd::Command::ChangeScalar(code, value) => {
                let bit = data.iter().position(|line| *line == code).map_or(0, |index| 1 << index);
                byte = if value == vcd::Value::V1 { byte | bit } else { byte & !bit };
            }
            _ => {}
        }
    }
    (steps, unbalanced)
}

#[rstest]
#[case::healthy("acm4004c", Profile::Inspect, "{}")]
#[ignore = "takes half a minute: `cargo xtask bench exhaustive` runs it"]
#[case::first_article("acm1602u", Profile::Qualify, "{}")]
#[case::timed_by_effect(
    "lm4857",
    Profile::Inspect,
    r#"{"quirks": ["busy_flag_low_at_first", "cgram_five_bits"]}"#
)]
#[case::drained("acm1604d", Profile::Inspect, r#"{"quirks": ["no_pull_ups", "silent_reset"]}"#)]
#[case::diagnosed(
    "acm1602u",
    Profile::Inspect,
    r#"{"faults": [{"kind": "ram_stuck", "address": 5, "bit": 1, "level": 1}]}"#
)]
fn the_rig_makes_no_unbalanced_step(#[case] name: &str, #[case] profile: Profile, #[case] unit_json: &str) {
    assert_balanced(name, profile, unit_json, |socket| lcd_rig_sim::open_sim(socket, &standard()).unwrap());
}

/// On `wires` the bus is released by its pins' direction, which only the firmware's own PIO program shows.
#[test]
fn nor_does_the_firmware_on_bare_wires() {
    let Some(images) = std::env::var_os("LCD_RIG_IMAGES") else {
        return eprintln!("SKIPPED: it needs the firmware that `cargo xtask test` builds");
    };
    let (file, firmware) = (
        BenchFile::standard(BenchKind::Emu).naming("wires".parse().ok()),
        Path::new(&images).join("rig-firmware.elf"),
    );
    assert_balanced("acm1602u", Profile::Check, "{}", |socket| {
        probe::open(Emulator::new(socket, &file).connect(), &file, &firmware, Box::new(|_| ())).unwrap()
    });
}

fn assert_balanced<B: Bench>(name: &str, profile: Profile, unit_json: &str, open: impl FnOnce(&Socket) -> B) {
    let (spec, socket, folder) = (spec(name), Socket::default(), tempfile::tempdir().unwrap());
    let path = folder.path().join("run.vcd");
    // A module that took a write with a late R/W for a read would move the lines itself.
    let mut described: serde_json::Value = unit_json.parse().unwrap();
    described["timing_ns"] = serde_json::json!({"address_setup": -170, "address_hold": -170});
    socket.insert(&spec, &unit(&spec, &described.to_string()), 1);
    let mut bench = open(&socket);
    socket.board().start_waveform(Box::new(BufWriter::new(File::create(&path).unwrap()))).unwrap();
    Job::new(&spec, profile).run(&mut bench, &Unobserved);
    socket.board().finish_waveform().unwrap();
    let (steps, unbalanced) = unbalanced_steps(BufReader::new(File::open(&path).unwrap()));
    assert!(steps > 10_000, "{steps}");
    assert!(
        unbalanced.is_empty(),
        "{} of {steps}: {:?}",
        unbalanced.len(),
        &unbalanced[..unbalanced.len().min(9)]
    );
}
