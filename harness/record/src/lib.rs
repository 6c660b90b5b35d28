//! The record: all that one run of one unit found, and all that is needed to audit it later.
//!
//! ```
//! use lcd_rig_record::{Interval, Limit, Outcome, rules};
//!
//! // An enable pulse may need at most 230 ns, and this unit needs between 256 and 269.
//! let limit = Limit { at_most: Some(230.0), at_least: None, slowest_legal: None, assumed: false };
//! let (outcome, _reason) = rules::judge(limit, Interval::new(Some(256.0), Some(269.0)), false);
//! assert_eq!(outcome, Outcome::Fail);
//! ```

mod bench;
mod cause;
mod check;
pub mod files;
mod finding;
mod fingerprint;
mod glass;
pub mod rules;
mod subject;
#[cfg(test)]
mod tests;

use std::fmt;
use std::path::Path;

pub use bench::{BenchRecord, SupplyRecord, notice_of, simulation_notice};
pub use cause::{Cause, brief_cause};
pub use check::{Check, Interval, Limit, MeasureUnit, Outcome, Scope, SweepPoint, grouped, number, worst};
pub use finding::{Finding, FindingKind, Wired};
pub use fingerprint::Fingerprint;
pub use glass::{Dot, GlassRecord};
use jiff::Timestamp;
use lcd_rig_specs::input::{self, InputError};
use lcd_rig_specs::{Controller, Memory, Spec};
use serde::{Deserialize, Serialize};
pub use subject::{Function, Subject};

/// The format that this version writes, and the newest that it reads.
pub const RECORD_FORMAT: u32 = 1;
/// The size limit of a record's file, in bytes. Real ones are under 2 MiB.
const MAX_SIZE: u64 = 32 << 20;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u32,
    /// The spec's name.
    pub spec: String,
    pub serial: Option<String>,
    pub simulated: bool,
    pub verdict: Verdict,
    /// Why the run ended without a verdict on the module.
    pub error: Option<String>,
    pub profile: Profile,
    /// Whether marginal counted as failed.
    pub strict: bool,
    pub checks: Vec<Check>,
    pub findings: Vec<Finding>,
    pub fingerprints: Vec<Fingerprint>,
    pub bad_cells: Vec<BadCells>,
    pub shmoos: Vec<Shmoo>,
    /// What the operator saw on the glass.
    pub visual: Vec<Sighting>,
    /// What a camera saw on it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub glass: Option<GlassRecord>,
    /// Present on a retest for which the operator gave a reason.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub retest: Option<Retest>,
    /// The lot that it was made for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lot: Option<LotMark>,
    pub cost: Cost,
    pub started: Timestamp,
    pub finished: Timestamp,
    pub operator: Option<String>,
    /// Fixes all that is random in a simulated unit.
    pub seed: Option<u64>,
    /// The command of the outside model that stood in for the controllers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    pub versions: Versions,
    pub bench: BenchRecord,
    pub spec_used: Spec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Pass,
    Fail,
    Inconclusive,
    Error,
    Aborted,
}

impl Verdict {
    /// What a set of outcomes amounts to.
    pub fn of(outcomes: impl IntoIterator<Item = Outcome>) -> Self {
        match outcomes.into_iter().max() {
            Some(Outcome::Fail) => Self::Fail,
            Some(Outcome::Pass | Outcome::Marginal) => Self::Pass,
            Some(Outcome::Inconclusive | Outcome::NotTested) | None => Self::Inconclusive,
        }
    }

