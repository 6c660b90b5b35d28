//! How time and memory grow with a lot and with a capture, measured on the `lcd-rig` binary.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use lcd_rig_benchmark::campaign::units::healthy;
use lcd_rig_benchmark::simulate;
use lcd_rig_lot::LotFolder;
use lcd_rig_record::{Profile, Record};
use rand::SeedableRng;

use crate::speed::{Row, Target, beside, median};

/// Timings on a shared machine vary by about this much, so a smaller growth is none.
const NO_GROWTH: f64 = 1.1;

#[derive(Clone, Copy)]
struct Spent {
    seconds: f64,
    /// Not a number where there is no `/proc`.
    peak_mb: f64,
}

fn lcd_rig(folder: &Path, arguments: &str, exit: i32) -> Result<Spent> {
    let mut command = Command::new(beside("lcd-rig")?);
    command
        .current_dir(folder)
        .args(arguments.split(' '))
        .env_remove("LCD_RIG_BENCH")
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let (start, mut child, mut peak_mb) = (Instant::now(), command.spawn()?, f64::NAN);
    while child.try_wait()?.is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
        peak_mb = kilobytes.map_or(peak_mb, |kilobytes| kilobytes / 1e3);
        std::thread::sleep(Duration::from_millis(1));
    }
    ensure!(child.wait()?.code() == Some(exit), "`lcd-rig {arguments}` did not exit with {exit}");
    Ok(Spent { seconds: start.elapsed().as_secs_f64(), peak_mb })
}

/// The median of three.
fn typical(folder: &Path, arguments: &str, exit: i32) -> Result<Spent> {
    let runs = (0..3).map(|_| lcd_rig(folder, arguments, exit)).collect::<Result<Vec<_>>>()?;
    Ok(Spent {
        seconds: median(runs.iter().map(|run| run.seconds).collect()),
        peak_mb: median(runs.iter().map(|run| run.peak_mb).collect()),
    })
}

fn growth(what: &str, most: f64, small: f64, large: f64, unit: &str) -> Row {
    Row::new(
        what,
        Target::AtMost(most),
        large / small,
        " times",
        format!("{large:.3} against {small:.3} {unit}"),
    )
}

pub fn lots() -> Result<Vec<Row>> {
    let (work, spec) = (tempfile::tempdir()?, lcd_rig_specs::load("acm4004c")?);
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    // Twenty different units, stored again and again under new serials.
    let models: Vec<_> =
        (0..20).map(|seed| simulate(&spec, &healthy(&spec, &mut random), Profile::Inspect, seed)).collect();
    for size in [10, 1000, 10_000] {
        lcd_rig(
            work.path(),
            &format!("lot start L{size} --spec acm4004c --size 20000 --aql 1.5 --level 100%"),
            0,
        )?;
        let lot = LotFolder::open(&work.path().join("runs"), &format!("L{size}"))?;
        for (index, model) in models.iter().cycle().take(size).enumerate() {
            lot.store(
                &Record {
                    serial: Some(format!("S{index:05}")),
                    started: jiff::Timestamp::now(),
                    ..model.clone()
                },
                &mut Default::default(),
            )?;
        }
    }
    let [small, large] = ["L1000", "L10000"].map(|lot| typical(work.path(), &format!("lot report {lot}"), 4));
    let (small, large, page_kb) =
        (small?, large?, fs::metadata(work.path().join("runs/lots/L10000/lot.html"))?.len() / 1000);

    // Each sitting tests five new serials, after a start that is timed with them.
    let (mut few, mut many) = (Vec::new(), Vec::new());
    for sitting in 0..9 {
        fs::write(
            work.path().join("next.txt"),
            (0..5).map(|unit| format!("N{sitting}{unit}\n")).collect::<String>(),
        )?;
        for (lot, times) in [("L10", &mut few), ("L10000", &mut many)] {
            times.push(
                lcd_rig(work.path(), &format!("lot inspect {lot} --serials next.txt"), 4)?.seconds / 5.0,
            );
        }
    }
    Ok(vec![
        growth("`lot report`, 10,000 units against 1,000", 12.0, small.seconds, large.seconds, "s"),
        Row::new(
            "`lot report`, 10,000 units, peak memory",
            Target::AtMost(500.0),
            large.peak_mb,
            " MB",
            format!("the page is {page_kb} kB"),
        ),
        growth("One more unit, with 10,000 stored against 10", NO_GROWTH, median(few), median(many), "s"),
    ])
}

/// A driver that writes characters for ever, on 8 bits.
fn write_capture(path: &Path, characters: u64) -> Result<()> {
    let mut out = BufWriter::new(File::create(path)?);
    writeln!(
        out,
        "$timescale 1 ns $end $var wire 1 e E $end $var wire 1 r RS $end $var wire 8 d DB [7:0] $end"
    )?;
    writeln!(out, "$enddefinitions $end #0 0e 1r b0 d")?;
    for index in 1..=characters {
        let at = index * 60_000;
        writeln!(out, "#{at} b{:08b} d #{} 1e #{} 0e", 0x20 + index % 0x5F, at + 203, at + 710)?;
    }
    Ok(out.flush()?)
}

pub fn audits() -> Result<Vec<Row>> {
    let work = tempfile::tempdir()?;
    let audit = |characters| {
        write_capture(&work.path().join("capture.vcd"), characters)?;
        typical(work.path(), "audit acm1604d capture.vcd", 0)
    };
    let (short, long) = (audit(300_000)?, audit(3_000_000)?);
    Ok(vec![
        growth("`audit`, a capture ten times as long", 12.0, short.seconds, long.seconds, "s"),
        growth("`audit`, its peak memory", NO_GROWTH, short.peak_mb, long.peak_mb, "MB"),
    ])
}
