//! One file for each command, and `run` and `verdict` for what several share.

mod audit;
mod check;
mod glass;
mod lot;
mod qualify;
mod report;
mod run;
mod selftest;
mod spec;
mod station;
mod verdict;
mod wiring;

use clap::CommandFactory;
use lcd_rig_specs::Spec;

use crate::console;
use crate::exit::{CommandResult, Exit, Failure};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    Qualify(qualify::Qualify),
    Check(check::Check),
    Wiring(wiring::DrawWiring),
    Report(report::Report),
    Selftest(selftest::Selftest),
    OnTarget(selftest::OnTarget),
    #[command(subcommand)]
    Spec(spec::SpecCommand),
    #[command(subcommand)]
    Lot(lot::LotCommand),
    Audit(audit::Audit),
    #[command(subcommand)]
    Glass(glass::GlassCommand),
    Station(station::Serve),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  lcd-rig completions bash > ~/.local/share/bash-completion/completions/lcd-rig"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub fn wants_json(&self) -> bool {
        match self {
            Self::Qualify(command) => command.run.json,
            Self::Check(command) => command.run.json,
            Self::Wiring(command) => command.json,
            Self::Spec(command) => command.wants_json(),
            Self::Lot(command) => command.wants_json(),
            Self::Audit(command) => command.json,
            Self::Glass(command) => command.wants_json(),
            _ => false,
        }
    }

    pub fn run(self) -> CommandResult {
        match self {
            Self::Qualify(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Wiring(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Selftest(command) => command.run(),
            Self::OnTarget(command) => command.run(),
            Self::Spec(command) => command.run(),
            Self::Audit(command) => command.run(),
            Self::Lot(command) => command.run(),
            Self::Glass(command) => command.run(),
            Self::Station(command) => command.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut crate::Cli::command(), "lcd-rig", &mut script);
                console::raw(&String::from_utf8_lossy(&script));
                Ok(Exit::Pass)
            }
        }
    }
}

/// A spec whose modules the rig may power.
fn testable_spec(name: &str) -> Result<Spec, Failure> {
    let spec = lcd_rig_specs::load(name)?;
    lcd_rig_suite::unsupported(&spec).map_or(Ok(spec), |why| {
        Err(Failure::usage(format!("{name}: {why}. The spec can still be used to audit captures")))
    })
}

/// The spec of a module that may not be known, and the one that a simulated bench then holds.
fn module_or_unknown(name: Option<&str>) -> Result<(Spec, Spec), Failure> {
    let simulated = testable_spec(name.unwrap_or("hd44780-16x2"))?;
    Ok((if name.is_some() { simulated.clone() } else { Spec::unknown(1) }, simulated))
}

/// Who is testing, for the record.
#[derive(Debug, clap::Args)]
struct Operator {
    /// Who is testing, for the record [default: the login name]
    #[arg(long, value_name = "TEXT", env = "LCD_RIG_OPERATOR")]
    operator: Option<String>,
}

impl Operator {
    fn name(&self) -> Option<String> {
        self.operator
            .clone()
            .or_else(|| ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok()))
    }
}
