//! The rules of lots, stated apart from the product: no files, no clocks, and nothing kept up to date.

use std::collections::BTreeSet;

use lcd_rig_lot::{Disposition, Plan};

use crate::desk::Fate;

/// Something that happened. `at` is the number of the operators' step.
#[derive(Clone, Debug, PartialEq)]
pub enum Fact {
    Tried { at: usize, unit: String, fate: Fate, excuses: Vec<usize> },
    Voided { tries: Vec<usize> },
    Rejected { units: Vec<String>, among: usize },
}

/// All that one station knows.
#[derive(Clone, Debug, Default)]
pub struct Known(pub Vec<Fact>);

fn is_result(fate: Fate) -> bool {
    matches!(fate, Fate::Pass | Fate::Fail | Fate::Inconclusive)
}

impl Known {
    /// The tries at a unit that were not voided, oldest first.
    pub fn tries(&self, unit: &str) -> Vec<(usize, Fate)> {
        let is_voided =
            |at| self.0.iter().any(|fact| matches!(fact, Fact::Voided { tries } if tries.contains(at)));
        let mut tries = Vec::new();
        for fact in &self.0 {
            if let Fact::Tried { at, unit: other, fate, .. } = fact
                && other == unit
                && !is_voided(at)
            {
                tries.push((*at, *fate));
            }
        }
        tries.sort_by_key(|(at, _)| *at);
        tries
    }

    pub fn units(&self) -> BTreeSet<&str> {
        let units = self
            .0
            .iter()
            .filter_map(|fact| if let Fact::Tried { unit, .. } = fact { Some(&**unit) } else { None });
        units.filter(|unit| !self.tries(unit).is_empty()).collect()
    }

    /// A failure stands unless it was excused. Otherwise the last result does.
    pub fn result(&self, unit: &str) -> Option<Fate> {
        let is_excused = |at| {
            self.0.iter().any(
                |fact| matches!(fact, Fact::Tried { fate: Fate::Pass, excuses, .. } if excuses.contains(&at)),
            )
        };
        let results: Vec<_> = self
            .tries(unit)
            .into_iter()
            .filter(|(at, fate)| is_result(*fate) && !is_excused(*at))
            .map(|(_, fate)| fate)
            .collect();
        if results.contains(&Fate::Fail) { Some(Fate::Fail) } else { results.last().copied() }
    }

    pub fn may_be_dead(&self, unit: &str) -> bool {
        let last =
            self.tries(unit).into_iter().rfind(|(_, fate)| is_result(*fate) || *fate == Fate::EmptySocket);
        last.is_none_or(|(_, fate)| fate == Fate::EmptySocket)
    }

    pub fn unresolved(&self) -> usize {
        self.units().into_iter().filter(|unit| self.result(unit).is_none()).count()
    }

    /// The units that have a result, in the order of their first scans, voided or not.
    pub fn inspected(&self) -> Vec<(String, Fate)> {
        let mut units: Vec<_> =
            self.units().into_iter().filter_map(|unit| Some((unit.to_owned(), self.result(unit)?))).collect();
        let first_scan = |unit: &str| {
            let scan = |fact: &Fact| {
                if let Fact::Tried { at, unit: other, .. } = fact
                    && other == unit
                {
                    Some(*at)
                } else {
                    None
                }
            };
            self.0.iter().filter_map(scan).min()
        };
        units.sort_by_key(|(unit, _)| first_scan(unit));
        units
    }

    /// The first units among which these fates reach the plan's rejecting rate.
    fn first_excess(&self, plan: &Plan, bad: &[Fate]) -> Option<Fact> {
        let inspected = self.inspected();
        (1..=inspected.len()).find_map(|among| {
            let units: Vec<_> = inspected[..among]
                .iter()
                .filter(|(_, fate)| bad.contains(fate))
                .map(|(unit, _)| unit.clone())
                .collect();
            rejects(plan, units.len(), among).then_some(Fact::Rejected { units, among })
        })
    }

    fn was_rejected(&self, plan: &Plan) -> bool {
        let still_bad =
            |units: &[String]| units.iter().filter(|unit| self.result(unit) == Some(Fate::Fail)).count();
        self.0.iter().any(
            |fact| matches!(fact, Fact::Rejected { units, among } if rejects(plan, still_bad(units), *among)),
        )
    }

    /// What someone who looks now is told. A rejection is remembered.
    pub fn look(&mut self, plan: &Plan) -> Disposition {
        if !self.was_rejected(plan) {
            self.0.extend(self.first_excess(plan, &[Fate::Fail]));
        }
        let could_reject = self.first_excess(plan, &[Fate::Fail, Fate::Inconclusive]).is_some();
        if self.was_rejected(plan) {
            Disposition::Reject
        } else if self.unresolved() > 0 || (self.inspected().len() as u64) < plan.sample || could_reject {
            Disposition::Incomplete
        } else {
            Disposition::Accept
        }
    }
}

fn rejects(plan: &Plan, bad: usize, among: usize) -> bool {
    bad as f64 / (among as f64).max(plan.sample as f64) >= plan.reject as f64 / plan.sample as f64
}
