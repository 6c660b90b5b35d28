//! A lot's records, boiled down one at a time, so that ten thousand of them fit in memory.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use lcd_rig_record::{Cause, Check, Outcome, Record, Scope, Subject, Verdict, brief_cause};

use crate::count::Count;
use crate::note::{Note, Statement};
use crate::report::{CheckResult, Digest, LotReport, Untested, Voided};
use crate::statistics;
use crate::tally::Tally;
use crate::terms::{Lot, Terms};

/// The family's 190 to 350 kHz, with room for the measurement.
const FAMILY_OSCILLATOR_KHZ: std::ops::Range<f64> = 185.0..360.0;

#[derive(Debug)]
pub struct Collector {
    report: LotReport,
    tally: Tally,
    columns: BTreeMap<(Subject, Scope), u16>,
    /// Each check that some attempt left out, with the reason.
    omissions: Vec<(Subject, String)>,
    /// Each serial's attempts, with the indices of their omissions.
    attempts: BTreeMap<String, Vec<(Digest, BTreeSet<u16>)>>,
    has_simulated_rejection: bool,
}

fn index_in<T: PartialEq>(known: &mut Vec<T>, item: T) -> u16 {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    }) as u16
}

impl Collector {
    pub fn new(lot: Lot) -> Self {
        Self::on_terms(lot, Terms::default())
    }

    pub(crate) fn on_terms(lot: Lot, terms: Terms) -> Self {
        let (disposition, why) = Count::default().decide(&lot.plan);
        let mut tally = Tally::default();
        tally.minor_plan = terms.minor_plan(&lot.plan);
        let report = LotReport {
            lot,
            terms,
            count: Count::default(),
            disposition,
            why,
            benches: BTreeSet::new(),
            simulated: false,
            unreadable: Vec::new(),
            parameters: Vec::new(),
            without_values: Vec::new(),
            comparison: None,
            columns: Vec::new(),
            units: Vec::new(),
            unresolved: Vec::new(),
            voided: Vec::new(),
            untested: Vec::new(),
            outliers: Vec::new(),
            traits: Vec::new(),
            tick_ns: 0.0,
        };
        Self {
            report,
            tally,
            columns: BTreeMap::new(),
            omissions: Vec::new(),
            attempts: BTreeMap::new(),
            has_simulated_rejection: false,
        }
    }

    pub fn add_unreadable(&mut self, problem: String) {
        self.report.unreadable.push(problem);
    }

    fn keep(&mut self, digest: Digest, omissions: BTreeSet<u16>) {
        let attempts = self.attempts.entry(digest.serial.clone()).or_default();
        if !attempts
            .iter()
            .any(|(other, _)| (other.started, other.verdict) == (digest.started, digest.verdict))
        {
            attempts.push((digest, omissions));
        }
    }

    /// The same record twice, as copying folders together can leave it, counts once.
    pub fn add(&mut self, record: &Record) {
        self.tally.add_record(record);
        self.report.tick_ns = self.report.tick_ns.max(record.bench.tick_ns.unwrap_or_default());
        let made = record
            .checks
            .iter()
            .filter(|check| check.outcome != Outcome::NotTested || check.measured.is_some());
        let digest = Digest {
            cause: brief_cause(record),
            first_cause: Cause::of(record),
            record: (record.verdict != Verdict::Pass).then(|| abridged(record)),
            marginal: record.checks.iter().map(|check| check.outcome).max() == Some(Outcome::Marginal),
            glass_seen: record.glass_was_seen(),
            bench_ms: record.cost.bench_ms,
            bench: record.bench.kind.clone(),
            simulated: record.simulated,
            station: record.bench.station.clone().unwrap_or_default(),
            operator: record.operator.clone().unwrap_or_default(),
            reasons: record.retest.iter().map(|retest| retest.reason.clone()).collect(),
            cells: made
                .map(|check| CheckResult {
                    column: self.column(check),
                    outcome: check.outcome,
                    measured: check.measured,
                })
                .collect(),
            // A fault disturbs the fingerprint, and is reported as itself.
            traits: traits(record)
                .filter(|_| record.findings.is_empty())
                .map(|text| index_in(&mut self.report.traits, text))
                .collect(),
            ..empty_digest(record.serial.as_deref().unwrap_or_default(), record.verdict, record.started)
        };
        let omitted = record
            .checks
            .iter()
            .filter(|check| check.outcome == Outcome::NotTested && record.verdict == Verdict::Pass);
        let omissions = omitted
            .map(|check| index_in(&mut self.omissions, (check.id, check.reason.clone().unwrap_or_default())))
            .collect();
        self.keep(digest, omissions);
    }

    pub(crate) fn add_note(&mut self, note: &Note) {
        self.tally.add_note(note);
        self.has_simulated_rejection |= note.simulated && note.says.is_rejection();
        let (verdict, cause, by) = match (&note.says, &note.by) {
            (Statement::Scan, Some(by)) => (Verdict::Aborted, None, by),
            (Statement::Dead, Some(by)) => (Verdict::Fail, Some(Cause::Dead), by),
            _ => return,
        };
        let digest = Digest {
            cause: cause.map(|cause| cause.to_string()),
            first_cause: cause,
            bench: by.bench.clone(),
            simulated: note.simulated,
            station: by.station.clone().unwrap_or_default(),
            operator: by.operator.clone().unwrap_or_default(),
            ..empty_digest(&note.serial, verdict, note.written)
        };
        self.keep(digest, BTreeSet::new());
    }

