//! Which build of `lcd-rig` a command needs, and making it.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::shell::{Run, cargo, release_dir, target_dir};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    /// Hardly optimised, and without probe-rs, the emulator or the station's server. It gives the same verdicts.
    Quick,
    /// As it is installed.
    Full,
}

/// The value of `--bench`.
pub fn named_bench<'a>(words: &[&'a str]) -> Option<&'a str> {
    let given = words.windows(2).find(|pair| pair[0] == "--bench").map(|pair| pair[1]);
    given.or(words.iter().find_map(|word| word.strip_prefix("--bench=")))
}

impl Build {
    /// `default_bench` is the one that a command uses if it names none.
    fn enough_for(words: &[&str], default_bench: &str) -> Self {
        let is_enough = match words {
            []
            | ["-h" | "--help" | "help" | "-V" | "--version" | "spec" | "wiring", ..]
            | ["lot", "plan", ..] => true,
            ["qualify" | "check", ..] => {
                named_bench(words).unwrap_or(default_bench).eq_ignore_ascii_case("sim")
                    && !words.iter().any(|word| word.starts_with("--camera"))
            }
            _ => false,
        };
        if is_enough { Self::Quick } else { Self::Full }
    }

    /// Once there is a full build, it serves every command.
    pub fn for_command(words: &[&str]) -> Self {
        let default_bench = match std::env::var_os("LCD_RIG_BENCH") {
            Some(bench) => bench.to_string_lossy().into_owned(),
            None => {
                let has_file = |kind: &&str| Path::new(&format!("bench.{kind}.json")).exists();
                ["probe", "usb"].into_iter().find(has_file).unwrap_or("sim").to_owned()
            }
        };
        if Self::Full.path("lcd-rig").exists() { Self::Full } else { Self::enough_for(words, &default_bench) }
    }

    fn path(self, package: &str) -> PathBuf {
        let folder = if self == Self::Quick { target_dir().join("quick") } else { release_dir() };
        folder.join(package).with_extension(std::env::consts::EXE_EXTENSION)
    }

    /// Builds a package's binary, and returns its path.
    pub fn make(self, package: &str) -> Result<PathBuf> {
        let (binary, mut command) = (self.path(package), cargo());
        command.args(["build", "--locked", "--package", package]);
        match self {
            Self::Quick => command.args(["--profile", "quick", "--no-default-features"]),
            Self::Full => command.arg("--release"),
        };
        // Cargo's progress is worth seeing the first time, and only then.
        if binary.exists() {
            command.arg("--quiet");
        }
        command.run()?;
        ensure!(
            binary.exists(),
            "cargo did not leave {}: if it builds elsewhere, set CARGO_TARGET_DIR to that folder",
            binary.display()
        );
        Ok(binary)
    }
}

#[cfg(test)]
mod tests {
    use super::Build::{self, Full, Quick};

    #[test]
    fn only_what_needs_no_probe_server_or_speed_takes_the_quick_build() {
        for (line, default_bench, build) in [
            ("qualify acm4004c", "sim", Quick),
            ("qualify acm4004c --bench SIM", "probe", Quick),
            ("spec list", "probe", Quick),
            ("wiring wires", "usb", Quick),
            ("check --bench usb", "sim", Full),
            ("qualify acm4004c", "probe", Full),
            ("qualify acm4004c", "line-3.json", Full),
            ("qualify acm4004c --bench emu", "sim", Full),
            ("qualify --bench=line-3.json acm4004c", "sim", Full),
            ("qualify acm4004c --camera=sim", "sim", Full),
            ("audit acm4004c capture.sr", "sim", Full),
            ("lot report L1", "sim", Full),
            ("station", "sim", Full),
        ] {
            let words: Vec<_> = line.split(' ').collect();
            assert_eq!(Build::enough_for(&words, default_bench), build, "{line} on {default_bench}");
        }
    }
}
