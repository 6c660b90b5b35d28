//! One file for each command.

mod audit;
mod glass;
mod lot;
mod qualify;
mod report;
mod selftest;
mod spec;
mod station;

use clap::CommandFactory;
use lcd_rig_specs::Spec;

use crate::console;
use crate::exit::{CommandResult, Exit, Failure};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    Qualify(qualify::Qualify),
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
            Self::Qualify(command) => command.json,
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
