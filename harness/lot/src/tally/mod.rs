//! The one way of counting a lot. The operator's screen, the report and the switching rules all go by it.

mod rejections;

use std::collections::BTreeMap;
use std::sync::OnceLock;

use lcd_rig_record::{Record, Verdict};

use self::rejections::Rejections;
use crate::count::{self, Count, MinorCount, Share};
use crate::note::{Note, Statement};
use crate::plan::Plan;
use crate::standing::{Attempt, Standing, UnitHistory};

/// How many files or serials the reasons name.
const MOST_NAMED: usize = 20;

#[derive(Debug, Default)]
pub struct Tally {
    units: BTreeMap<String, UnitHistory>,
    rejections: Rejections,
    minor_rejections: Rejections,
    pub(crate) minor_plan: Option<Plan>,
    /// The units' standings in order, and how many are unresolved. It is kept until a unit changes.
    summary: OnceLock<(Vec<Standing>, u64)>,
}

impl Tally {
    pub(crate) fn unit_mut(&mut self, serial: &str) -> &mut UnitHistory {
        self.summary.take();
        self.units.entry(serial.to_owned()).or_default()
    }

    pub(crate) fn forget(&mut self, serial: &str, which: impl Fn(&Attempt) -> bool) {
        let unit = self.unit_mut(serial);
        unit.attempts.retain(|attempt| !which(attempt));
        if unit.attempts.is_empty() && unit.void_reasons.is_empty() && unit.remarks.is_empty() {
            self.units.remove(serial);
        }
    }

    pub(crate) fn add_record(&mut self, record: &Record) {
        self.unit_mut(record.serial.as_deref().unwrap_or_default()).add_record(record);
    }

    pub(crate) fn add_note(&mut self, note: &Note) {
        let attempt = |verdict| Attempt { started: note.written, verdict, sets_aside: Vec::new() };
        match &note.says {
            Statement::Scan => self.unit_mut(&note.serial).add(attempt(Verdict::Aborted)),
            Statement::Dead => self.unit_mut(&note.serial).add(attempt(Verdict::Fail)),
            Statement::Void { attempts, reason } => self.unit_mut(&note.serial).void(attempts, reason),
            Statement::Minor { defect } => {
                self.unit_mut(&note.serial).remark(note.written, Some(defect.clone()))
            }
            Statement::Clean { .. } => self.unit_mut(&note.serial).remark(note.written, None),
            Statement::Rejected { defective, among } => self.rejections.add(defective, *among),
            Statement::RejectedMinor { blemished, among } => self.minor_rejections.add(blemished, *among),
        }
    }

    pub fn unit(&self, serial: &str) -> Option<&UnitHistory> {
        self.units.get(serial)
    }

    /// Its cosmetic defects that stand, oldest first. An unknown serial has none.
    pub fn minor_defects_of(&self, serial: &str) -> Vec<String> {
        self.unit(serial).into_iter().flat_map(UnitHistory::minor_defects).map(str::to_owned).collect()
    }

    /// In the order of their serials.
    pub fn units(&self) -> impl Iterator<Item = (&str, &UnitHistory)> {
        self.units.iter().map(|(serial, unit)| (serial.as_str(), unit))
    }

    pub fn unresolved(&self) -> impl Iterator<Item = &str> {
        self.units().filter(|(_, unit)| unit.is_unresolved()).map(|(serial, _)| serial)
    }

    /// The units that have a result, in the order in which they were picked up.
    pub(crate) fn ranked(&self) -> Vec<(&str, Standing)> {
        let mut units: Vec<_> =
            self.units().filter_map(|(serial, unit)| Some((serial, unit.standing()?))).collect();
        units.sort_by_key(|(_, standing)| count::place(standing));
        units
    }

    /// A noted rejection that retests have not lifted.
    fn noted_rejection(&self, plan: &Plan) -> Option<(Share, Vec<&str>)> {
        self.rejections.standing(plan, |serial| self.unit(serial).is_some_and(UnitHistory::is_cleared))
    }

    /// A noted rejection for minor defects that have not been withdrawn.
    fn noted_minor_rejection(&self) -> Option<(Share, Vec<&str>)> {
        let is_lifted = |serial: &str| self.unit(serial).is_some_and(UnitHistory::was_called_clean);
        self.minor_rejections.standing(self.minor_plan.as_ref()?, is_lifted)
    }

    fn is_blemished(&self, serial: &str) -> bool {
        self.unit(serial).is_some_and(|unit| !unit.minor_defects().is_empty())
    }

    fn has_failed(&self, serial: &str) -> bool {
        self.unit(serial).and_then(UnitHistory::standing).is_some_and(|unit| unit.verdict == Verdict::Fail)
    }

