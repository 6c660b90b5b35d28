//! Changes the code that decides, one operator at a time, and demands that a test fails each time.
//! `.cargo/mutants.toml` gives the reason for each mutant that is left out.

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;

use crate::shell::{Run, builder, cargo, root, target_dir};

const TOOL: &str = "cargo-mutants@27.1.0";

/// A crate's deciding files, and the quick tests that must notice a change in them.
struct Part {
    name: &'static str,
    files: &'static str,
    target: &'static str,
    skipped: &'static [&'static str],
}

const fn unit_tested(name: &'static str, files: &'static str) -> Part {
    Part { name, files, target: "--lib", skipped: &[] }
}

const PARTS: [Part; 5] = [
    unit_tested("record", "{check,lib,rules}.rs"),
    unit_tested("suite", "{ledger/*,threshold.rs}"),
    unit_tested("lot", "{count.rs,sampling.rs,standing.rs,switching.rs,tally/*}"),
    unit_tested("glass", "judge/**"),
    Part {
        name: "audit",
        files: "{conclusion.rs,mistakes/*,player.rs,polls.rs,series.rs,worst.rs}",
        target: "--test=it",
        skipped: &["sound_and_unsound", "cut_anywhere", "a_damaged_capture", "a_real_capture", "at_any_edge"],
    },
];

/// `arguments` are names of parts, and then options for cargo-mutants.
pub fn run(arguments: &[OsString]) -> Result<ExitCode> {
    let is_named = |part: &Part, names: &[OsString]| names.iter().any(|name| name == part.name);
    let count = arguments.iter().take_while(|word| !word.to_string_lossy().starts_with('-')).count();
    let (names, options) = arguments.split_at(count);
    if let Some(name) = names.iter().find(|name| PARTS.iter().all(|part| *name != part.name)) {
        let known = PARTS.map(|part| part.name).join(", ");
        eprintln!("xtask: there is no part {}: choose among {known}", name.display());
        return Ok(ExitCode::from(2));
    }

    let folder = target_dir().join("mutants");
    let tool = folder.join("bin").join("cargo-mutants");
    if !tool.exists() {
        cargo().args(["install", "--locked", "--debug", TOOL, "--root"]).arg(&folder).show().run()?;
    }
    let mut all_caught = true;
    for part in PARTS.iter().filter(|part| names.is_empty() || is_named(part, names)) {
        let mut command = builder(&tool);
        command.current_dir(root()).env("CARGO_TARGET_DIR", target_dir());
        command.args(["mutants", "--profile=mutants", "--output"]).arg(folder.join(part.name));
        command.arg(format!("--package=lcd-rig-{}", part.name));
        command.arg(format!("--file=harness/{}/src/{}", part.name, part.files));
        command.arg(format!("--cargo-arg={}", part.target)).args(options).args(["--", "--"]);
        command.args(part.skipped.iter().flat_map(|test| ["--skip", test]));
        // 3 says that a mutant made a test hang, which catches it. It does not say whether others survived.
        let has_ended = matches!(command.status()?.code(), Some(0 | 3));
        let survivors = std::fs::read(folder.join(part.name).join("mutants.out/missed.txt"));
        all_caught &= has_ended && survivors.is_ok_and(|list| list.is_empty());
    }
    Ok(if all_caught { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
