use std::io::Write;
use std::path::{Path, PathBuf};

use lcd_rig_bench::{BenchFile, BenchKind, Link};
use lcd_rig_record::{Check, FindingKind, Outcome, Profile, Record};
use lcd_rig_sim::{SimTransport, Socket, Unit};
use lcd_rig_specs::Spec;
use lcd_rig_suite::{Job, Unobserved};
use proptest::test_runner::{Config, RngSeed};

pub const SPECS: [&str; 5] = ["acm4004c", "lm4857", "acm1602u", "acm1604d", "acmmi-1604"];

pub fn spec(name: &str) -> Spec {
    lcd_rig_specs::load(name).unwrap()
}

pub fn unit(spec: &Spec, json: &str) -> Unit {
    Unit::parse(json, Path::new("unit.json"), spec).unwrap()
}

pub fn bench_with(spec: &Spec, unit: &Unit, seed: u64, file: &BenchFile) -> (Socket, Link<SimTransport>) {
    let socket = Socket::default();
    socket.insert(spec, unit, seed);
    let bench = lcd_rig_sim::open_sim(&socket, file).unwrap();
    (socket, bench)
}

pub fn standard() -> BenchFile {
    BenchFile::standard(BenchKind::Sim)
}

/// Every run also shows that the rig ends safe, and never drove an unpowered module.
pub fn run(spec: &Spec, unit: &Unit, profile: Profile, seed: u64) -> Record {
    let (socket, mut bench) = bench_with(spec, unit, seed, &standard());
    let record = Job::new(spec, profile).run(&mut bench, &Unobserved);
    assert!(socket.board().is_safe() && !socket.board().drove_unpowered());
    record
}

pub fn inspect(name: &str, json: &str) -> Record {
    let spec = spec(name);
    run(&spec, &unit(&spec, json), Profile::Inspect, 1)
}

pub fn kinds(record: &Record) -> Vec<FindingKind> {
    record.findings.iter().map(|finding| finding.kind).collect()
}

/// The ids of the checks with this outcome, each once.
pub fn ids(checks: &[Check], outcome: Outcome) -> Vec<String> {
    let ids: std::collections::BTreeSet<_> =
        checks.iter().filter(|check| check.outcome == outcome).map(|check| check.id.to_string()).collect();
    ids.into_iter().collect()
}

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// Reference material that is kept beside the repository, not in it.
pub fn reference(path: &str) -> Option<PathBuf> {
    let found = Some(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared").join(path))
        .filter(|path| path.exists());
    if found.is_none() {
        let _ = writeln!(std::io::stderr(), "SKIPPED: ../shared/{path} is not here");
    }
    found
}
