//! Scan, test, store, count.

mod rulings;

use lcd_rig_bench::{BenchError, Camera};
use lcd_rig_lot::{
    Author, Begun, Count, Disposition, GlassCheck, Index, Lot, LotFolder, StoreError, Tally, UnitHistory,
};
use lcd_rig_record::files::stable_hash;
use lcd_rig_record::{Profile, Record, Retest, Verdict, brief_cause};
use lcd_rig_specs::input::printable;
use lcd_rig_suite::{Job, Observer, glass, unsuited};

use crate::event::{Event, Question, Tested};
use crate::fixture::Fixture;
use crate::input::Input;
use crate::scan::{self, Numbering, Reading};
use crate::visual::VisualCheck;

/// So many units in a row with one cause put the socket under suspicion.
const SUSPICIOUS_RUN: usize = 3;

#[derive(Debug, thiserror::Error)]
pub enum StationError {
    #[error(transparent)]
    Store(#[from] StoreError),
    /// This bench may not test this lot.
    #[error("{0}")]
    WrongBench(String),
}

type Events = Result<Vec<Event>, StationError>;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub operator: Option<String>,
    /// Whether to ask about the glass of each unit that passes.
    pub visual: bool,
}

/// What judges the glass of each unit that passes on the bus.
#[derive(Debug)]
pub enum GlassBy {
    Nobody,
    Operator,
    Camera(Box<dyn Camera>),
}

impl GlassBy {
    /// Why this will not do for a lot with this demand, if it will not.
    fn falls_short_of(&self, demand: Option<GlassCheck>) -> Option<&'static str> {
        match (demand?, self) {
            (_, Self::Camera(_)) | (GlassCheck::Operator, Self::Operator) => None,
            (GlassCheck::Operator, _) => {
                Some("this lot demands a look at each glass, by the operator or a camera")
            }
            (GlassCheck::Camera, _) => Some("this lot demands that a camera judges each glass"),
        }
    }
}

#[derive(Debug)]
pub struct Conclusion {
    pub disposition: Disposition,
    pub reasons: Vec<String>,
}

/// A test whose record is not yet stored.
#[derive(Debug)]
struct Trial {
    begun: Begun,
    record: Record,
    reason: Option<String>,
}

#[derive(Debug, Default)]
enum State {
    #[default]
    Ready,
    Confirming {
        serial: String,
        doubt: String,
        reason: Option<String>,
    },
    Looking(Box<Trial>, VisualCheck),
}

#[derive(Debug)]
pub struct Inspection<F> {
    folder: LotFolder,
    index: Index,
    fixture: F,
    author: Author,
    glass_by: GlassBy,
    state: State,
    /// For the next scan.
    reason: Option<String>,
    numbering: Numbering,
    /// The latest cause, and the units in a row that have had it.
    run: (Option<String>, Vec<String>),
}

fn refused(why: impl AsRef<str>) -> Events {
    Ok(vec![Event::Refused(printable(why.as_ref()))])
}

impl<F: Fixture> Inspection<F> {
    pub fn open(folder: LotFolder, fixture: F, options: Options) -> Result<Self, StationError> {
        let file = fixture.file();
        if folder.terms.meter && !file.fixture().options.current_sense {
            let why = "this lot demands a current meter, and this bench has none: check --bench, and `options.current_sense` in its file";
            return Err(StationError::WrongBench(why.to_owned()));
        }
        if folder.terms.strict && file.design().is_hand_wired() {
            return Err(StationError::WrongBench(format!(
                "this lot counts a marginal unit as defective, and the uncertainty of {} makes sound units marginal: use board 2, or a lot that is not strict",
                file.design().title
            )));
        }
        if let Some(why) = lcd_rig_suite::refusal(&folder.lot.spec, Profile::Inspect, file) {
            return Err(StationError::WrongBench(why));
        }
        let author = Author {
            bench: file.bench.name().to_owned(),
            simulated: file.is_simulated(),
            station: file.station.clone(),
            operator: options.operator,
        };
        let asks = options.visual || folder.terms.glass == Some(GlassCheck::Operator);
        let mut inspection = Self {
            folder,
            index: Index::default(),
            fixture,
            author,
            glass_by: if asks { GlassBy::Operator } else { GlassBy::Nobody },
            state: State::Ready,
            reason: None,
            numbering: Numbering::new(),
            run: Default::default(),
        };
        inspection.refresh().map(|()| inspection)
    }

