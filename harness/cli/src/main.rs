//! The `lcd-rig` command. It alone knows which bench is in use.

#[macro_use]
mod console;
mod bench;
mod camera;
mod commands;
mod exit;
mod fixture;
mod folders;
mod interrupt;
mod keyboard;
#[cfg_attr(not(feature = "probe"), path = "no_probe.rs")]
mod probe;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;
use crate::exit::{Exit, Failure};

/// Conformance tester for HD44780-type character LCD modules.
#[derive(Debug, Parser)]
#[command(
    name = "lcd-rig",
    version,
    after_help = "\
Example:
  lcd-rig qualify acm4004c

Exit codes: 0 pass, 1 fail, 2 bad input, 3 bench error, 4 inconclusive or undecided, 130 interrupted."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    lcd_rig_specs::input::on_guess(|guess| note!("warning: {guess}"));
    let exit = match Cli::try_parse() {
        Ok(Cli { command }) => {
            console::reserve_stdout(command.wants_json());
            command.run().unwrap_or_else(exit::report)
        }
        Err(error) if error.use_stderr() => error.exit(),
        Err(help) => {
            console::watch(help.print());
            Exit::Pass
        }
    };
    let lost = |error| exit::report(Failure::writing("standard output".as_ref(), error));
    console::lost_output().map_or(exit, lost).into()
}
