//! Running other programs.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub fn target_dir() -> PathBuf {
    let chosen = env::var_os("CARGO_TARGET_DIR").and_then(|dir| std::path::absolute(dir).ok());
    chosen.unwrap_or_else(|| root().join("target"))
}

pub fn release_dir() -> PathBuf {
    target_dir().join("release")
}

/// A program that is to build something. `cargo run` tells xtask about its own package in variables
/// that some build scripts watch, so passing those on would rebuild them at every turn.
pub fn builder(program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new(program);
    let own = |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(own)) {
        command.env_remove(name);
    }
    command
}

/// The cargo that runs xtask, in the workspace.
pub fn cargo() -> Command {
    let mut command = builder(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root()).env("CARGO_TARGET_DIR", target_dir());
    command
}

pub trait Run {
    fn line(&self) -> String;
    fn show(&mut self) -> &mut Self;
    /// Its output goes to standard error, which keeps standard output for `--json`.
    fn run(&mut self) -> Result<()>;
    /// Its standard output, if it succeeds. Says nothing otherwise.
    fn ask(&mut self) -> Option<String>;
}

impl Run for Command {
    fn line(&self) -> String {
        let program = Path::new(self.get_program()).file_name().unwrap_or_default();
        [program]
            .into_iter()
            .chain(self.get_args())
            .map(|word| word.to_string_lossy())
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn show(&mut self) -> &mut Self {
        eprintln!("xtask: {}", self.line());
        self
    }

    fn run(&mut self) -> Result<()> {
        if !self.get_args().any(|argument| argument == "test" || argument == "nextest") {
            self.stdout(std::io::stderr());
        }
        let status = self
            .stdin(Stdio::null())
            .status()
            .with_context(|| format!("`{}` could not be started", self.line()))?;
        ensure!(status.success(), "`{}` failed ({status})", self.line());
        Ok(())
    }

    fn ask(&mut self) -> Option<String> {
        let output = self.stdin(Stdio::null()).output().ok().filter(|output| output.status.success())?;
        Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
    }
}

/// Becomes the program, so that signals and the exit code are its own.
#[cfg(unix)]
pub fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let error = std::os::unix::process::CommandExt::exec(command);
    Err(error).with_context(|| format!("`{}` could not be started", command.line()))
}

#[cfg(not(unix))]
pub fn hand_over(command: &mut Command) -> Result<ExitCode> {
    let status = command.status().with_context(|| format!("`{}` could not be started", command.line()))?;
    Ok(ExitCode::from(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(130)))
}
