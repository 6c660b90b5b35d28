//! Checks the boards and writes their fabrication files, with KiCad and ngspice.

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use crate::debian;
use crate::shell::{self, Run, root, target_dir};

const PACKAGES: [&str; 7] =
    ["kicad", "kicad-footprints", "gerbv", "ngspice", "xvfb", "xdotool", "python3-pip"];
/// KiCad's module is there for the system's Python only.
const PYTHON: &str = "/usr/bin/python3";

fn hardware() -> PathBuf {
    root().join("rig-firmware").join("hardware")
}

/// Returns the folder of the Python packages.
fn install_tools() -> Result<PathBuf> {
    if !debian::are_installed(&PACKAGES) {
        let advice = || {
            format!(
                "the boards need KiCad 6, as Debian 12 has it: sudo apt-get install {}",
                PACKAGES.join(" ")
            )
        };
        debian::install(&PACKAGES).with_context(advice)?;
    }
    let (folder, requirements) =
        (target_dir().join("python").join("board"), hardware().join("tools").join("requirements.txt"));
    let (wanted, stamp) = (fs::read(&requirements)?, folder.join("requirements.txt"));
    if fs::read(&stamp).ok().as_ref() != Some(&wanted) {
        let mut pip = Command::new(PYTHON);
        pip.args(["-m", "pip", "install", "--quiet", "--upgrade", "--target"])
            .arg(&folder)
            .arg("--requirement")
            .arg(&requirements)
            .show()
            .run()?;
        fs::write(stamp, wanted)?;
    }
    Ok(folder)
}

/// Each ngspice deck, with the tables that it writes. The boards' skews are taken from those.
const DECKS: [(&str, &[&str]); 3] = [
    ("bus-line.cir", &["edges.csv"]),
    ("wires.cir", &["wires.csv", "wires-bounce.csv"]),
    ("breadboard.cir", &["breadboard.csv", "breadboard-bounce.csv"]),
];

/// Returns the committed tables that their decks do not give. `update` leaves none.
fn outdated_tables(update: bool) -> Result<Vec<&'static str>> {
    let (folder, spice, mut outdated) = (target_dir().join("spice"), hardware().join("spice"), Vec::new());
    let _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    for (deck, tables) in DECKS {
        let has_run = Command::new("ngspice")
            .current_dir(&folder)
            .arg("-b")
            .arg(spice.join(deck))
            .show()
            .ask()
            .is_some();
        for table in tables {
            let (fresh, committed) = (folder.join(table), spice.join(table));
            ensure!(has_run && fresh.exists(), "ngspice could not run {deck}");
            if update {
                fs::copy(&fresh, &committed)?;
            }
            outdated.extend((fs::read(fresh)? != fs::read(committed)?).then_some(*table));
        }
    }
    Ok(outdated)
}

/// `verb` is `build` or `draw`.
pub fn run(verb: &str) -> Result<ExitCode> {
    let packages = install_tools()?;
    if let outdated @ [_, ..] = &outdated_tables(verb == "draw")?[..] {
        eprintln!(
            "xtask: the decks in spice/ no longer give {}: run `cargo xtask board draw`",
            outdated.join(", ")
        );
        return Ok(ExitCode::FAILURE);
    }
    let path = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([packages.join("bin")].into_iter().chain(env::split_paths(&path)))?;
    let mut tools = Command::new(PYTHON);
    tools
        .current_dir(hardware())
        .env("PYTHONPATH", packages)
        .env("PATH", path)
        .env("PYTHONDONTWRITEBYTECODE", "1");
    shell::hand_over(tools.args(["-m", "tools", verb, "--out"]).arg(target_dir().join("board")).show())
}
