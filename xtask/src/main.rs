//! `cargo xtask`: builds the firmware, runs the tests and the benchmark, makes the archive, and
//! forwards every other command to `lcd-rig`.

mod binary;
mod board;
mod debian;
mod dist;
mod firmware;
mod javascript;
mod mutants;
mod python;
mod shell;
mod stack;
mod tests;
mod toolchain;
mod uf2;

use std::ffi::OsString;
use std::process::{Command, ExitCode};

use anyhow::Result;

use crate::binary::Build;
use crate::firmware::Firmware;
use crate::shell::release_dir;

const USAGE: &str = "\
cargo xtask test                     Check formatting, lint, and run every test, the firmware's too
cargo xtask firmware                 Build rig-firmware.uf2 and .elf in target/release, and check that they fit
cargo xtask firmware test [options]  Run the on-target tests: --bench emu (the default), probe or a bench file
cargo xtask pico <board> [spec]      Run the UF2 file on an emulated Pico behind a serial port, to try --bench usb
cargo xtask bench [options]          Run the fault campaign and the speed benchmark
cargo xtask bench exhaustive         Run the tests that take too long for CI; a plain `bench` does so too
cargo xtask mutants [parts]          Check that the tests notice every change to the code that decides
cargo xtask board                    Check the boards with KiCad, and write what to order to target/board
cargo xtask board draw               Make the KiCad files again from netlist.json
cargo xtask dist                     Make a release archive in target/dist
cargo xtask <command>                Run lcd-rig, as in `cargo xtask qualify acm4004c`
";

fn main() -> ExitCode {
    run(&std::env::args_os().skip(1).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("xtask: {error:#}");
        // Not 1, which would say that a module failed.
        ExitCode::from(3)
    })
}

fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let words: Vec<_> = arguments.iter().map(|argument| argument.to_str().unwrap_or_default()).collect();
    match words[..] {
        ["test"] => tests::run()?,
        ["firmware"] => Firmware::find()?.build_all()?,
        ["board"] => return board::run("build"),
        ["board", "draw"] => return board::run("draw"),
        ["dist"] => dist::make()?,
        ["firmware", "test", ..] => {
            let image = Firmware::find()?.build_tests()?.join("on_target.elf");
            let bench = if arguments.len() == 2 { &["--bench", "emu"][..] } else { &[] };
            return shell::hand_over(
                Command::new(Build::Full.make("lcd-rig")?)
                    .arg("on-target")
                    .arg(image)
                    .args(bench)
                    .args(&arguments[2..]),
            );
        }
        ["pico", ..] => {
            javascript::install(javascript::RP2040JS)?;
            Firmware::find()?.build()?;
            return shell::hand_over(Command::new(Build::Full.make("lcd-rig-benchmark")?).args(arguments));
        }
        ["bench", "exhaustive"] => tests::exhaustive()?,
        ["bench", ..] => {
            if words.len() == 1 {
                tests::exhaustive()?;
            }
            if words.contains(&"rp2040js") {
                javascript::install(javascript::RP2040JS)?;
                Firmware::find()?.build_all()?;
            } else {
                Firmware::find()?.build()?;
                Build::Full.make("lcd-rig")?;
            }
            return shell::hand_over(
                Command::new(Build::Full.make("lcd-rig-benchmark")?).args(&arguments[1..]),
            );
        }
        ["test" | "firmware" | "dist" | "board" | "mutants", "-h" | "--help"] => print!("{USAGE}"),
        ["mutants", ..] => return mutants::run(&arguments[1..]),
        ["test" | "firmware" | "dist" | "board", ..] => {
            eprint!("xtask: `{}` takes no such argument\n\n{USAGE}", words[0]);
            return Ok(ExitCode::from(2));
        }
        _ => {
            if matches!(words[..], [] | ["-h" | "--help" | "help"]) {
                println!("{USAGE}");
            }
            if needs_firmware(&words) {
                Firmware::find()?.build()?;
            }
            return shell::hand_over(
                Command::new(Build::for_command(&words).make("lcd-rig")?).args(arguments),
            );
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Whether to bring the firmware up to date first. Its first build takes minutes and a missing probe
/// must be reported at once, so for any bench but `emu` that one is left to `cargo xtask firmware`.
fn needs_firmware(words: &[&str]) -> bool {
    let bench = binary::named_bench(words);
    let is = |kind: &str| bench.is_some_and(|bench| bench.eq_ignore_ascii_case(kind));
    let refresh = bench.is_some() && !is("sim") && release_dir().join("rig-firmware.elf").exists();
    (is("emu") || refresh) && !words.iter().any(|word| word.starts_with("--firmware"))
}
