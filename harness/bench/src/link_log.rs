//! A file with every exchange of a bench, and a bench that answers from such a file.
//!
//! Each line is one JSON object, and is on its way to the disk before the next request is sent.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use lcd_rig_core::protocol::{Observation, Op, Stop};
use lcd_rig_specs::input::{self, InputError};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Bench, BenchError, BenchInfo, Usage};

/// A qualification logs about a megabyte.
const MAX_SIZE: u64 = 1 << 30;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Entry {
    Opened {
        lcd_rig: String,
        protocol: u8,
        bench: Box<BenchInfo>,
    },
    NotOpened(String),
    /// The suite's own description of the run that starts.
    Run {
        job: Value,
        usage: Usage,
    },
    Exchange(Exchange),
}

#[derive(Debug, Serialize, Deserialize)]
struct Exchange {
    ops: Vec<Op>,
    #[serde(rename = "outcome")]
    reply: Reply,
    usage: Usage,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Reply {
    Answered(Vec<Observation>),
    Stopped(Stop),
    Failed(String),
}

/// An open log. A bench that is attached again goes on in the same file.
#[derive(Debug)]
pub struct LinkLog {
    file: File,
    path: PathBuf,
}

struct Logged {
    bench: Box<dyn Bench>,
    log: LinkLog,
    /// A failure to log the start of a run, for its first exchange to report.
    noted: Result<(), BenchError>,
}

impl LinkLog {
    /// Replaces an earlier log, and no other file.
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut start = Vec::new();
        if path.is_file() {
            File::open(path)?.take(9).read_to_end(&mut start)?;
        }
        if !matches!(&start[..], b"" | br#"{"opened""# | br#"{"not_ope"#) {
            return Err(io::Error::new(io::ErrorKind::AlreadyExists, "another kind of file has that name"));
        }
        Ok(Self { file: File::create(path)?, path: path.to_owned() })
    }

    fn failed(&self, error: io::Error) -> BenchError {
        BenchError::Reported(format!("the link log {} cannot be written ({error})", self.path.display()))
    }

    fn write(&self, entry: &Entry) -> Result<(), BenchError> {
        let line = serde_json::to_string(entry).expect("an entry's map keys are all text") + "\n";
        (&self.file).write_all(line.as_bytes()).map_err(|error| self.failed(error))
    }

    /// Logs the outcome of opening a bench, and all that the bench then does.
    pub fn follow(&self, opened: Result<Box<dyn Bench>, BenchError>) -> Result<Box<dyn Bench>, BenchError> {
        // The bench's own error says more than a failure to log it would.
        let bench = opened.inspect_err(|error| drop(self.write(&Entry::NotOpened(error.to_string()))))?;
        let (lcd_rig, protocol) = (env!("CARGO_PKG_VERSION").to_owned(), lcd_rig_core::frame::VERSION);
        self.write(&Entry::Opened { lcd_rig, protocol, bench: Box::new(bench.info().clone()) })?;
        let file = self.file.try_clone().map_err(|error| self.failed(error))?;
        Ok(Box::new(Logged { bench, log: Self { file, path: self.path.clone() }, noted: Ok(()) }))
    }
}

impl Bench for Logged {
    fn info(&self) -> &BenchInfo {
        self.bench.info()
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        std::mem::replace(&mut self.noted, Ok(()))?;
        let result = self.bench.exchange(ops);
        let reply = match &result {
            Ok(observations) => Reply::Answered(observations.clone()),
            Err(BenchError::Stopped(stop)) => Reply::Stopped(*stop),
            Err(error) => Reply::Failed(error.to_string()),
        };
        let logged =
            self.log.write(&Entry::Exchange(Exchange { ops: ops.to_vec(), reply, usage: self.usage() }));
        result.and_then(|observations| logged.map(|()| observations))
    }

    fn usage(&self) -> Usage {
        self.bench.usage()
    }

    fn note_run(&mut self, describe: &dyn Fn() -> Value) {
        self.noted = self.log.write(&Entry::Run { job: describe(), usage: self.usage() });
    }
}

/// Gives the answers that one run of a log got, as long as it is asked the same.
#[derive(Debug)]
pub struct Playback {
    info: BenchInfo,
    job: Value,
    usage: Usage,
    /// Each with its line in the file.
    exchanges: VecDeque<(usize, Exchange)>,
}

impl Playback {
    pub fn of_each_run(path: &Path) -> Result<Vec<Self>, InputError> {
        let (text, mut runs, mut opened) = (input::read_text(path, MAX_SIZE)?, Vec::<Self>::new(), None);
        let refusal = |number, why: String| {
            InputError::new(
                path,
                format!("line {number} is not of a link log that this version can play: {why}"),
            )
        };
        let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
        while let Some((number, line)) = lines.next() {
            match serde_json::from_str(line) {
                // A run that was killed may leave half a line.
                Err(error) if error.is_eof() && lines.peek().is_none() && !runs.is_empty() => {}
                Err(error) => return Err(refusal(number, error.to_string())),
                Ok(Entry::Opened { bench, .. }) => opened = Some(*bench),
                Ok(Entry::NotOpened(_)) => {}
                Ok(Entry::Run { job, usage }) => {
                    let info = opened
                        .clone()
                        .ok_or_else(|| refusal(number, "no bench was opened before it".to_owned()))?;
                    runs.push(Self { info, job, usage, exchanges: VecDeque::new() });
                }
                Ok(Entry::Exchange(exchange)) => {
                    if let Some(run) = runs.last_mut() {
                        run.exchanges.push_back((number, exchange));
                    }
                }
            }
        }
        Ok(runs)
    }

    /// What the suite noted when the run started.
    pub fn run(&self) -> &Value {
        &self.job
    }
}

impl Bench for Playback {
    fn info(&self) -> &BenchInfo {
        &self.info
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        let ended = || BenchError::Reported("the link log ends before the run does".to_owned());
        let (line, exchange) = self.exchanges.pop_front().ok_or_else(ended)?;
        if exchange.ops != ops {
            return Err(BenchError::Reported(format!(
                "the run asks something else than line {line} of the link log"
            )));
        }
        self.usage = exchange.usage;
        match exchange.reply {
            Reply::Answered(observations) => Ok(observations),
            Reply::Stopped(stop) => Err(BenchError::Stopped(stop)),
            Reply::Failed(message) => Err(BenchError::Reported(message)),
        }
    }

    fn usage(&self) -> Usage {
        self.usage
    }
}
