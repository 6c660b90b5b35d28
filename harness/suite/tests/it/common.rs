use std::path::Path;

use lcd_rig_bench::{BenchFile, BenchKind, Link};
use lcd_rig_record::{FindingKind, Profile, Record};
use lcd_rig_sim::{SimTransport, Socket, Unit};
use lcd_rig_specs::Spec;
use lcd_rig_suite::{Job, Unobserved};

pub use crate::basics::*;

pub const SPECS: [&str; 5] = ["acm4004c", "lm4857", "acm1602u", "acm1604d", "acmmi-1604"];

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