    /// Whether it says anything of the unit.
    pub fn is_result(self) -> bool {
        !matches!(self, Self::Error | Self::Aborted)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::Error => "error",
            Self::Aborted => "aborted",
        }
    }

    pub fn headline(self) -> &'static str {
        match self {
            Self::Pass => "PASS",
            Self::Fail => "FAIL",
            Self::Inconclusive => "INCONCLUSIVE",
            Self::Error => "BENCH ERROR",
            Self::Aborted => "INTERRUPTED",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Profile {
    #[default]
    Qualify,
    Inspect,
    /// Whether the module works. Such a record claims nothing about a datasheet.
    Check,
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Qualify => "qualify",
            Self::Inspect => "inspect",
            Self::Check => "check",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BadCells {
    pub controller: Controller,
    pub memory: Memory,
    pub addresses: Vec<u8>,
}

/// Passes over a grid of enable pulse width against something else.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Shmoo {
    pub controller: Controller,
    pub against: ShmooAxis,
    pub pulse_width_ns: Vec<f64>,
    /// How often each cell was tried.
    pub trials: u16,
    pub rows: Vec<ShmooRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ShmooAxis {
    DataSetupNs,
    SupplyMv,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShmooRow {
    pub value: f64,
    /// For each pulse width; `None` where the controller could not be recovered to try it.
    pub passed: Vec<Option<u16>>,
}

/// The operator's answer to one pattern of the visual check.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    pub pattern: String,
    pub as_expected: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Retest {
    pub reason: String,
    /// When each failed attempt that it sets aside was started.
    pub sets_aside: Vec<Timestamp>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LotMark {
    pub name: String,
    /// A hash of the lot's name, start and terms.
    pub seal: String,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cost {
    /// The unit's time on the bench, attach excluded. Modelled on a simulated bench.
    pub bench_ms: f64,
    /// The part in which a controller was busy, as the polls show it, or was powering up.
    pub module_ms: f64,
    /// The part in which the rig ran sequences.
    pub rig_ms: f64,
    pub exchanges: u64,
    pub link_bytes: u64,
    pub bus_operations: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Versions {
    pub lcd_rig: String,
    pub protocol: u8,
    /// `None` if the bench could not be opened.
    pub firmware: Option<String>,
}

impl Record {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(&input::read_text(path, MAX_SIZE)?, path)
    }

    /// `path` is for the error.
    pub fn parse(text: &str, path: &Path) -> Result<Self, InputError> {
        // A lot has thousands, so the slow reading that explains an error is only for those that have one.
        let record = match serde_json::from_str::<Self>(text) {
            Ok(record) if record.format <= RECORD_FORMAT => record,
            _ => {
                input::refuse_newer(text, path, RECORD_FORMAT).and_then(|()| input::parse_json(text, path))?
            }
        };
        record.contradiction().map_or(Ok(record), |why| {
            Err(InputError::new(
                path,
                format!("{why}: the record was damaged or edited, so restore it from a copy"),
            ))
        })
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("a record's map keys are all text") + "\n"
    }

    /// The verdict that the checks and the operator's answers amount to.
    pub fn judged(&self) -> Verdict {
        let seen = self.visual.iter().filter(|answer| !answer.as_expected).map(|_| Outcome::Fail);
        let outcomes = self.checks.iter().map(|check| match check.outcome {
            Outcome::Marginal if self.strict => Outcome::Fail,
            outcome => outcome,
        });
        Verdict::of(outcomes.chain(seen))
    }

    /// Takes the operator's answers into the verdict.
    pub fn see(&mut self, visual: Vec<Sighting>) {
        self.visual = visual;
        self.verdict = self.judged();
    }

    /// Takes in work that followed the tests of the bus, and ends now.
    pub fn add_cost(&mut self, more: Cost) {
        let Cost { bench_ms, module_ms, rig_ms, exchanges, link_bytes, bus_operations } = &mut self.cost;
        (*bench_ms, *module_ms, *rig_ms) =
            (*bench_ms + more.bench_ms, *module_ms + more.module_ms, *rig_ms + more.rig_ms);
        *exchanges += more.exchanges;
        *link_bytes += more.link_bytes;
        *bus_operations += more.bus_operations;
        self.finished = Timestamp::now();
    }

    /// What a reader must be told if no physical module was tested.
    pub fn notice(&self) -> Option<&'static str> {
        notice_of(&self.bench.kind, self.simulated)
    }

    /// The verdict in a word. A check's must not read as a pass or a failure against a datasheet.
    pub fn headline(&self) -> &'static str {
        match (self.profile, self.verdict) {
            (Profile::Check, Verdict::Pass) => "WORKS",
            (Profile::Check, Verdict::Fail) => "FAULTY",
            (_, verdict) => verdict.headline(),
        }
    }

    /// Whether an operator or a camera has judged every dot.
    pub fn glass_was_seen(&self) -> bool {
        let is_judged = |check: &Check| {
            check.id == Function::GlassDots.into() && matches!(check.outcome, Outcome::Pass | Outcome::Fail)
        };
        !self.visual.is_empty() && self.profile != Profile::Check || self.checks.iter().any(is_judged)
    }

    pub fn socket_was_empty(&self) -> bool {
        self.findings.iter().any(|finding| finding.kind == FindingKind::Absent)
    }

    /// Leaves the unit without a verdict.
    pub fn end_early(&mut self, verdict: Verdict, why: String) {
        (self.verdict, self.error) = (verdict, Some(why));
    }

    /// What is wrong with a record that says more than its contents allow.
    pub fn contradiction(&self) -> Option<&'static str> {
        if self.verdict == Verdict::Pass && (self.judged() != Verdict::Pass || !self.findings.is_empty()) {
            Some("the verdict is a pass, but the checks are not")
        } else if !self.bench.admits(self.simulated) {
            Some("`simulated` does not agree with the bench")
        } else {
            None
        }
    }
}