    fn column(&mut self, check: &Check) -> u16 {
        let columns = &mut self.report.columns;
        *self.columns.entry((check.id, check.scope())).or_insert_with(|| {
            columns.push(Check {
                unit: check.unit,
                limit: check.limit,
                ..Check::new(check.id, check.scope())
            });
            columns.len() as u16 - 1
        })
    }

    pub fn finish(self) -> LotReport {
        let Self { mut report, tally, omissions, mut attempts, has_simulated_rejection, .. } = self;
        report.count = tally.count(&report.lot.plan, report.unreadable.len());
        (report.disposition, report.why) = report.count.decide(&report.lot.plan);
        // A file that cannot be read is named by itself.
        if let Some(missing) = tally.missing_files(&report.lot.plan).filter(|_| report.unreadable.is_empty())
        {
            report.why = format!("{} {missing}", report.why);
        }

        // A trial on a simulated bench that gave no result does not make real units simulated.
        let tried = || attempts.values().flatten().map(|(digest, _)| digest);
        let telling = tried().filter(|digest| digest.verdict.is_result() || report.count.inspected == 0);
        report.simulated = telling.clone().any(|digest| digest.simulated);
        report.benches = telling.map(|digest| digest.bench.clone()).collect();
        // A rejection outlasts its records.
        if report.benches.is_empty() && has_simulated_rejection {
            report.benches.insert("sim".to_owned());
        }

        // The attempt that started at this time, or else the last, with what is known of the others.
        let mut take = |serial: &str, started: Option<Timestamp>| {
            let mut all = attempts.remove(serial)?;
            all.sort_by_key(|(digest, _)| digest.started);
            let (count, reasons) =
                (all.len(), all.iter().flat_map(|(digest, _)| digest.reasons.clone()).collect());
            let first_failure = all
                .iter()
                .find(|(digest, _)| digest.verdict == Verdict::Fail)
                .and_then(|(digest, _)| digest.cause.clone());
            let (digest, omitted) = all
                .into_iter()
                .rfind(|(digest, _)| started.is_none_or(|started| started == digest.started))?;
            Some((Digest { attempts: count, reasons, first_failure, ..digest }, omitted))
        };
        let mut untested = BTreeMap::<u16, usize>::new();
        for (serial, standing) in tally.ranked() {
            let started = tally.unit(serial).map(|unit| unit.attempts()[standing.attempt].started);
            if let Some((digest, omitted)) = take(serial, started) {
                omitted.into_iter().for_each(|omission| *untested.entry(omission).or_default() += 1);
                let minor_defects = tally.minor_defects_of(serial);
                report.units.push(Digest { minor_defects, ..digest });
            }
        }
        report.unresolved = tally.unresolved().filter_map(|serial| Some(take(serial, None)?.0)).collect();
        let voided = tally.units().filter(|(_, unit)| !unit.void_reasons.is_empty());
        report.voided = voided
            .map(|(serial, unit)| Voided {
                serial: serial.to_owned(),
                reason: unit.void_reasons.join("; "),
                came_back: !unit.is_voided(),
            })
            .collect();
        let untested = untested.into_iter().map(|(omission, units)| {
            let (id, reason) = omissions[usize::from(omission)].clone();
            Untested { id, reason, units }
        });
        report.untested = untested.collect();
        report.untested.sort_by_key(|untested| untested.id);
        (report.parameters, report.without_values) = statistics::parameters(&report);
        report.outliers = statistics::outliers(&report);
        report
    }
}

/// An attempt of which nothing else is known.
fn empty_digest(serial: &str, verdict: Verdict, started: Timestamp) -> Digest {
    Digest {
        serial: serial.to_owned(),
        verdict,
        started,
        cause: None,
        first_cause: None,
        record: None,
        marginal: false,
        glass_seen: false,
        bench_ms: 0.0,
        bench: String::new(),
        simulated: false,
        station: String::new(),
        operator: String::new(),
        attempts: 1,
        reasons: Vec::new(),
        first_failure: None,
        minor_defects: Vec::new(),
        cells: Vec::new(),
        traits: BTreeSet::new(),
    }
}

fn abridged(record: &Record) -> Box<Record> {
    let telling = record.checks.iter().filter(|check| check.outcome > Outcome::Pass);
    let checks = telling.map(|check| Check { sweep: Vec::new(), ..check.clone() }).collect();
    Box::new(Record { checks, shmoos: Vec::new(), fingerprints: Vec::new(), ..record.clone() })
}

fn traits(record: &Record) -> impl Iterator<Item = String> {
    record.fingerprints.iter().flat_map(|print| {
        let clock = print.oscillator_khz.map(|khz| match khz {
            _ if FAMILY_OSCILLATOR_KHZ.contains(&khz) => "clock = within the family's range".to_owned(),
            _ if khz < FAMILY_OSCILLATOR_KHZ.start => "clock = slower than the family's".to_owned(),
            _ => "clock = faster than the family's".to_owned(),
        });
        print.traits.iter().map(|(name, value)| format!("{name} = {value}")).chain(clock)
    })
}
