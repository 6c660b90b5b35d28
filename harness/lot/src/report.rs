//! All that a lot's reports say, ready to be rendered.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use lcd_rig_record::{Cause, Check, Interval, Outcome, Record, Subject, Verdict};
use lcd_rig_specs::input::printable;
use serde::Serialize;

use crate::compare::Comparison;
use crate::count::{Count, Disposition};
use crate::plan::Plan;
use crate::statistics::{Outlier, Parameter};
use crate::tally::first_reasons;
use crate::terms::{Lot, Terms};

/// One check of one unit. `column` indexes [`LotReport::columns`].
#[derive(Clone, Copy, Debug)]
pub struct CheckResult {
    pub column: u16,
    pub outcome: Outcome,
    pub measured: Option<Interval>,
}

/// The attempt that decides a unit.
#[derive(Clone, Debug)]
pub struct Digest {
    pub serial: String,
    pub verdict: Verdict,
    pub started: Timestamp,
    /// In words, with its alternatives.
    pub cause: Option<String>,
    pub first_cause: Option<Cause>,
    /// Of a unit that did not pass, without the checks that did.
    pub record: Option<Box<Record>>,
    /// Whether its worst check is marginal.
    pub marginal: bool,
    pub glass_seen: bool,
    pub bench_ms: f64,
    pub bench: String,
    pub(crate) simulated: bool,
    pub station: String,
    pub operator: String,
    pub attempts: usize,
    /// The reasons given for retests.
    pub reasons: Vec<String>,
    /// The cause of its earliest failed attempt.
    pub first_failure: Option<String>,
    pub minor_defects: Vec<String>,
    pub cells: Vec<CheckResult>,
    /// Indexes [`LotReport::traits`].
    pub(crate) traits: BTreeSet<u16>,
}

/// A serial whose scans were said to be mistakes.
#[derive(Clone, Debug)]
pub struct Voided {
    pub serial: String,
    pub reason: String,
    /// Whether it has been picked up since, and so counts after all.
    pub came_back: bool,
}

/// A check that some passing units did not get.
#[derive(Clone, Debug)]
pub struct Untested {
    pub id: Subject,
    pub reason: String,
    pub units: usize,
}

#[derive(Debug)]
pub struct LotReport {
    pub lot: Lot,
    pub terms: Terms,
    pub count: Count,
    pub disposition: Disposition,
    pub why: String,
    /// The kinds of bench that gave results.
    pub benches: BTreeSet<String>,
    /// Whether any of them was, whatever its kind.
    pub(crate) simulated: bool,
    /// Each file that could not be counted, with the reason.
    pub unreadable: Vec<String>,
    pub parameters: Vec<Parameter>,
    /// The titles of the parameters for which no unit that passes has a closed interval.
    pub without_values: Vec<String>,
    pub comparison: Option<Comparison>,
    /// One check of each kind, for its id, scope, unit and limit.
    pub columns: Vec<Check>,
    /// Those with a result, in the order in which they were picked up.
    pub units: Vec<Digest>,
    /// The last attempt at each unit that has no result.
    pub unresolved: Vec<Digest>,
    pub voided: Vec<Voided>,
    pub untested: Vec<Untested>,
    pub outliers: Vec<Outlier>,
    /// Each trait that a controller shows, as in "status_order = high_nibble_first".
    pub(crate) traits: Vec<String>,
    pub(crate) tick_ns: f64,
}

/// How many units show a trait, of those that were probed for it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prevalence {
    pub showing: usize,
    pub probed: usize,
}

