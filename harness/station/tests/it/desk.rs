//! A station whose units do as the test says.

use std::fs;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::LazyLock;

use jiff::Timestamp;
use lcd_rig_bench::{Bench, BenchError, BenchFile, BenchKind};
use lcd_rig_lot::{LOT_FORMAT, Lot, LotFolder, Plan, Terms};
use lcd_rig_record::{Check, Finding, FindingKind, Function, Outcome, Profile, Record, Scope, Verdict};
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::InputError;
use lcd_rig_station::{Fixture, Input, Inspection, Options};
use lcd_rig_suite::{Job, Observer, Unobserved};

static SPEC: LazyLock<Spec> = LazyLock::new(|| lcd_rig_specs::load("acm1602u").unwrap());

/// What comes of a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Pass,
    Fail,
    Inconclusive,
    EmptySocket,
    BenchError,
    /// The process dies while it tests.
    Killed,
}

struct Scripted(BenchFile, Fate);

fn no_bench() -> BenchError {
    BenchError::Model("there is no bench".to_owned())
}

impl Fixture for Scripted {
    fn file(&self) -> &BenchFile {
        &self.0
    }

    fn seat(&mut self, _: &Spec, _: &str, _: u64) -> Result<(), InputError> {
        Ok(())
    }

    fn bench(&mut self) -> Result<&mut dyn Bench, BenchError> {
        Err(no_bench())
    }

    fn detach(&mut self) {}

    fn test(&mut self, job: &Job, _: &dyn Observer) -> Record {
        assert_eq!(job.profile, Profile::Inspect);
        let broken = Record { checks: Vec::new(), ..job.unopened(&self.0, no_bench()) };
        let outcome = match self.1 {
            Fate::Pass => Outcome::Pass,
            Fate::Fail => Outcome::Fail,
            Fate::Inconclusive => Outcome::Inconclusive,
            Fate::EmptySocket => {
                return Record { findings: vec![Finding::new(FindingKind::Absent, String::new())], ..broken };
            }
            Fate::BenchError => return broken,
            Fate::Killed => panic::resume_unwind(Box::new(())),
        };
        let checks = vec![Check { outcome, ..Check::new(Function::Wiring.into(), Scope::default()) }];
        Record { checks, verdict: Verdict::of([outcome]), error: None, ..broken }
    }
}

pub fn start(out: &Path, plan: Plan) -> LotFolder {
    let lot = Lot {
        format: LOT_FORMAT,
        name: "L".to_owned(),
        supplier: None,
        started: Timestamp::now(),
        plan,
        severity_reason: String::new(),
        spec: SPEC.clone(),
    };
    LotFolder::create(out, lot, Terms::default()).unwrap()
}

/// Copies what one lot's folder has and another's lacks.
pub fn copy(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target);
        } else if !target.exists() {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

pub struct Desk<'a> {
    out: &'a Path,
    inspection: Inspection<Scripted>,
}

impl<'a> Desk<'a> {
    pub fn open(out: &'a Path) -> Self {
        let fixture = Scripted(BenchFile::standard(BenchKind::Sim), Fate::Pass);
        Self {
            out,
            inspection: Inspection::open(LotFolder::open(out, "L").unwrap(), fixture, Options::default())
                .unwrap(),
        }
    }

    /// A station that is killed is started again.
    pub fn enter(&mut self, line: &str, fate: Fate) {
        self.inspection.fixture().1 = fate;
        let taken = panic::catch_unwind(AssertUnwindSafe(|| {
            self.inspection.take(Input::from_line(line), &Unobserved)
        }));
        match taken {
            Ok(events) => drop(events.unwrap()),
            Err(killed) if killed.is::<()>() => *self = Self::open(self.out),
            Err(other) => panic::resume_unwind(other),
        }
    }

    pub fn conclude(&mut self) -> lcd_rig_lot::Disposition {
        self.inspection.conclude().unwrap().disposition
    }
}
