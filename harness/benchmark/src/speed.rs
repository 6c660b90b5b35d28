//! How long one unit takes, in modelled time and as ratios.

use std::fmt;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use lcd_rig_bench::probe::{self, Clock};
use lcd_rig_bench::{BenchFile, BenchKind};
use lcd_rig_benchmark::{Emulated, emulate, in_parallel, simulate};
use lcd_rig_record::{Cost, Profile, Verdict};
use lcd_rig_sim::emu::Emulator;
use lcd_rig_sim::{Socket, Unit};

pub const LARGE: &str = "acm4004c";
const SMALL: &str = "acm1602u";

#[derive(Clone, Copy)]
pub enum Target {
    AtMost(f64),
    AtLeast(f64),
}

pub struct Row {
    pub what: String,
    pub target: Target,
    pub value: f64,
    pub unit: &'static str,
    /// The figures behind it.
    pub detail: String,
}

impl Row {
    pub fn new(
        what: impl Into<String>,
        target: Target,
        value: f64,
        unit: &'static str,
        detail: String,
    ) -> Self {
        Self { what: what.into(), target, value, unit, detail }
    }

    pub fn is_met(&self) -> bool {
        match self.target {
            Target::AtMost(most) => self.value <= most,
            Target::AtLeast(least) => self.value >= least,
        }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { what, value, unit, detail, .. } = self;
        let target = match self.target {
            Target::AtMost(most) => format!("at most {most}{unit}"),
            Target::AtLeast(least) => format!("at least {least}{unit}"),
        };
        let decimals = if *value < 20.0 { 2 } else { 0 };
        write!(
            f,
            "| {what} | {target} | {value:.decimals$}{unit} ({detail}) | {} |",
            if self.is_met() { "met" } else { "**missed**" }
        )
    }
}

/// A file that `cargo xtask bench` has built beside this program.
pub fn beside(name: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(name))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn healthy(spec: &str, profile: Profile) -> Result<Cost> {
    cost_of(spec, &Unit::default(), profile)
}

fn cost_of(spec: &str, unit: &Unit, profile: Profile) -> Result<Cost> {
    let record = simulate(&lcd_rig_specs::load(spec)?, unit, profile, 1);
    ensure!(record.verdict == Verdict::Pass, "a healthy {spec} did not pass");
    Ok(record.cost)
}

