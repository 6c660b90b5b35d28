//! The checks and findings of one run, as they come in.

use lcd_rig_record::rules::{self, Allowance};
use lcd_rig_record::{Check, Finding, Interval, Outcome, Scope, Subject};
use lcd_rig_specs::{Controller, Millivolts, Spec};

#[derive(Debug)]
pub struct Ledger {
    checks: Vec<Check>,
    findings: Vec<Finding>,
}

fn is_open(check: &Check) -> bool {
    check.outcome == Outcome::NotTested && check.reason.is_none()
}

/// Adds to a check's reason.
pub fn add_note(check: &mut Check, note: impl AsRef<str>) {
    let note = note.as_ref();
    check.reason = Some(check.reason.take().map_or(note.to_owned(), |reason| format!("{reason}; {note}")));
}

impl Ledger {
    pub fn new(planned: Vec<Check>) -> Self {
        Self { checks: planned, findings: Vec::new() }
    }

    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    pub fn get(&self, id: impl Into<Subject>, scope: Scope) -> Option<&Check> {
        let id = id.into();
        self.checks.iter().find(|check| check.id == id && check.scope() == scope)
    }

    pub fn get_mut(&mut self, id: impl Into<Subject>, scope: Scope) -> Option<&mut Check> {
        let id = id.into();
        self.checks.iter_mut().find(|check| check.id == id && check.scope() == scope)
    }

    /// The check, unless it has been judged or excused already.
    pub fn open(&mut self, id: impl Into<Subject>, scope: Scope) -> Option<&mut Check> {
        self.get_mut(id, scope).filter(|check| is_open(check))
    }

    pub fn set(&mut self, id: impl Into<Subject>, scope: Scope, outcome: Outcome, reason: Option<String>) {
        if let Some(check) = self.open(id, scope) {
            (check.outcome, check.reason) = (outcome, reason);
        }
    }

    /// Passes a check, or fails it with the complaint.
    pub fn settle(&mut self, id: impl Into<Subject>, scope: Scope, complaint: Option<String>) {
        self.set(id, scope, if complaint.is_some() { Outcome::Fail } else { Outcome::Pass }, complaint);
    }

    /// Fails a check, even one that had passed.
    pub fn fail(&mut self, id: impl Into<Subject>, scope: Scope, reason: String) {
        if let Some(check) = self.get_mut(id, scope) {
            (check.outcome, check.reason) = (Outcome::Fail, Some(reason));
        }
    }

    pub fn excuse(&mut self, id: impl Into<Subject>, scope: Scope, reason: &str) {
        self.set(id, scope, Outcome::NotTested, Some(reason.to_owned()));
    }

    /// Judges a check by its limit. Returns it, for notes.
    pub fn measure(
        &mut self,
        id: Subject,
        scope: Scope,
        measured: Interval,
        terms: Allowance,
    ) -> Option<&mut Check> {
        let check = self.open(id, scope)?;
        check.measured = Some(measured);
        (check.outcome, check.reason) = match check.limit {
            Some(limit) => rules::judge_unit(limit, measured, terms),
            None => (
                Outcome::NotTested,
                Some("the datasheet gives no limit, so it is recorded and not judged".into()),
            ),
        };
        Some(check)
    }

    /// Excuses those that are still open.
    pub fn excuse_rest(&mut self, concerned: impl Fn(&Check) -> bool, reason: &str) {
        let open = self.checks.iter_mut().filter(|check| is_open(check) && concerned(check));
        open.for_each(|check| check.reason = Some(reason.to_owned()));
    }

    /// Makes a check inconclusive, unless it is worse already.
    pub fn doubt(&mut self, id: impl Into<Subject>, scope: Scope, reason: &str) {
        if let Some(check) = self.get_mut(id, scope).filter(|check| check.outcome < Outcome::Fail) {
            (check.outcome, check.reason) = (Outcome::Inconclusive, Some(reason.to_owned()));
        }
    }

    /// A unit cannot be rejected for what it does only at a supply that its maker did not promise.
    pub fn forgive_assumed_supply(&mut self, spec: &Spec, nominal: Millivolts, corner: Millivolts) {
        let is_forgiven = |check: &Check| {
            let at_nominal = self.get(check.id, Scope { supply: Some(nominal), ..check.scope() });
            let only_here = at_nominal.is_some_and(|check| check.outcome <= Outcome::Marginal);
            spec.supply.source.is_assumed()
                && check.supply_mv == Some(corner)
                && check.outcome > Outcome::Marginal
                && only_here
        };
        let forgiven: Vec<_> = self.checks.iter().map(is_forgiven).collect();
        for (check, _) in self.checks.iter_mut().zip(forgiven).filter(|(_, forgiven)| *forgiven) {
            check.outcome = Outcome::Marginal;
            add_note(
                check,
                "the supply range is assumed (the datasheet does not give it), so this is not a failure",
            );
        }
        if self.checks.iter().all(|check| check.outcome != Outcome::Fail) {
            self.findings.clear();
        }
    }

    /// Withdraws the outcomes that turn out to mean nothing.
    pub fn void(&mut self, concerned: impl Fn(&Check) -> bool, reason: &str) {
        for check in self.checks.iter_mut().filter(|check| concerned(check)) {
            (check.outcome, check.measured, check.reason) =
                (Outcome::NotTested, None, Some(reason.to_owned()));
            check.sweep.clear();
        }
    }

    /// Adds one cause: a finding, or several that the bus cannot tell apart.
    pub fn find(&mut self, alternatives: impl IntoIterator<Item = Finding>) {
        let cause = self.findings.last().map_or(1, |last| last.cause + 1);
        self.findings.extend(alternatives.into_iter().map(|finding| Finding { cause, ..finding }));
    }

    pub fn withdraw_findings(&mut self, concerned: impl Fn(&Finding) -> bool) {
        self.findings.retain(|finding| !concerned(finding));
    }

    /// The worst outcome among those of a controller's checks that are `concerned`.
    pub fn worst(&self, controller: Controller, concerned: impl Fn(&Check) -> bool) -> Outcome {
        let own = self.checks.iter().filter(|check| check.controller == Some(controller) && concerned(check));
        own.map(|check| check.outcome).max().unwrap_or(Outcome::NotTested)
    }

    /// A check that nothing judged or excused is inconclusive: it must not let a unit pass.
    pub fn close(mut self) -> (Vec<Check>, Vec<Finding>) {
        for check in self.checks.iter_mut().filter(|check| is_open(check)) {
            (check.outcome, check.reason) =
                (Outcome::Inconclusive, Some("the run gave no answer to this check".into()));
        }
        (self.checks, self.findings)
    }
}

#[cfg(test)]
mod tests;
