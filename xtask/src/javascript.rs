//! Lints and type-checks the JavaScript, and tests the station's page in Chromium.

use std::process::Command;

use anyhow::{Context, Result};

use crate::debian;
use crate::shell::{Run, root, target_dir};

/// As `tests/browser/desk.js` looks for them.
const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];

const PAGE: &str = "harness/station";
pub const RP2040JS: &str = "harness/benchmark/rp2040js";

fn npm(package: &str) -> Command {
    let mut command = Command::new("npm");
    command.current_dir(root().join(package));
    command
}

fn runs(program: &str) -> bool {
    Command::new(program).arg("--version").ask().is_some()
}

pub fn install(package: &str) -> Result<()> {
    if !runs("npm") {
        debian::install(&["nodejs", "npm"]).context("the tests need Node.js 18 or later, with npm")?;
    }
    npm(package).args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]).show().run()
}

pub fn lint() -> Result<()> {
    for package in [PAGE, RP2040JS] {
        install(package)?;
        npm(package).args(["run", "lint"]).show().run()?;
    }
    Ok(())
}

/// With the binary that `cargo test` has built.
pub fn test_page() -> Result<()> {
    if std::env::var_os("CHROMIUM").is_none() && !BROWSERS.into_iter().any(runs) {
        debian::install(&["chromium", "fonts-dejavu-core"])
            .context("the tests need Chromium: install it, or name it in CHROMIUM")?;
    }
    npm(PAGE).arg("test").env("LCD_RIG", target_dir().join("debug/lcd-rig")).show().run()
}
