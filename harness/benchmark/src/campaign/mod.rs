//! The fault campaigns: seeded random units over every built-in spec, on a bench with the uncertainty
//! of a real board that nobody has measured.

pub mod defects;
pub mod units;

use std::fmt;

use lcd_rig_bench::{BenchFile, BenchKind, Budget};
use lcd_rig_core::fixture::Revision;
use lcd_rig_record::{Finding, Function, Outcome, Profile, Record, Subject, Verdict};
use lcd_rig_sim::{Fault, Unit};
use lcd_rig_specs::{Nanos, Spec};
use lcd_rig_suite::Job;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::IteratorRandom;
use serde_json::Value;

use self::defects::Cause;
use crate::{in_parallel, simulate_job};

const SEVERAL: [(&str, usize); 2] = [("two at once", 2), ("three at once", 3)];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub kind: &'static str,
    pub units: u32,
    /// A faulty unit that passed, or a healthy one that failed.
    pub wrong: u32,
    /// Units that got neither a pass nor a failure.
    pub inconclusive: u32,
    /// Units for which a cause that was planted is named.
    pub diagnosed: u32,
    /// Units for which a cause is named that was not planted.
    pub misnamed: u32,
}

#[derive(Clone, Debug)]
pub struct Campaign {
    pub healthy: Row,
    pub faulty: Vec<Row>,
    /// Each unit that was misjudged, left undecided, or given a wrong cause or none, with its seed and its unit file.
    pub misses: Vec<String>,
}

/// Whether a finding has the fault's kind, and its value in every field but the probability.
pub fn names(finding: &Finding, fault: &Fault) -> bool {
    let (Ok(Value::Object(fault)), Ok(finding)) =
        (serde_json::to_value(fault), serde_json::to_value(finding))
    else {
        return false;
    };
    fault.iter().all(|(key, truth)| match (key.as_str(), truth, &finding[key]) {
        ("probability", ..) => true,
        (_, Value::Array(truth), Value::Array(found)) => {
            truth.len() == found.len() && truth.iter().all(|line| found.contains(line))
        }
        (_, Value::Bool(level), found) => *found == u8::from(*level),
        (_, Value::String(address), Value::Number(found)) => {
            found.as_u64().is_some_and(|found| *address == format!("0x{found:02X}"))
        }
        (_, truth, found) => truth == found,
    })
}

/// A unit, and what is wrong with it.
struct Draw<'a> {
    spec: &'a Spec,
    /// The index of its row among the faulty.
    row: Option<usize>,
    unit: Unit,
    planted: Vec<Cause>,
    seed: u64,
}

impl Draw<'_> {
    /// The row of this one unit, and what the record blamed.
    fn judge(&self, record: &Record) -> (Row, Vec<String>) {
        let is_planted = |finding: &Finding| {
            self.planted.iter().any(|cause| matches!(cause, Cause::Fault(fault) if names(finding, fault)))
        };
        let failed = record.checks.iter().filter(|check| check.outcome == Outcome::Fail);
        // A failed measurement names a cause as much as a finding does.
        let measured =
            failed.filter(|check| check.measured.is_some() || check.id == Function::Settling.into());
        let checks = measured.map(|check| self.planted.contains(&Cause::Check(check.id)));
        let findings = record
            .findings
            .chunk_by(|a, b| a.cause == b.cause)
            .map(|alternatives| alternatives.iter().any(is_planted));
        let named: Vec<_> = checks.chain(findings).collect();
        let wrong = if self.planted.is_empty() { Verdict::Fail } else { Verdict::Pass };
        let row = Row {
            kind: "",
            units: 1,
            wrong: (record.verdict == wrong).into(),
            inconclusive: (!matches!(record.verdict, Verdict::Pass | Verdict::Fail)).into(),
            diagnosed: named.contains(&true).into(),
            misnamed: named.contains(&false).into(),
        };
        let worse =
            record.checks.iter().filter(|check| check.outcome > Outcome::Marginal).map(|check| check.id);
        let ids: std::collections::BTreeSet<Subject> = worse.collect();
        let blamed = record.findings.iter().map(|finding| format!("{:?}", finding.kind));
        (row, blamed.take(4).chain(ids.iter().map(Subject::to_string)).chain(record.error.clone()).collect())
    }
}

impl Row {
    pub(crate) fn add(&mut self, other: &Self) {
        self.units += other.units;
        self.wrong += other.wrong;
        self.inconclusive += other.inconclusive;
        self.diagnosed += other.diagnosed;
        self.misnamed += other.misnamed;
    }
}

/// A `sim` bench that claims no more than a real board does.
pub fn bench_file() -> BenchFile {
    BenchFile { board: Some(Revision::Two), ..BenchFile::standard(BenchKind::Sim) }
}

/// What that bench claims when it inspects this module.
pub fn budget(spec: &Spec) -> Budget {
    budget_on(&bench_file(), spec)
}

pub fn budget_on(file: &BenchFile, spec: &Spec) -> Budget {
    let supply = if file.design().is_hand_wired() { file.design().supply.fixed } else { spec.supply.nominal };
    file.info(Nanos(5.0)).budget_for(&spec.logic_levels, &[supply.into()])
}

