//! `selftest` and `on-target`: tests of the rig itself.

use std::path::PathBuf;

use lcd_rig_bench::{BenchFile, BenchKind};
use lcd_rig_specs::input::printable;
use lcd_rig_suite::{SelfTest, files};

use crate::bench::BenchArgs;
use crate::console::{BAD, GOOD};
use crate::exit::{CommandResult, Exit, Failure};
use crate::folders::shown;

/// Check the empty fixture for shorts and stuck lines, and store its loop delay in the bench file
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lcd-rig selftest --bench probe")]
pub struct Selftest {
    #[command(flatten)]
    bench: BenchArgs,
    /// A module is in the socket: check the link and the optional parts only, and apply no power
    #[arg(long)]
    occupied: bool,
}

impl Selftest {
    pub fn run(self) -> CommandResult {
        let station = self.bench.station()?;
        station.disclose();
        let mut bench = station.open()?;
        say!(
            "The rig answers: board {}, firmware {}, tick {}. Starting it took {:.2} s{}.",
            u8::from(bench.info().board),
            printable(bench.info().firmware.as_deref().unwrap_or_default()),
            bench.info().budget.tick,
            bench.usage().elapsed.as_secs_f64(),
            if station.is_simulated() { " of modelled time" } else { "" }
        );
        let SelfTest { problems, calibration } =
            if self.occupied { SelfTest::default() } else { lcd_rig_suite::selftest(&mut *bench)? };
        problems.iter().for_each(|problem| say!("{BAD}FAULT{BAD:#}  {problem}"));
        if let Some(calibration) = calibration {
            say!(
                "No line is stuck or bridged. The loop delay is {} to {}.",
                calibration.loop_delay.low,
                calibration.loop_delay.high
            );
            let board = (!station.is_simulated()).then_some(bench.info().board).or(station.file.board);
            let text = BenchFile { board, ..station.file.clone() }.text_with(calibration, &station.path);
            // A bench file may be a link to where it is kept.
            let path = station.path.canonicalize().unwrap_or(station.path.clone());
            let stored = files::replace(&path, |out| out.write_all(text.as_bytes()));
            stored.map_err(|error| Failure::writing(&station.path, &error))?;
            say!(
                "{GOOD}The fixture is sound.{GOOD:#} Its calibration is stored in {}.",
                shown(&station.path)
            );
        } else if self.occupied {
            say!("The fixture was not tested, and its calibration is unchanged.");
        }
        station.disclose();
        Ok(if problems.is_empty() { Exit::Pass } else { Exit::BenchError })
    }
}

/// Run a defmt-test image on the rig, with the socket empty, and show its log
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lcd-rig on-target target/release/on_target.elf --bench probe")]
pub struct OnTarget {
    image: PathBuf,
    #[command(flatten)]
    bench: BenchArgs,
}

impl OnTarget {
    pub fn run(self) -> CommandResult {
        let station = self.bench.station()?;
        if station.file.bench == BenchKind::Sim || station.file.pins != Default::default() {
            return Err(Failure::usage(
                "a test image needs an RP2040 with the standard pin map: use --bench emu or probe",
            ));
        }
        station.disclose();
        let passed = station.run_tests(&self.image)?;
        let (style, word) = if passed { (GOOD, "passed") } else { (BAD, "failed") };
        say!("{style}The on-target tests {word}.{style:#}");
        station.disclose();
        Ok(if passed { Exit::Pass } else { Exit::Fail })
    }
}
