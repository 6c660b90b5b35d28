//! The exported waveform, measured with no help from the engine, has the edges that the suite asked for.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufReader, BufWriter};

use lcd_rig_audit::audit;
use lcd_rig_record::{Outcome, Profile, Subject};
use lcd_rig_sim::Unit;
use lcd_rig_specs::Timing;
use lcd_rig_suite::{Job, Unobserved};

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
