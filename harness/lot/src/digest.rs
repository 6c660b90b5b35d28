//! A lot's records, boiled down one at a time, so that ten thousand of them fit in memory.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use lcd_rig_record::{Check, Interval, Outcome, Record, Scope, Subject, Verdict};
use serde::Serialize;

use crate::statistics::{self, Outlier, Parameter};
use crate::{Attempt, Comparison, Count, Disposition, Lot, Standing};

/// The family's 190 to 350 kHz, with room for the measurement.
const FAMILY_OSCILLATOR_KHZ: std::ops::Range<f64> = 185.0..360.0;

/// One check of one unit. `column` indexes [`LotReport::columns`].
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub column: u16,
    pub outcome: Outcome,
    pub measured: Option<Interval>,
}

impl Cell {
    /// The middle of the interval, or its one closed end.
    pub fn value(&self) -> Option<f64> {
        self.measured.and_then(|measured| measured.middle().or(measured.high).or(measured.low))
    }
}

/// The attempt that decides a unit.
#[derive(Clone, Debug)]
pub struct Digest {
    pub serial: String,
    pub verdict: Verdict,
    pub cause: Option<String>,
    /// Of a unit that did not pass, without the checks that did.
    pub record: Option<Box<Record>>,
    pub started: Timestamp,
    pub bench_ms: f64,
    pub station: String,
    pub operator: String,
    pub attempts: usize,
    /// The reasons given for retests.
    pub reasons: Vec<String>,
    pub cells: Vec<Cell>,
    /// Each controller's traits, as in "status_order = high_nibble_first".
    pub traits: BTreeSet<u16>,
}

#[derive(Debug)]
pub struct Collector {
    report: LotReport,
    columns: BTreeMap<(Subject, Scope), u16>,
    attempts: BTreeMap<String, Vec<(Attempt, Digest)>>,
}

#[derive(Debug)]
pub struct LotReport {
    pub lot: Lot,
    pub count: Count,
    pub disposition: Disposition,
    pub why: String,
    /// The kinds of bench that gave results.
    pub benches: BTreeSet<String>,
    /// Each file that could not be counted, with the reason.
    pub unreadable: Vec<String>,
    pub parameters: Vec<Parameter>,
    pub comparison: Option<Comparison>,
    /// One check of each kind, for its id, scope, unit and limit.
    pub columns: Vec<Check>,
    pub traits: Vec<String>,
    /// In the order of their first results.
    pub units: Vec<Digest>,
    pub outliers: Vec<Outlier>,
    pub tick_ns: f64,
}

impl Collector {
    pub fn new(lot: Lot) -> Self {
        let report = LotReport {
            lot,
            count: Count::default(),
            disposition: Disposition::Incomplete,
            why: String::new(),
            benches: BTreeSet::new(),
            unreadable: Vec::new(),
            parameters: Vec::new(),
            comparison: None,
            columns: Vec::new(),
            traits: Vec::new(),
            units: Vec::new(),
            outliers: Vec::new(),
            tick_ns: 0.0,
        };
        Self { report, columns: BTreeMap::new(), attempts: BTreeMap::new() }
    }

    pub fn add_unreadable(&mut self, problem: String) {
        self.report.unreadable.push(problem);
    }

    /// The same record twice, as copying folders together can leave it, counts once.
    pub fn add(&mut self, record: &Record) {
        let (serial, attempt) = (record.serial.clone().unwrap_or_default(), Attempt::from(record));
        if self.attempts.get(&serial).is_some_and(|known| known.iter().any(|(other, _)| *other == attempt)) {
            return;
        }
        self.report.benches.insert(record.bench.kind.clone());
        self.report.tick_ns = self.report.tick_ns.max(record.bench.tick_ns.unwrap_or_default());
        let made = record
            .checks
            .iter()
            .filter(|check| check.outcome != Outcome::NotTested || check.measured.is_some());
        let digest = Digest {
            serial: serial.clone(),
            verdict: record.verdict,
            cause: lcd_rig_record::brief_cause(record),
            record: (record.verdict != Verdict::Pass).then(|| abridged(record)),
            started: record.started,
            bench_ms: record.cost.bench_ms,
            station: record.bench.station.clone().unwrap_or_default(),
            operator: record.operator.clone().unwrap_or_default(),
            attempts: 1,
            reasons: record.retest.iter().map(|retest| retest.reason.clone()).collect(),
            cells: made
                .map(|check| Cell {
                    column: self.column(check),
                    outcome: check.outcome,
                    measured: check.measured,
                })
                .collect(),
            // A fault disturbs the fingerprint, and is reported as itself.
            traits: traits(record)
                .filter(|_| record.findings.is_empty())
                .map(|text| self.trait_index(text))
                .collect(),
        };
        self.attempts.entry(serial).or_default().push((attempt, digest));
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

    fn trait_index(&mut self, text: String) -> u16 {
        let traits = &mut self.report.traits;
        traits.iter().position(|known| *known == text).unwrap_or_else(|| {
            traits.push(text);
            traits.len() - 1
        }) as u16
    }

    pub fn finish(self) -> LotReport {
        let mut report = self.report;
        let decide = |attempts: Vec<(Attempt, Digest)>| {
            let (attempts, mut digests): (Vec<_>, Vec<_>) = attempts.into_iter().unzip();
            let standing = Standing::of(&attempts)?;
            let reasons = digests.iter().flat_map(|digest| digest.reasons.clone()).collect();
            Some((
                standing,
                Digest { attempts: attempts.len(), reasons, ..digests.swap_remove(standing.attempt) },
            ))
        };
        let mut units: Vec<_> = self.attempts.into_values().filter_map(decide).collect();
        units.sort_by_key(|(standing, _)| standing.since);
        report.count = Count::new(
            &report.lot.plan,
            units.iter().map(|(standing, _)| *standing),
            report.unreadable.len(),
        );
        (report.disposition, report.why) = report.count.decide(&report.lot.plan);
        report.units = units.into_iter().map(|(_, digest)| digest).collect();
        report.parameters = statistics::parameters(&report);
        report.outliers = statistics::outliers(&report);
        report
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
            _ if FAMILY_OSCILLATOR_KHZ.contains(&khz) => "oscillator = within the family's range".to_owned(),
            _ if khz < FAMILY_OSCILLATOR_KHZ.start => "oscillator = slower than the family's".to_owned(),
            _ => "oscillator = faster than the family's".to_owned(),
        });
        print.traits.iter().map(|(name, value)| format!("{name} = {value}")).chain(clock)
    })
}

