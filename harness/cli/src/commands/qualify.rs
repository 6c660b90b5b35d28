//! `qualify`: one unit, from power-on to its report.

use std::fs::File;
use std::io::{BufWriter, IsTerminal};
use std::path::{Path, PathBuf};

use lcd_rig_glass::Photos;
use lcd_rig_record::{Outcome, Profile, Record, Subject, Verdict};
use lcd_rig_reports::summary;
use lcd_rig_reports::table::{Row, worst_of_each};
use lcd_rig_sim::{ModelCommand, Unit};
use lcd_rig_specs::input::printable;
use lcd_rig_suite::{Job, glass};

use super::{Operator, testable_spec};
use crate::bench::BenchArgs;
use crate::camera::CameraArgs;
use crate::console;
use crate::exit::{CommandResult, Failure};
use crate::folders::{Out, RunFolder, shown};
use crate::interrupt::{self, Progress};

/// Test one module against its datasheet
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig qualify acm4004c
  lcd-rig qualify acm1602u --bench probe --serial A17 --strict
  lcd-rig qualify acm4004c --model 'python3 my_controller.py'")]
pub struct Qualify {
    /// A built-in module (see `spec list`) or a spec file
    spec: String,
    #[arg(long, value_enum, default_value_t = ProfileName::Qualify)]
    profile: ProfileName,
    #[command(flatten)]
    bench: BenchArgs,
    #[command(flatten)]
    camera: CameraArgs,
    /// The simulated unit [default: a healthy one]
    #[arg(long, value_name = "FILE")]
    unit: Option<PathBuf>,
    /// A program that stands in for the simulated unit's controllers; it is run without a shell
    #[arg(long, value_name = "COMMAND")]
    model: Option<String>,
    /// The unit's serial, for the record
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    serial: Option<String>,
    /// Fixes all that is random in a simulated unit
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Fail a unit that is only marginal
    #[arg(long)]
    strict: bool,
    /// Write the levels at the simulated module's pins
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// On hardware, do not wait for Enter after naming the adapter
    #[arg(long)]
    yes: bool,
    #[command(flatten)]
    operator: Operator,
    #[command(flatten)]
    out: Out,
    /// Print the record, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum ProfileName {
    /// For first articles: March SS, full sweeps, supply corners, a soak and shmoo plots
    Qualify,
    /// For every unit of a lot: nominal supply, March C-, and an interval for every time
    Inspect,
}

impl Qualify {
    pub fn run(self) -> CommandResult {
        let (spec, station) = (testable_spec(&self.spec)?, self.bench.station()?);
        station.only_simulated("--unit", self.unit.is_some())?;
        station.only_simulated("--vcd", self.vcd.is_some())?;
        let unit = self.unit.as_deref().map(|path| Unit::load(path, &spec)).transpose()?.unwrap_or_default();
        station.only_simulated("--model", self.model.is_some())?;
        let model = self.model.as_deref().map(|command| self.model_command(command, &unit)).transpose()?;
        let mut camera = self.camera.open(&station)?;
        if model.is_some() && self.camera.is_simulated() {
            return Err(Failure::usage(
                "an outside model does not say what its glass shows: leave out --camera sim, or --model",
            ));
        }
        let folder = RunFolder::create(&self.out.out, &[Some(&spec.name), self.serial.as_deref()])?;
        station.socket.insert(&spec, &unit, self.seed);
        let vcd_failed = |error| Failure::writing(self.vcd.as_deref().unwrap_or(Path::new("")), &error);
        if let Some(path) = &self.vcd {
            let created = path
                .parent()
                .map_or(Ok(()), lcd_rig_record::files::create_folders)
                .and_then(|()| File::create(path));
            created
                .and_then(|file| station.socket.board().start_waveform(Box::new(BufWriter::new(file))))
                .map_err(vcd_failed)?;
        }

        station.disclose();
        station.name_adapter(&spec);
        let profile = match self.profile {
            ProfileName::Qualify => Profile::Qualify,
            ProfileName::Inspect => Profile::Inspect,
        };
        let (serial, operator) = (self.serial.clone(), self.operator.name());
        let job = Job { spec: &spec, profile, strict: self.strict, serial, operator, seed: Some(self.seed) };
        let opened = station.open().and_then(|bench| match &model {
            Some(model) => model.attach(&station.socket, bench),
            None => Ok(bench),
        });
        let (mut record, photos) = match opened {
            Ok(mut bench) => {
                if !station.is_simulated() && !self.yes && std::io::stdin().is_terminal() {
                    note!("Fit it, seat the module, and press Enter to apply power.");
                    let _ = std::io::stdin().read_line(&mut String::new());
                }
                interrupt::catch();
                let progress = Progress::new(true);
                let mut record = job.run(&mut *bench, &progress);
                let photos = camera
                    .as_deref_mut()
                    .and_then(|camera| glass::look(&mut record, &mut *bench, camera, &progress));
                (record, photos)
            }
            Err(error) => (job.unopened(&station.file, error), None),
        };
        record.model = self.model.clone();

        let files: Vec<_> = photos.iter().flat_map(Photos::files).collect();
        if let Some(glass) = &mut record.glass {
            glass.photographs = files.iter().map(|(name, _)| name.clone()).collect();
        }

        let report = folder.write_run(&record)?;
        files.iter().try_for_each(|(name, bytes)| folder.write(name, bytes).map(drop))?;
        station.socket.board().finish_waveform().map_err(vcd_failed)?;
        present(&record, &report);
        if let Some(error) = record.error.as_ref().filter(|_| !self.json && !std::io::stdout().is_terminal())
        {
            note!("error: {}", printable(error));
        }
        station.disclose();
        console::json(&record);
        Ok(record.verdict.into())
    }

    fn model_command(&self, command: &str, unit: &Unit) -> Result<ModelCommand, Failure> {
        if let (Some(path), keys @ [_, ..]) = (&self.unit, &unit.logic_keys()[..]) {
            return Err(Failure::usage(format!(
                "{}: --model replaces the controllers' logic, so these would have no effect: {}. Remove them",
                path.display(),
                keys.join(", ")
            )));
        }
        command.parse().map_err(|why| Failure::usage(format!("--model is not a command: {why}")))
    }
}

/// The worst case of each measurement and of each check that did not pass, then the verdict.
pub fn present(record: &Record, report: &Path) {
    let telling =
        record.checks.iter().filter(|check| check.measured.is_some() || check.outcome > Outcome::Pass);
    let rows: Vec<_> = worst_of_each(telling).into_iter().map(Row::from).collect();
    if !rows.is_empty() {
        say!();
        let has_timings = rows.iter().any(|row| matches!(row.id, Subject::Timing(_)));
        console::checks(rows, "Worst at");
        if has_timings {
            say!("Each time is what this unit needs. Its limit is the most that the datasheet lets it need.");
        }
        say!("Checks: {}.", summary::tally(&record.checks));
        let untested = record.checks.iter().filter(|check| check.outcome == Outcome::NotTested);
        let ids: Vec<_> = worst_of_each(untested).iter().map(|check| check.id.to_string()).collect();
        if record.verdict == Verdict::Pass && !ids.is_empty() {
            say!("Not tested (the report says why): {}.", ids.join(", "));
        }
    }
    let style = console::verdict_style(record.verdict);
    say!();
    say!("{style}{}{style:#}  {}", record.verdict.headline(), summary::subject(record));
    summary::reasons(record).iter().for_each(|reason| say!("  - {reason}"));
    say!("Report: {}", shown(report));
}
