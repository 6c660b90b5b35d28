//! `cargo xtask test`: every lint and every test, with the time that each step took.

use std::time::{Duration, Instant};

use anyhow::Result;

use crate::firmware::Firmware;
use crate::shell::{Run, cargo, release_dir, root};
use crate::{javascript, python, toolchain};

type Step = (&'static str, fn() -> Result<()>);

/// The quickest come first, so that a slip of formatting is reported at once.
const STEPS: [Step; 10] = [
    ("rustfmt", format),
    ("Python's lints", python::lint),
    ("JavaScript's lints", javascript::lint),
    ("the firmware's lints", || Firmware::find()?.lint()),
    ("building the firmware", || Firmware::find()?.build_all()),
    ("clippy", clippy),
    ("building the tests", || cargo().args(["test", "--no-run"]).args(ALL_TESTS).show().run()),
    ("the tests", tests),
    ("the examples in the crates' docs", || cargo().args(["test", "--doc"]).args(WORKSPACE).show().run()),
    ("the station's page in Chromium", javascript::test_page),
];

const WORKSPACE: [&str; 2] = ["--locked", "--workspace"];
const ALL_TESTS: [&str; 3] = ["--locked", "--workspace", "--tests"];

pub fn run() -> Result<()> {
    let mut times = Vec::new();
    let result = STEPS.iter().try_for_each(|(name, step)| {
        let started = Instant::now();
        let result = step();
        times.push((*name, started.elapsed()));
        result
    });
    times.push(("in all", times.iter().map(|(_, time)| time).sum::<Duration>()));
    times.iter().for_each(|(name, time)| eprintln!("xtask: {:>5.0} s  {name}", time.as_secs_f64()));
    result
}

/// The tests that take too long for CI.
pub fn exhaustive() -> Result<()> {
    javascript::install(javascript::RP2040JS)?;
    Firmware::find()?.build_all()?;
    let mut command = cargo();
    command.arg("test").args(ALL_TESTS).args(["--", "--ignored"]);
    command.env("LCD_RIG_IMAGES", release_dir()).show().run()
}

fn format() -> Result<()> {
    toolchain::ensure_components()?;
    cargo().args(["fmt", "--all", "--check"]).show().run()
}

fn clippy() -> Result<()> {
    for targets in [["--workspace", "--all-targets"], ["--package=lcd-rig", "--no-default-features"]] {
        cargo().args(["clippy", "--locked"]).args(targets).args(["--", "-D", "warnings"]).show().run()?;
    }
    Ok(())
}

/// cargo-nextest keeps every core busy from one test binary to the next. Building it would take longer
/// than it saves, so without it `cargo test` runs the same tests.
fn tests() -> Result<()> {
    let has_nextest = cargo().args(["nextest", "--version"]).ask().is_some();
    let runner = if has_nextest { &["nextest", "run"][..] } else { &["test"] };
    cargo().args(runner).args(ALL_TESTS).env("LCD_RIG_IMAGES", release_dir()).show().run()?;
    // nextest shows no output of a test that passes.
    if !root().join("../shared").exists() {
        eprintln!(
            "xtask: SKIPPED: the tests that compare with reference material, since ../shared is absent"
        );
    }
    Ok(())
}