impl Campaign {
    /// Inspects `each` healthy units on board 2, and as many faulty ones. Those are healthy but for their defects.
    pub fn run(each: u64, seed: u64) -> Self {
        let kinds: Vec<_> = defects::kinds().map(|kind| (kind, 1)).chain(SEVERAL).collect();
        Self::run_on(&bench_file(), Profile::Inspect, &kinds, each, seed)
    }

    /// The same for `check` on `wires`, with the faults of wiring, memory and logic. It is given a spec only
    /// for a 40x4, since without one a dead second controller cannot be told from none.
    pub fn of_check(each: u64, seed: u64) -> Self {
        let file = BenchFile::standard(BenchKind::Sim).naming("wires".parse().ok());
        Self::run_on(&file, Profile::Check, &units::KINDS.map(|kind| (kind, 1)), each, seed)
    }

    /// Each of the `kinds` has the number of defects that a unit gets.
    fn run_on(
        file: &BenchFile,
        profile: Profile,
        kinds: &[(&'static str, usize)],
        each: u64,
        seed: u64,
    ) -> Self {
        let (specs, mut random) = (crate::with_backlights(crate::modules()), Random::seed_from_u64(seed));
        let draw = |index: u64| {
            // Each kind in turn with each spec in turn.
            let (turn, place) = (index as usize / kinds.len(), index as usize % kinds.len());
            let able: Vec<_> = specs.iter().filter(|spec| defects::fits(kinds[place].0, spec)).collect();
            let (spec, row) = (able[(turn + place) % able.len()], (index >= each).then_some(place));
            let mut unit = Unit {
                board_ns: units::board(budget_on(file, spec), &mut random),
                ..units::healthy(spec, &mut random)
            };
            let own = match row.map(|row| kinds[row]) {
                None => Vec::new(),
                Some((kind, 1)) => vec![kind],
                Some((_, count)) => {
                    defects::kinds().filter(|kind| defects::fits(kind, spec)).sample(&mut random, count)
                }
            };
            let planted =
                own.into_iter().flat_map(|kind| defects::plant(kind, spec, &mut unit, &mut random)).collect();
            Draw { spec, row, unit, planted, seed: seed.wrapping_add(index) }
        };
        let (draws, unknown): (Vec<_>, _) = ((0..2 * each).map(draw).collect(), Spec::unknown(1));
        let results = in_parallel(&draws, |draw| {
            let is_known = profile != Profile::Check || draw.spec.geometry.controllers > 1;
            let job = Job::new(if is_known { draw.spec } else { &unknown }, profile);
            let record = simulate_job(file, job, draw.spec, &draw.unit, draw.seed);
            (record.verdict, draw.judge(&record))
        });

        let row = |kind| Row { kind, ..Row::default() };
        let faulty = kinds.iter().map(|(kind, _)| row(kind)).collect();
        let mut campaign = Self { healthy: row("healthy"), faulty, misses: Vec::new() };
        for (Draw { spec, row, unit, seed, .. }, (verdict, (own, blamed))) in draws.iter().zip(results) {
            let row = row.map_or(&mut campaign.healthy, |row| &mut campaign.faulty[row]);
            row.add(&own);
            if own.wrong + own.inconclusive + own.misnamed > 0 || own.diagnosed == 0 && row.kind != "healthy"
            {
                campaign.misses.push(format!(
                    "{}: {verdict:?} {blamed:?} from {profile} of {} on {} with seed {seed} and {}",
                    row.kind,
                    spec.name,
                    file.design().title,
                    serde_json::json!(unit)
                ));
            }
        }
        campaign
    }

    pub fn total(&self) -> Row {
        let mut total = Row { kind: "all faulty", ..Row::default() };
        self.faulty.iter().for_each(|row| total.add(row));
        total
    }

    /// Every faulty unit fails and no healthy one does, and 98 % of the faults are named.
    pub fn holds_for_check(&self) -> bool {
        let faulty = self.total();
        self.holds() && faulty.inconclusive == 0 && faulty.diagnosed * 100 >= faulty.units * 98
    }

    /// No escape and no false reject. Of all units, at most 0.5 % are inconclusive, and at most 0.5 %
    /// of the faulty ones have a cause named that was not planted.
    pub fn holds(&self) -> bool {
        let (healthy, faulty) = (&self.healthy, self.total());
        let is_rare = |count: u32, among: u32| count * 200 <= among;
        healthy.wrong + faulty.wrong == 0
            && is_rare(healthy.inconclusive + faulty.inconclusive, healthy.units + faulty.units)
            && is_rare(healthy.misnamed + faulty.misnamed, faulty.units)
    }
}

impl fmt::Display for Campaign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Simulated defect | Units | Escapes | Inconclusive | A planted cause named | Another cause named |"
        )?;
        writeln!(f, "|---|---:|---:|---:|---:|---:|")?;
        for Row { kind, units, wrong, inconclusive, diagnosed, misnamed } in
            self.faulty.iter().chain([&self.total()])
        {
            writeln!(f, "| {kind} | {units} | {wrong} | {inconclusive} | {diagnosed} | {misnamed} |")?;
        }
        let Row { units, wrong, inconclusive, .. } = self.healthy;
        writeln!(f, "\nHealthy units: {units}. False rejects: {wrong}. Inconclusive: {inconclusive}.")?;
        self.misses.iter().try_for_each(|miss| writeln!(f, "Missed: {miss}"))
    }
}
