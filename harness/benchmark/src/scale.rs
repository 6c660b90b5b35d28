//! How time and memory grow with a lot, measured on the `lcd-rig` binary.

use std::fs;

use anyhow::Result;
use lcd_rig_benchmark::campaign::units::healthy;
use lcd_rig_benchmark::simulate;
use lcd_rig_lot::LotFolder;
use lcd_rig_record::{Profile, Record};
use rand::SeedableRng;

use crate::speed::{Row, Target, median};
use crate::spent::{NO_GROWTH, growth, lcd_rig, typical};

/// Stores these units again and again, under new serials.
pub fn store_copies(folder: &LotFolder, models: &[Record], count: usize) -> Result<()> {
    for (index, model) in models.iter().cycle().take(count).enumerate() {
        let (serial, started) = (Some(format!("{}-{index:05}", folder.lot.name)), jiff::Timestamp::now());
        folder.store(&Record { serial, started, ..model.clone() }, &mut Default::default())?;
    }
    Ok(())
}

pub fn lots() -> Result<Vec<Row>> {
    let (work, spec) = (tempfile::tempdir()?, lcd_rig_specs::load("acm4004c")?);
    let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
    let models: Vec<_> =
        (0..20).map(|seed| simulate(&spec, &healthy(&spec, &mut random), Profile::Inspect, seed)).collect();
    for size in [10, 1000, 10_000] {
        lcd_rig(
            work.path(),
            &format!("lot start L{size} --spec acm4004c --size 20000 --aql 1.5 --level 100%"),
            0,
        )?;
        let lot = LotFolder::open(&work.path().join("runs"), &format!("L{size}"))?;
        store_copies(&lot, &models, size)?;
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