    fn count_minor(&self, plan: &Plan) -> MinorCount {
        let count =
            MinorCount::new(plan, self.ranked().into_iter().map(|(serial, _)| self.is_blemished(serial)));
        match self.noted_minor_rejection() {
            Some((noted, _)) => {
                MinorCount { found: count.found.max(noted.defective), rejects: true, ..count }
            }
            None => count,
        }
    }

    /// Names the units that rejected the lot, and whose files no longer say why.
    pub(crate) fn missing_files(&self, plan: &Plan) -> Option<String> {
        let failed = self.noted_rejection(plan).into_iter().flat_map(|(_, serials)| serials);
        let blemished = self.noted_minor_rejection().into_iter().flat_map(|(_, serials)| serials);
        let missing = failed
            .filter(|serial| !self.has_failed(serial))
            .chain(blemished.filter(|serial| !self.is_blemished(serial)));
        Some(format!("Files are missing for units that rejected it: {}. Restore them.", named(missing)?))
    }

    pub(crate) fn count(&self, plan: &Plan, unreadable: usize) -> Count {
        let (standings, unresolved) = self.summary.get_or_init(|| {
            let standings: Vec<_> = self.ranked().into_iter().map(|(_, standing)| standing).collect();
            let all_have_results = standings.len() == self.units.len();
            (standings, if all_have_results { 0 } else { self.unresolved().count() as u64 })
        });
        let count = Count::new(plan, standings.iter().copied(), unreadable);
        // Where every unit counts, a file that cannot be read holds the lot until it is restored.
        let waits_for_a_file = unreadable > 0 && plan.sample >= plan.size;
        let noted = self.noted_rejection(plan).filter(|_| !waits_for_a_file).map(|(share, _)| share);
        Count {
            unresolved: *unresolved,
            rejection: count.rejection.or(noted),
            minor: self.minor_plan.as_ref().map(|plan| self.count_minor(plan)),
            ..count
        }
    }

    /// A rejection that is yet to be noted. The note outlasts a record that is deleted, or pushed out of the sample.
    pub(crate) fn new_rejection(&self, plan: &Plan) -> Option<Statement> {
        if self.noted_rejection(plan).is_some() {
            return None;
        }
        let among = self.count(plan, 0).rejection?.among;
        Some(Statement::Rejected { defective: self.first_that(among, Self::has_failed), among })
    }

    /// As [`Self::new_rejection`], by the plan for minor defects.
    pub(crate) fn new_minor_rejection(&self) -> Option<Statement> {
        let plan = self.minor_plan.as_ref().filter(|_| self.noted_minor_rejection().is_none())?;
        let blemished = self.ranked().into_iter().map(|(serial, _)| self.is_blemished(serial));
        let among = count::running_shares(blemished).find(|share| share.rejects(plan))?.among;
        Some(Statement::RejectedMinor { blemished: self.first_that(among, Self::is_blemished), among })
    }

    /// Of so many units that were picked up first, those that meet the test.
    fn first_that(&self, among: u64, test: fn(&Self, &str) -> bool) -> Vec<String> {
        let first = self.ranked().into_iter().take(among as usize).map(|(serial, _)| serial);
        first.filter(|serial| test(self, serial)).map(str::to_owned).collect()
    }
}

/// The disposition's reason, and then all that holds the lot.
pub(crate) fn first_reasons<'a>(
    why: String,
    unreadable: &[String],
    unresolved: impl Iterator<Item = &'a str>,
) -> Vec<String> {
    let unreadable = unreadable.iter().take(MOST_NAMED).cloned();
    [why].into_iter().chain(unreadable).chain(unresolved_sentence(unresolved)).collect()
}

/// What the operator is told to do about units with no result. `None` if there are none.
fn unresolved_sentence<'a>(serials: impl Iterator<Item = &'a str>) -> Option<String> {
    Some(format!(
        "Picked up with no result: {}. At the prompt of `lot inspect`, scan each again, or type \
         `:dead <serial>` if it is seated and does not answer, or `:void <serial> <reason>` if the scan was a mistake.",
        named(serials)?
    ))
}

/// The first of these serials, and how many more there are. `None` if there are none.
fn named<'a>(mut serials: impl Iterator<Item = &'a str>) -> Option<String> {
    let named: Vec<_> = serials.by_ref().take(MOST_NAMED).collect();
    let more = Some(serials.count()).filter(|more| *more > 0).map(|more| format!(" and {more} more"));
    (!named.is_empty())
        .then(|| lcd_rig_specs::input::printable(&(named.join(", ") + &more.unwrap_or_default())))
}

#[cfg(test)]
mod tests;
