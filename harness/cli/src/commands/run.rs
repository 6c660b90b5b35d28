//! What `qualify` and `check` share: one unit, from power-on to its report.

use std::fs::File;
use std::io::{BufWriter, IsTerminal};
use std::path::{Path, PathBuf};

use lcd_rig_bench::Bench;
use lcd_rig_glass::Photos;
use lcd_rig_record::Record;
use lcd_rig_sim::{ModelCommand, Unit};
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::printable;
use lcd_rig_suite::Job;

use super::{Operator, verdict};
use crate::bench::{BenchArgs, Station};
use crate::console;
use crate::exit::{CommandResult, Failure};
use crate::folders::{Out, RunFolder, create_with_folder};
use crate::interrupt::{self, Progress};

#[derive(Debug, clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub bench: BenchArgs,
    /// The simulated unit [default: a healthy one]
    #[arg(long, value_name = "FILE")]
    unit: Option<PathBuf>,
    /// A program that stands in for the simulated unit's controllers; it is run without a shell
    #[arg(long, value_name = "COMMAND")]
    pub model: Option<String>,
    /// The unit's serial, for the record
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    serial: Option<String>,
    /// Fixes all that is random in a simulated unit
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Write the levels at the simulated module's pins
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// On hardware, do not wait for Enter after naming the adapter or the wires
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

impl RunArgs {
    /// A simulated bench gets a module of the spec `simulated`. `look` follows the tests of the bus.
    pub fn test(
        &self,
        station: &Station,
        job: Job,
        simulated: &Spec,
        look: impl FnOnce(&mut Record, &Job, &mut dyn Bench) -> Option<Photos>,
    ) -> CommandResult {
        station.only_simulated("--unit", self.unit.is_some())?;
        station.only_simulated("--vcd", self.vcd.is_some())?;
        let unit =
            self.unit.as_deref().map(|path| Unit::load(path, simulated)).transpose()?.unwrap_or_default();
        station.only_simulated("--model", self.model.is_some())?;
        let model = self.model.as_deref().map(|command| self.model_command(command, &unit)).transpose()?;
        station.admit(&job)?;
        let folder = RunFolder::for_unit(&self.out.out, job.profile, job.spec, self.serial.as_deref())?;
        station.socket.insert(simulated, &unit, self.seed);
        let vcd_failed = |error| Failure::writing(self.vcd.as_deref().unwrap_or(Path::new("")), &error);
        if let Some(path) = &self.vcd {
            let file = create_with_folder(path, || File::create(path))?;
            station.socket.board().start_waveform(Box::new(BufWriter::new(file))).map_err(vcd_failed)?;
        }

        station.disclose();
        station.name_adapter(job.spec);
        let job =
            Job { serial: self.serial.clone(), operator: self.operator.name(), seed: Some(self.seed), ..job };
        let opened = station.open().and_then(|bench| match &model {
            Some(model) => model.attach(&station.socket, bench),
            None => Ok(bench),
        });
        let (mut record, photos) = match opened {
            Ok(mut bench) => {
                station.wait_for_the_module(self.yes);
                interrupt::catch();
                let mut record = job.run(&mut *bench, &Progress::new(true));
                let photos = look(&mut record, &job, &mut *bench);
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
        verdict::present(&record, &report);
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