    /// Attaches to the bench before the first scan, so that one that cannot test this lot holds no serial.
    pub fn attach(&mut self) -> Result<(), BenchError> {
        let why = unsuited(&self.folder.lot.spec, self.fixture.bench()?.info());
        why.map_or(Ok(()), |why| Err(BenchError::Unsuited(why)))
    }

    /// Refuses one that falls short of what the lot demands.
    pub fn judge_glass_by(&mut self, glass_by: GlassBy) -> Result<(), StationError> {
        glass_by
            .falls_short_of(self.folder.terms.glass)
            .map_or(Ok(()), |why| Err(StationError::WrongBench(why.to_owned())))?;
        self.glass_by = glass_by;
        Ok(())
    }

    pub fn folder(&self) -> &LotFolder {
        &self.folder
    }

    pub fn tally(&self) -> &Tally {
        &self.index.tally
    }

    pub fn lot(&self) -> &Lot {
        &self.folder.lot
    }

    pub fn fixture(&mut self) -> &mut F {
        &mut self.fixture
    }

    #[cfg(feature = "web")]
    pub(crate) fn bench_file(&self) -> &lcd_rig_bench::BenchFile {
        self.fixture.file()
    }

    pub fn count(&self) -> Count {
        self.index.count(&self.folder.lot)
    }

    pub fn question(&self) -> Question {
        match &self.state {
            State::Ready => Question::Scan,
            State::Confirming { serial, doubt, .. } => {
                Question::Confirm { serial: serial.clone(), doubt: printable(doubt) }
            }
            State::Looking(_, check) => check.question(&self.folder.lot.spec).unwrap_or(Question::Scan),
        }
    }

    /// Takes in what other stations have stored.
    pub fn refresh(&mut self) -> Result<(), StationError> {
        self.folder.refresh(&mut self.index)?;
        let is_simulated = self.fixture.file().is_simulated();
        let (own, other) = if is_simulated { ("simulated", "real") } else { ("real", "simulated") };
        self.index.example(!is_simulated).map_or(Ok(()), |record| {
            Err(StationError::WrongBench(format!(
                "this lot has {other} units, such as {}, and this bench is {own}: check --bench, or start another lot",
                record.display()
            )))
        })
    }

    fn counted(&mut self, mut events: Vec<Event>) -> Events {
        self.refresh()?;
        events.push(Event::Counted(self.count()));
        Ok(events)
    }

    pub fn take(&mut self, input: Input, observer: &dyn Observer) -> Events {
        if matches!(&input, Input::Scan(text) if text.trim().is_empty()) {
            return Ok(Vec::new());
        }
        let mut events = Vec::new();
        match (std::mem::take(&mut self.state), &input) {
            (State::Looking(trial, check), _) => return self.hear(trial, check, &input),
            (State::Confirming { serial, reason, .. }, Input::Answer(true)) => {
                return self.test(&serial, reason, observer);
            }
            (State::Confirming { serial, .. }, input) => {
                events = refused(format!("`{serial}` was not confirmed, so it was not tested."))?;
                if *input == Input::Answer(false) {
                    return Ok(events);
                }
            }
            (State::Ready, _) => {}
        }
        self.refresh()?;
        events.extend(match input {
            Input::Scan(text) => self.scan(&text, observer),
            Input::Next => {
                self.reason = None;
                self.test(&self.numbering.next(&self.index.tally), None, observer)
            }
            Input::Reason(text) if scan::is_a_serial(&self.index.tally, &text) => refused(scan::NO_REASON),
            Input::Reason(text) => {
                self.reason = Some(text).filter(|text| !text.trim().is_empty());
                self.reason.as_ref().map_or_else(
                    || refused("Write the reason after it, as in `:reason it was not seated`."),
                    |_| Ok(Vec::new()),
                )
            }
            Input::Dead(text) => self.confirm_dead(&text),
            Input::Void(text) => self.void(&text),
            Input::Minor(text) => self.remark(&text, true),
            Input::Clean(text) => self.remark(&text, false),
            Input::Answer(_) => refused("There is no question to answer."),
            Input::Quit => Ok(Vec::new()),
            Input::Unknown => refused(Input::COMMANDS),
            Input::Garbled(why) => {
                self.reason = None;
                refused(why)
            }
        }?);
        Ok(events)
    }

