//! `selftest` and `on-target`: tests of the rig itself.

use std::path::PathBuf;

use lcd_rig_bench::{BenchFile, BenchKind, BoardDesign, Calibration};
use lcd_rig_record::Profile;
use lcd_rig_sim::Unit;
use lcd_rig_specs::input::printable;
use lcd_rig_suite::{Job, SelfTest, WireTest, files};

use super::module_or_unknown;
use crate::bench::{BenchArgs, Station};
use crate::console::{BAD, DOUBTFUL, GOOD};
use crate::exit::{CommandResult, Exit, Failure};
use crate::folders::shown;
use crate::interrupt::Progress;

/// Check the rig for open, swapped and shorted lines, and store its loop delay in the bench file
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig selftest --bench usb --board wires
  lcd-rig selftest --bench probe

A board with a socket is tested empty. `wires` and `breadboard` are tested with a module on their wires.")]
pub struct Selftest {
    /// On a hand-wired rig, the module that is wired in [default: one with the usual pins]
    spec: Option<String>,
    #[command(flatten)]
    bench: BenchArgs,
    /// A module is in the socket: check the link and the optional parts only, and apply no power
    #[arg(long)]
    occupied: bool,
    /// On a simulated hand-wired rig, the unit: its faults stand for those of the wires [default: a healthy one]
    #[arg(long, value_name = "FILE")]
    unit: Option<PathBuf>,
    /// On a hand-wired rig, do not wait for Enter before applying power
    #[arg(long)]
    yes: bool,
}

impl Selftest {
    pub fn run(self) -> CommandResult {
        let ((module, simulated), station) =
            (module_or_unknown(self.spec.as_deref())?, self.bench.station()?);
        let is_hand_wired = station.file.design().is_hand_wired();
        station.only_simulated("--unit", self.unit.is_some())?;
        if is_hand_wired {
            station.admit(&Job::new(&module, Profile::Check))?;
            let unit = self.unit.as_deref().map(|path| Unit::load(path, &simulated)).transpose()?;
            station.socket.insert(&simulated, &unit.unwrap_or_default(), 1);
        } else if self.spec.is_some() || self.unit.is_some() {
            return Err(Failure::usage(
                "a board with a socket is tested empty: leave out the module, or give --board wires or breadboard",
            ));
        }
        station.disclose();
        let mut bench = station.open()?;
        say!(
            "The rig answers: board {}, firmware {}, tick {}. Starting it took {:.2} s{}.",
            bench.info().design.name,
            printable(bench.info().firmware.as_deref().unwrap_or_default()),
            bench.info().budget.tick,
            bench.usage().elapsed.as_secs_f64(),
            if station.has_socket() { " of modelled time" } else { "" }
        );
        let mut caveat = None;
        let SelfTest { problems, calibration } = if self.occupied {
            say!("The fixture was not tested, and its calibration is unchanged.");
            SelfTest::default()
        } else if is_hand_wired {
            station.name_adapter(&module);
            station.wait_for_the_module(self.yes);
            let tested = lcd_rig_suite::test_wires(&mut *bench, &module, &Progress::new(false))?;
            match tested {
                WireTest::Made(result, unseen) => {
                    caveat = Some(unseen);
                    result
                }
                WireTest::NoModule(advice) => {
                    say!(
                        "No line is shorted. {DOUBTFUL}The rest cannot be tested until a module answers.{DOUBTFUL:#} {advice}"
                    );
                    station.disclose();
                    return Ok(Exit::Undecided);
                }
                other => {
                    return Err(Failure::new(
                        Exit::BenchError,
                        format!("the test of the wires ended as {other:?}"),
                    ));
                }
            }
        } else {
            lcd_rig_suite::selftest(&mut *bench)?
        };
        problems.iter().for_each(|problem| say!("{BAD}FAULT{BAD:#}  {problem}"));
        if let Some(calibration) = calibration {
            let (faults, delay) = (
                if is_hand_wired {
                    "that was tested is open, swapped or shorted"
                } else {
                    "is stuck or bridged"
                },
                calibration.loop_delay,
            );
            say!("No line {faults}. The loop delay is {} to {}.", delay.low, delay.high);
            caveat.inspect(|unseen| say!("{DOUBTFUL}{unseen}{DOUBTFUL:#}"));
            say!(
                "{GOOD}The fixture is sound.{GOOD:#} {}",
                store(&station, bench.info().design, calibration)?
            );
        }
        station.disclose();
        Ok(if problems.is_empty() { Exit::Pass } else { Exit::BenchError })
    }
}

/// Returns a sentence that says what became of the calibration.
fn store(
    station: &Station,
    board: &'static BoardDesign,
    calibration: Calibration,
) -> Result<String, Failure> {
    // A trial of another board must not change what a plain `qualify` simulates.
    if station.has_socket() && station.has_other_board {
        return Ok("Its calibration is not stored, since --board only tries that board here.".to_owned());
    }
    let board = (!station.has_socket()).then_some(board).or(station.file.stated_board());
    let text = BenchFile::naming(station.file.clone(), board).text_with(calibration, &station.path);
    // A bench file may be a link to where it is kept.
    let path = station.path.canonicalize().unwrap_or(station.path.clone());
    let stored = files::replace(&path, |out| out.write_all(text.as_bytes()));
    stored.map_err(|error| Failure::writing(&station.path, &error))?;
    Ok(format!("Its calibration is stored in {}.", shown(&station.path)))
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
        let has_probe = matches!(station.file.bench, BenchKind::Emu | BenchKind::Probe);
        if !has_probe || station.file.design().is_hand_wired() || station.file.pins != Default::default() {
            return Err(Failure::usage(
                "a test image needs board 1 or 2 with the standard pin map, and a probe: use --bench emu or probe",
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
