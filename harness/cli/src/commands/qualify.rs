//! `qualify`: one unit against its datasheet.

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_record::{Profile, Record};
use lcd_rig_specs::Spec;
use lcd_rig_station::{Input, VisualCheck};
use lcd_rig_suite::{Job, glass};

use super::lot::screen;
use super::run::RunArgs;
use super::testable_spec;
use crate::camera::CameraArgs;
use crate::exit::{CommandResult, Failure};
use crate::interrupt::Progress;
use crate::keyboard::Keyboard;

/// Test one module against its datasheet
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  lcd-rig qualify acm4004c
  lcd-rig qualify acm1602u --bench usb --board breadboard --visual
  lcd-rig qualify acm1602u --bench probe --serial A17 --strict
  lcd-rig qualify acm4004c --model 'python3 my_controller.py'")]
pub struct Qualify {
    /// A built-in module (see `spec list`) or a spec file
    spec: String,
    #[arg(long, value_enum, default_value_t = ProfileName::Qualify)]
    profile: ProfileName,
    /// Fail a unit that is only marginal
    #[arg(long)]
    strict: bool,
    /// After the unit passes, put patterns on its glass and ask what they look like
    #[arg(long, conflicts_with = "camera")]
    visual: bool,
    #[command(flatten)]
    camera: CameraArgs,
    #[command(flatten)]
    pub run: RunArgs,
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
        let (spec, station) = (testable_spec(&self.spec)?, self.run.bench.station()?);
        let camera = self.camera.open(&station)?;
        if self.run.model.is_some() && self.camera.is_simulated() {
            return Err(Failure::usage(
                "an outside model does not say what its glass shows: leave out --camera sim, or --model",
            ));
        }
        let profile = match self.profile {
            ProfileName::Qualify => Profile::Qualify,
            ProfileName::Inspect => Profile::Inspect,
        };
        if self.strict && station.file.design().is_hand_wired() {
            note!("warning: this rig's uncertainty makes many sound units marginal, and --strict fails them");
        }
        let job = Job { strict: self.strict, ..Job::new(&spec, profile) };
        self.run.test(&station, job, &spec, |record, _, bench| {
            if self.visual && glass::is_worth_a_look(record) {
                ask_about_the_glass(record, &spec, bench);
            }
            glass::look(record, bench, &mut *camera?, &Progress::new(true))
        })
    }
}

fn ask_about_the_glass(record: &mut Record, spec: &Spec, bench: &mut dyn Bench) {
    let (keyboard, mut check) = (Keyboard::new(), VisualCheck::default());
    let mut converse = || -> Result<(), BenchError> {
        check.show(bench, spec)?;
        while let Some(question) = check.question(spec) {
            screen::ask(&question);
            match keyboard.line(|| glass::keep_showing(bench))?.as_deref().map(Input::from_line) {
                None | Some(Input::Quit) => return glass::switch_off(bench),
                Some(input) if check.hear(&input) => check.show(bench, spec)?,
                Some(_) => note!("{}", VisualCheck::YES_OR_NO),
            }
        }
        Ok(())
    };
    let failure = converse().err();
    check.enter_in(record, failure.as_ref());
}