    /// Tests a serial of `list`, unless that has been dealt with. No question is asked.
    pub fn take_listed(&mut self, serial: &str, list: &[String], observer: &dyn Observer) -> Events {
        let tally = &self.index.tally;
        let known = scan::known(tally, serial).map(str::to_owned);
        match known.as_ref().and_then(|known| tally.unit(known)) {
            Some(unit) if unit.standing().is_some() => {
                return Ok(vec![Event::HasResult { serial: serial.to_owned() }]);
            }
            Some(unit) if unit.is_voided() => {
                return refused(format!(
                    "`{serial}` was voided, so it is skipped. To test it, scan it at the prompt."
                ));
            }
            Some(_) => {}
            None => {
                if let Some(twin) =
                    scan::twins(tally, serial).find(|twin| !list.iter().any(|listed| listed == twin))
                {
                    return refused(format!(
                        "`{serial}` is skipped, since it differs from the earlier `{twin}` only in case. If it is another unit, scan it at the prompt."
                    ));
                }
            }
        }
        self.test(known.as_deref().unwrap_or(serial), None, observer)
    }

    fn scan(&mut self, text: &str, observer: &dyn Observer) -> Events {
        let reason = self.reason.take();
        match scan::read(&self.index.tally, &self.folder.terms, text) {
            Err(why) => refused(why),
            Ok(None) => Ok(Vec::new()),
            Ok(Some(Reading::Unit(serial))) => self.test(&serial, reason, observer),
            Ok(Some(Reading::Doubtful(serial, doubt))) => {
                self.state = State::Confirming { serial, doubt, reason };
                Ok(Vec::new())
            }
        }
    }

    fn test(&mut self, serial: &str, reason: Option<String>, observer: &dyn Observer) -> Events {
        let LotFolder { lot, terms, .. } = &self.folder;
        if let Some(why) = self.glass_by.falls_short_of(terms.glass) {
            return refused(format!("Nothing was tested: {why}."));
        }
        let earlier = self.index.tally.unit(serial).map_or(0, |unit| unit.attempts().len());
        let seed = stable_hash(&format!("{}/{serial}/{earlier}", lot.name)) >> 12;
        if let Err(error) = self.fixture.seat(&lot.spec, serial, seed) {
            return refused(error.to_string());
        }
        let job = Job {
            strict: terms.strict,
            serial: Some(serial.to_owned()),
            operator: self.author.operator.clone(),
            seed: Some(seed),
            ..Job::new(&lot.spec, Profile::Inspect)
        };
        let begun = self.folder.begin(serial, &self.author, &mut self.index)?;
        let mut trial = Box::new(Trial { begun, record: self.fixture.test(&job, observer), reason });
        let photos = match &mut self.glass_by {
            GlassBy::Operator if glass::is_worth_a_look(&trial.record) => {
                return self.show(trial, VisualCheck::default());
            }
            GlassBy::Camera(camera) if trial.record.verdict.is_result() => match self.fixture.bench() {
                Ok(bench) => glass::look(&mut trial.record, bench, &mut **camera, observer),
                Err(error) => {
                    trial.record.end_early(Verdict::Error, error.to_string());
                    None
                }
            },
            _ => None,
        };
        // The record matters more than its photographs, so it is stored whatever becomes of them.
        let kept =
            photos.map_or(Ok(()), |photos| self.folder.store_photographs(&mut trial.record, photos.files()));
        let bench_failed = trial.record.verdict == Verdict::Error && !trial.record.socket_was_empty();
        let mut events = self.store(*trial, bench_failed)?;
        events.extend(
            kept.err()
                .map(|error| Event::Refused(printable(&format!("The photographs were not kept: {error}.")))),
        );
        Ok(events)
    }