/// What `lot report --json` prints.
#[derive(Debug, Serialize)]
pub struct LotSummary<'a> {
    lot: &'a str,
    spec: &'a str,
    supplier: Option<&'a str>,
    simulated: bool,
    disposition: Disposition,
    reason: &'a str,
    inspected: u64,
    defective: u64,
    inconclusive: u64,
    defective_in_sample: u64,
    plan: &'a crate::Plan,
    outliers: Vec<&'a str>,
    odd_fingerprints: Vec<&'a str>,
    unreadable: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    against: Option<&'a Comparison>,
}

impl LotReport {
    pub fn is_simulated(&self) -> bool {
        self.notice().is_some()
    }

    /// What a reader must be told if the units were simulated.
    pub fn notice(&self) -> Option<&'static str> {
        self.benches.iter().rev().find_map(|kind| lcd_rig_record::simulation_notice(kind))
    }

    /// The serials of the units that pass and lie far from the rest.
    pub fn outlier_serials(&self) -> Vec<&str> {
        let units: BTreeSet<_> = self.outliers.iter().map(|outlier| outlier.unit).collect();
        units.into_iter().map(|unit| self.units[unit].serial.as_str()).collect()
    }

    /// How many units show each trait, and how many have a fingerprint at all.
    pub(crate) fn trait_counts(&self) -> (BTreeMap<&str, usize>, usize) {
        let mut counts = BTreeMap::new();
        for index in self.units.iter().flat_map(|unit| &unit.traits) {
            *counts.entry(self.traits[usize::from(*index)].as_str()).or_default() += 1;
        }
        (counts, self.units.iter().filter(|unit| !unit.traits.is_empty()).count())
    }

    /// Each unit that has traits which at most half of the lot shares, with those traits.
    pub fn odd_fingerprints(&self) -> Vec<(&str, String)> {
        let (counts, total) = self.trait_counts();
        let odd = |unit: &Digest| {
            let traits = unit.traits.iter().map(|index| self.traits[usize::from(*index)].as_str());
            traits.filter(|text| counts[text] * 2 <= total).collect::<Vec<_>>().join("; ")
        };
        self.units
            .iter()
            .map(|unit| (unit.serial.as_str(), odd(unit)))
            .filter(|(_, odd)| !odd.is_empty())
            .collect()
    }

    /// How many defective units have each cause, the commonest first.
    pub fn causes(&self) -> Vec<(&str, usize)> {
        let mut counts = BTreeMap::new();
        for unit in self.units.iter().filter(|unit| unit.verdict == Verdict::Fail) {
            *counts.entry(unit.cause.as_deref().unwrap_or("unknown")).or_default() += 1;
        }
        let mut causes: Vec<_> = counts.into_iter().collect();
        causes.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        causes
    }

    /// The disposition's reason, then all else that a reader should act on.
    pub fn reasons(&self) -> Vec<String> {
        let (outliers, odd) = (self.outlier_serials().len(), self.odd_fingerprints().len());
        let notes = [
            (outliers > 0).then(|| format!("Units that pass but lie far from the rest: {outliers}.")),
            (odd > 0).then(|| {
                format!(
                    "Units whose fingerprint differs from the rest, which suggests another controller: {odd}."
                )
            }),
        ];
        let compared = self.comparison.iter().flat_map(Comparison::sentences);
        [self.why.clone()]
            .into_iter()
            .chain(self.unreadable.iter().take(20).cloned())
            .chain(notes.into_iter().flatten())
            .chain(compared)
            .collect()
    }

    pub fn summary(&self) -> LotSummary<'_> {
        LotSummary {
            lot: &self.lot.name,
            spec: &self.lot.spec.name,
            supplier: self.lot.supplier.as_deref(),
            simulated: self.is_simulated(),
            disposition: self.disposition,
            reason: &self.why,
            inspected: self.count.inspected,
            defective: self.count.defective,
            inconclusive: self.count.inconclusive,
            defective_in_sample: self.count.defective_in_sample,
            plan: &self.lot.plan,
            outliers: self.outlier_serials(),
            odd_fingerprints: self.odd_fingerprints().into_iter().map(|(serial, _)| serial).collect(),
            unreadable: &self.unreadable,
            against: self.comparison.as_ref(),
        }
    }
}