pub fn modelled() -> Result<Vec<Row>> {
    let (inspect, qualify, small) = (
        healthy(LARGE, Profile::Inspect)?,
        healthy(LARGE, Profile::Qualify)?,
        healthy(SMALL, Profile::Inspect)?,
    );
    let slow = Unit::parse(r#"{"oscillator_khz": 195}"#, "slow".as_ref(), &lcd_rig_specs::load(LARGE)?)?;
    let mut rows = Vec::new();
    for (profile, cost, most) in [(Profile::Inspect, inspect, 0.9), (Profile::Qualify, qualify, 6.0)] {
        let slow_ms = cost_of(LARGE, &slow, profile)?.bench_ms;
        let detail = format!(
            "{:.0} ms on the rig, {} exchanges, {} bytes; {:.2} s at 195 kHz",
            cost.rig_ms,
            cost.exchanges,
            cost.link_bytes,
            slow_ms / 1e3
        );
        rows.push(Row::new(
            format!("`{profile}`, ACM4004C, modelled bench time"),
            Target::AtMost(most),
            cost.bench_ms / 1e3,
            " s",
            detail,
        ));
    }
    for (profile, Cost { bench_ms, module_ms, .. }, most) in
        [(Profile::Inspect, inspect, 1.35), (Profile::Qualify, qualify, 1.25)]
    {
        let what = format!("Bench time over the module's own time, `{profile}`");
        rows.push(Row::new(
            what,
            Target::AtMost(most),
            bench_ms / module_ms,
            "",
            format!("{bench_ms:.0} over {module_ms:.0} ms"),
        ));
    }
    let detail = format!("{:.0} over {:.0} ms", inspect.bench_ms, small.bench_ms);
    rows.push(Row::new(
        "40x4 over 16x2, `inspect`",
        Target::AtMost(1.5),
        inspect.bench_ms / small.bench_ms,
        "",
        detail,
    ));
    Ok(rows)
}

pub fn emulated() -> Result<Vec<Row>> {
    let (firmware, mut rows) = (beside("rig-firmware.elf")?, Vec::new());
    for name in [LARGE, SMALL] {
        let Emulated { record, emulator, traffic } = emulate(&lcd_rig_specs::load(name)?, &firmware, None)?;
        ensure!(record.verdict == Verdict::Pass, "a healthy {name} did not pass on emu: {:?}", record.error);
        let (emu, sim) = (record.cost, healthy(name, Profile::Inspect)?);
        let mut compare = |what: &str, [emu, sim]: [f64; 2], detail: String| {
            let what = format!("{what} on `emu` against `sim`, {}", name.to_uppercase());
            let detail = format!("{emu:.0} against {sim:.0} ms, {detail}");
            rows.push(Row::new(what, Target::AtMost(10.0), (emu / sim - 1.0).abs() * 100.0, " %", detail));
        };
        compare(
            "Rig time",
            [emu.rig_ms, sim.rig_ms],
            format!("with {} bytes of stack used", emulator.stack_used()),
        );
        if name == LARGE {
            let link = [emu, sim].map(|cost| cost.bench_ms - cost.rig_ms);
            compare("Link time", link, format!("in {} round trips with the polls", traffic.0));
        }
    }
    Ok(rows)
}

/// Attaching, loading and the handshake: on a blank chip, and then on the same one again.
pub fn start_up() -> Result<Vec<Row>> {
    let file = BenchFile::standard(BenchKind::Emu);
    let emulator = Emulator::new(&Socket::default(), &file);
    let start = |(what, most): (&str, f64)| {
        let (began, round_trips) = (emulator.now(), emulator.traffic().0);
        let _open = probe::open(emulator.connect(), &file, &beside("rig-firmware.elf")?, Box::new(|_| ()))?;
        let detail = format!("{} round trips", emulator.traffic().0 - round_trips);
        Ok(Row::new(what, Target::AtMost(most), (emulator.now() - began).as_secs_f64(), " s", detail))
    };
    [("Start-up on a probe, modelled by packets", 1.0), ("The same, if the rig already has this image", 0.3)]
        .into_iter()
        .map(start)
        .collect()
}

/// Whole inspections, each with one failed transfer. The transfers lie evenly over the run.
pub fn failed_transfers() -> Result<Vec<Row>> {
    const RUNS: u64 = 24;
    let (spec, firmware) = (lcd_rig_specs::load(SMALL)?, beside("rig-firmware.elf")?);
    let clean = emulate(&spec, &firmware, None)?;
    let failing: Vec<_> = (0..RUNS).map(|run| clean.traffic.1 * run / RUNS + run % 2).collect();
    let records = in_parallel(&failing, |transfer| {
        emulate(&spec, &firmware, Some(*transfer)).ok().map(|run| run.record)
    });
    let repeated =
        records.iter().flatten().filter(|record| record.cost.exchanges > clean.record.cost.exchanges).count();
    let same = records.iter().flatten().filter(|record| record.checks == clean.record.checks).count();
    let detail = format!("of {RUNS} inspections, {repeated} of which repeated a request");
    Ok(vec![Row::new(
        "Runs in which a failed SWD transfer changed a check",
        Target::AtMost(0.0),
        (failing.len() - same) as f64,
        "",
        detail,
    )])
}

pub fn simulator() -> Result<Vec<Row>> {
    let bench_ms = healthy(LARGE, Profile::Inspect)?.bench_ms;
    let time = |_| {
        let start = Instant::now();
        healthy(LARGE, Profile::Inspect).map(|_| start.elapsed().as_secs_f64() * 1e3)
    };
    let wall_ms = median((0..9).map(time).collect::<Result<_>>()?);
    let what = "Modelled bench time over wall time, `inspect` on `sim`";
    Ok(vec![Row::new(
        what,
        Target::AtLeast(5.0),
        bench_ms / wall_ms,
        " times",
        format!("{wall_ms:.0} ms of wall time"),
    )])
}