    fn show(&mut self, trial: Box<Trial>, check: VisualCheck) -> Events {
        let shown = self.fixture.bench().and_then(|bench| check.show(bench, &self.folder.lot.spec));
        if shown.is_err() || check.pattern().is_none() {
            return self.end_look(*trial, check, shown.err());
        }
        self.state = State::Looking(trial, check);
        Ok(Vec::new())
    }

    fn hear(&mut self, trial: Box<Trial>, mut check: VisualCheck, input: &Input) -> Events {
        match input {
            _ if check.hear(input) => {}
            Input::Quit => {
                let failure = self.fixture.bench().and_then(glass::switch_off).err();
                return self.end_look(*trial, check, failure);
            }
            _ => {
                self.state = State::Looking(trial, check);
                return refused(VisualCheck::YES_OR_NO);
            }
        }
        self.show(trial, check)
    }

    fn end_look(&mut self, mut trial: Trial, check: VisualCheck, failure: Option<BenchError>) -> Events {
        check.enter_in(&mut trial.record, failure.as_ref());
        self.store(trial, failure.is_some())
    }

    /// Call this at least once a second while the operator thinks, or the rig switches the glass off.
    pub fn idle(&mut self) -> Events {
        if matches!(self.state, State::Looking(..))
            && let Err(error) = self.fixture.bench().and_then(glass::keep_showing)
            && let State::Looking(trial, check) = std::mem::take(&mut self.state)
        {
            return self.end_look(*trial, check, Some(error));
        }
        Ok(Vec::new())
    }

    fn store(&mut self, Trial { begun, mut record, reason }: Trial, bench_failed: bool) -> Events {
        if bench_failed {
            self.fixture.detach();
        }
        let serial = record.serial.clone().unwrap_or_default();
        let standing = |index: &Index| Some(index.tally.unit(&serial)?.standing()?.verdict);
        let (is_retest, had_reason) = (standing(&self.index).is_some(), reason.is_some());
        let sets_aside =
            self.index.tally.unit(&serial).map(|unit| unit.failures_retried_by(&record)).unwrap_or_default();
        if record.verdict.is_result() && !sets_aside.is_empty() {
            record.retest = reason.map(|reason| Retest { reason, sets_aside });
        }
        self.folder.end(begun, &record, &mut self.index)?;
        let suspicion = self.follow_run(&serial, &record);
        let may_be_dead = self.index.tally.unit(&serial).is_some_and(UnitHistory::may_be_dead);
        let tested = Tested {
            may_be_dead,
            counts_as: standing(&self.index),
            record,
            is_retest,
            had_reason,
            bench_failed,
        };
        self.counted([Event::Tested(Box::new(tested))].into_iter().chain(suspicion).collect())
    }

    fn follow_run(&mut self, serial: &str, record: &Record) -> Option<Event> {
        // A failure of the bench says nothing of the socket.
        if !record.verdict.is_result() && !record.socket_was_empty() {
            return None;
        }
        let cause = brief_cause(record);
        if cause != self.run.0 {
            self.run = (cause.clone(), Vec::new());
        }
        let (cause, units) = (cause?, &mut self.run.1);
        if units.iter().any(|unit| unit == serial) {
            return None;
        }
        units.push(serial.to_owned());
        units
            .len()
            .is_multiple_of(SUSPICIOUS_RUN)
            .then_some(Event::SuspectSocket { cause, units: units.len() })
    }

    /// Give [`Input::Quit`] first, so that a unit whose glass is being looked at is stored.
    pub fn conclude(&mut self) -> Result<Conclusion, StationError> {
        self.refresh()?;
        let lot = &self.folder.lot;
        if self.count().decide(&lot.plan).0 == Disposition::Incomplete {
            return Ok(Conclusion { disposition: Disposition::Incomplete, reasons: self.index.reasons(lot) });
        }
        let report = self.folder.decide()?;
        Ok(Conclusion { disposition: report.disposition, reasons: report.reasons() })
    }
}
