//! Exit codes, and the errors that lead to them.

use std::io;
use std::path::Path;
use std::process::ExitCode;

use lcd_rig_bench::BenchError;
use lcd_rig_lot::{StartError, StoreError};
use lcd_rig_record::Verdict;
use lcd_rig_specs::input::{InputError, printable};
use lcd_rig_station::StationError;

use crate::console::{self, BAD};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Pass = 0,
    Fail = 1,
    BadInput = 2,
    BenchError = 3,
    Undecided = 4,
    Interrupted = 130,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Pass => Self::Pass,
            Verdict::Fail => Self::Fail,
            Verdict::Inconclusive => Self::Undecided,
            Verdict::Error => Self::BenchError,
            Verdict::Aborted => Self::Interrupted,
        }
    }
}

/// Why a command could not do its work.
#[derive(Debug)]
pub struct Failure {
    exit: Exit,
    /// Safe to print.
    message: String,
}

pub type CommandResult = Result<Exit, Failure>;

impl Failure {
    pub fn new(exit: Exit, message: impl AsRef<str>) -> Self {
        Self { exit, message: printable(message.as_ref()) }
    }

    pub fn usage(message: impl AsRef<str>) -> Self {
        Self::new(Exit::BadInput, message)
    }

    /// A path that cannot be one is bad input; a disk that refuses is the bench's fault.
    pub fn writing(path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::*;
        let (exit, fix) = match error.kind() {
            NotFound | NotADirectory | IsADirectory | AlreadyExists | InvalidFilename | InvalidInput => {
                (Exit::BadInput, "check the path")
            }
            StorageFull | QuotaExceeded | FileTooLarge => (Exit::BenchError, "free some space"),
            _ => (Exit::BenchError, "check that the folder can be written to"),
        };
        Self::new(exit, format!("{} cannot be written ({error}): {fix}", path.display()))
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self { exit: Exit::BadInput, message: error.to_string() }
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::Input(error) => error.into(),
            StoreError::Write { path, error } => Self::writing(&path, &error),
        }
    }
}

impl From<StartError> for Failure {
    fn from(error: StartError) -> Self {
        match error {
            StartError::Store(error) => error.into(),
            StartError::Refused(why) => Self::usage(why),
        }
    }
}

impl From<StationError> for Failure {
    fn from(error: StationError) -> Self {
        match error {
            StationError::Store(error) => error.into(),
            StationError::WrongBench(why) => Self::usage(why),
        }
    }
}

impl From<BenchError> for Failure {
    fn from(error: BenchError) -> Self {
        Self::new(Exit::BenchError, error.to_string())
    }
}

pub fn report(Failure { exit, message }: Failure) -> Exit {
    message.lines().for_each(|line| note!("{BAD}error:{BAD:#} {line}"));
    console::json(&serde_json::json!({ "error": message, "exit": exit as u8 }));
    exit
}
