//! The `lcd-rig` command. It alone knows which bench is in use.

#[macro_use]
mod console;
mod commands;
mod exit;
mod folders;
mod interrupt;
mod station;

use std::process::ExitCode;

use clap::Parser;

use crate::commands::Command;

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
    let Cli { command } = Cli::parse();
    console::reserve_stdout(command.wants_json());
    command.run().unwrap_or_else(exit::report).into()
}
