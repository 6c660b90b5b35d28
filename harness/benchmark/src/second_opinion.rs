//! `cargo xtask bench rp2040js`: whether the firmware does on a second emulator what it does on the first.

use std::time::Duration;

use anyhow::{Context, Result};
use lcd_rig_bench::{BenchFile, BenchKind, Link, Transport};
use lcd_rig_benchmark::rp2040js::Chip;
use lcd_rig_benchmark::simulate_on;
use lcd_rig_core::fixture::Options;
use lcd_rig_record::{Check, Profile, Verdict};
use lcd_rig_sim::{Socket, Unit};
use lcd_rig_suite::{Job, Unobserved};

use crate::speed::beside;

fn passes(image: &str) -> Result<bool> {
    let mut chip = Chip::start(&beside(image)?, Socket::default())?;
    while chip.exit().is_none() && chip.now() < Duration::from_secs(5) {
        chip.run_to_next_pause().context("rp2040js has stopped")?;
    }
    Ok(chip.exit().context("the tests did not end")? == 0)
}

/// Returns whether all is as on the other benches.
pub fn compare() -> Result<bool> {
    let (tests_pass, failure_shows) = (passes("on_target.elf")?, !passes("deliberate_failure.elf")?);
    println!(
        "On rp2040js, the on-target tests pass: {tests_pass}. A test that must fail does: {failure_shows}."
    );

    let (spec, unit, socket) = (lcd_rig_specs::load("acm1602u")?, Unit::default(), Socket::default());
    let file = |kind| BenchFile { options: Options::default(), ..BenchFile::standard(kind) };
    socket.insert(&spec, &unit, 1);
    let mut bench =
        Link::open(Chip::start(&beside("rig-firmware.elf")?, socket)?, &file(BenchKind::Emu), None)?;
    let record = Job::new(&spec, Profile::Inspect).run(&mut bench, &Unobserved);
    let on_sim = simulate_on(&file(BenchKind::Sim), &spec, &unit, Profile::Inspect, 1);
    let agree = |(a, b): &(&Check, &Check)| {
        a.outcome == b.outcome && (!a.id.to_string().starts_with("timing.") || a.measured == b.measured)
    };
    let differences: Vec<_> = record.checks.iter().zip(&on_sim.checks).filter(|pair| !agree(pair)).collect();
    println!(
        "A simulated ACM1602U: {}. Of {} checks, {} differ from `sim` in their outcome or in a bus timing's interval.",
        record.error.as_deref().unwrap_or(record.verdict.headline()),
        record.checks.len(),
        differences.len()
    );
    for (own, other) in &differences {
        println!(
            "{}: {} {:?} against {} {:?}",
            own.id, own.outcome, own.measured, other.outcome, other.measured
        );
    }
    Ok(tests_pass && failure_shows && record.verdict == Verdict::Pass && differences.is_empty())
}