pub(crate) fn trait_name(text: &str) -> &str {
    text.split(" = ").next().unwrap_or_default()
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
    unresolved: Vec<&'a str>,
    voided: Vec<&'a str>,
    marginal: usize,
    minor: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minor_plan: Option<Plan>,
    untested: BTreeSet<Subject>,
    plan: &'a Plan,
    terms: &'a Terms,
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
        self.benches.iter().rev().find_map(|kind| {
            lcd_rig_record::notice_of(kind, self.simulated).or(lcd_rig_record::simulation_notice(kind))
        })
    }

    /// The serials of the units that pass and lie far from the rest.
    pub fn outlier_serials(&self) -> Vec<&str> {
        let units: BTreeSet<_> = self.outliers.iter().map(|outlier| outlier.unit).collect();
        units.into_iter().map(|unit| self.units[unit].serial.as_str()).collect()
    }

    pub fn marginal(&self) -> usize {
        self.units.iter().filter(|unit| unit.marginal).count()
    }

    /// The units with a cosmetic defect.
    pub fn blemished(&self) -> impl Iterator<Item = &Digest> {
        self.units.iter().filter(|unit| !unit.minor_defects.is_empty())
    }

    fn still_voided(&self) -> impl Iterator<Item = &str> {
        self.voided.iter().filter(|voided| !voided.came_back).map(|voided| voided.serial.as_str())
    }

    pub fn passed(&self) -> impl Iterator<Item = &Digest> {
        self.units.iter().filter(|unit| unit.verdict == Verdict::Pass)
    }

    /// Whether that of every unit that passes was.
    pub fn glass_was_seen(&self) -> bool {
        self.passed().next().is_some() && self.passed().all(|unit| unit.glass_seen)
    }

    fn traits_of(&self, unit: &Digest) -> impl Iterator<Item = &str> {
        unit.traits.iter().map(|index| self.traits[usize::from(*index)].as_str())
    }

    /// Not every unit is probed for every trait: one may fail first, or be tested by an earlier version.
    pub(crate) fn prevalences(&self) -> BTreeMap<&str, Prevalence> {
        let (mut showing, mut probed) = (BTreeMap::<_, usize>::new(), BTreeMap::<_, usize>::new());
        for unit in &self.units {
            self.traits_of(unit).for_each(|text| *showing.entry(text).or_default() += 1);
            let names: BTreeSet<_> = self.traits_of(unit).map(trait_name).collect();
            names.into_iter().for_each(|name| *probed.entry(name).or_default() += 1);
        }
        showing
            .into_iter()
            .map(|(text, showing)| (text, Prevalence { showing, probed: probed[trait_name(text)] }))
            .collect()
    }

    /// Each unit that has traits which at most half of the lot shares, with those traits.
    pub fn odd_fingerprints(&self) -> Vec<(&str, String)> {
        let prevalences = self.prevalences();
        let is_odd = |text: &&str| prevalences[text].showing * 2 <= prevalences[text].probed;
        let odd = |unit| self.traits_of(unit).filter(is_odd).collect::<Vec<_>>().join("; ");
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

    /// What was not tested on the units that pass, a sentence for each check and reason.
    pub fn omissions(&self) -> Vec<String> {
        let (passed, unseen) = (self.passed().count(), self.passed().filter(|unit| !unit.glass_seen).count());
        let checks = self
            .untested
            .iter()
            .map(|Untested { id, reason, units }| (*units, format!("{} ({reason})", id.title())));
        let mut by_count = BTreeMap::<_, Vec<_>>::new();
        for (units, what) in checks.chain((unseen > 0).then(|| (unseen, "the glass".to_owned()))) {
            by_count.entry(units).or_default().push(what);
        }
        let sentence = |(units, what): (usize, Vec<String>)| {
            printable(&format!("Not tested on {units} of the {passed} units that pass: {}.", what.join("; ")))
        };
        by_count.into_iter().rev().map(sentence).collect()
    }

    fn marginal_sentence(&self) -> String {
        let cells = self.units.iter().filter(|unit| unit.marginal).flat_map(|unit| &unit.cells);
        let marginal = cells.filter(|cell| cell.outcome == Outcome::Marginal);
        let ids: BTreeSet<_> = marginal.map(|cell| self.columns[usize::from(cell.column)].id).collect();
        let named: Vec<_> = ids.iter().take(3).map(|id| id.title()).collect();
        let more = if ids.len() > named.len() {
            format!(" and {} more", ids.len() - named.len())
        } else {
            String::new()
        };
        let effect = match self.terms.strict {
            true => "This lot is strict, so they are defective",
            false => "They pass; in a lot started with --strict they would not",
        };
        format!("Units that are marginal, on {}{more}: {}. {effect}.", named.join(", "), self.marginal())
    }

    /// The disposition's reason, then all else that a reader should act on.
    pub fn reasons(&self) -> Vec<String> {
        let unresolved = self.unresolved.iter().map(|unit| unit.serial.as_str());
        let mut reasons = first_reasons(self.why.clone(), &self.unreadable, unresolved);
        if self.marginal() > 0 {
            reasons.push(self.marginal_sentence());
        }
        let counted = [
            (
                "Defective units beyond the sample, too few to reject the lot",
                (self.count.defective - self.count.defective_in_sample) as usize
                    * usize::from(self.count.rejection.is_none()),
            ),
            (
                "Units that are inconclusive",
                self.count.inconclusive as usize * usize::from(!self.count.in_doubt),
            ),
            (
                "Units that failed, then passed a retest, and count as passed",
                self.passed().filter(|unit| !unit.reasons.is_empty()).count(),
            ),
            (
                "Units with a minor defect, which do not reject the lot",
                self.blemished().count() * usize::from(!self.count.minor.is_some_and(|minor| minor.rejects)),
            ),
            ("Serials that were scanned and then voided", self.still_voided().count()),
            (
                "Serials beyond the lot's size, so a label or the size is wrong",
                self.count.inspected.saturating_sub(self.lot.plan.size) as usize,
            ),
            ("Units that pass but lie far from the rest", self.outlier_serials().len()),
            (
                "Units whose fingerprint differs from the rest, which suggests another controller",
                self.odd_fingerprints().len(),
            ),
        ];
        reasons.extend(
            counted
                .into_iter()
                .filter(|(_, units)| *units > 0)
                .map(|(what, units)| format!("{what}: {units}.")),
        );
        reasons.extend(self.comparison.iter().flat_map(Comparison::sentences));
        reasons.extend(self.omissions());
        reasons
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
            unresolved: self.unresolved.iter().map(|unit| unit.serial.as_str()).collect(),
            voided: self.still_voided().collect(),
            marginal: self.marginal(),
            minor: self.blemished().map(|unit| unit.serial.as_str()).collect(),
            minor_plan: self.terms.minor_plan(&self.lot.plan),
            untested: self.untested.iter().map(|untested| untested.id).collect(),
            plan: &self.lot.plan,
            terms: &self.terms,
            outliers: self.outlier_serials(),
            odd_fingerprints: self.odd_fingerprints().into_iter().map(|(serial, _)| serial).collect(),
            unreadable: &self.unreadable,
            against: self.comparison.as_ref(),
        }
    }
}
