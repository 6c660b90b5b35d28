//! The checks and findings of one run, as they come in.

use lcd_rig_reports::record::{Check, Finding, Interval, Outcome, Scope, Subject};
use lcd_rig_specs::Controller;

use crate::rules;

#[derive(Debug)]
pub struct Ledger {
    checks: Vec<Check>,
    findings: Vec<Finding>,
}

fn is_open(check: &Check) -> bool {
    check.outcome == Outcome::NotTested && check.reason.is_none()
}

impl Ledger {
    pub fn new(planned: Vec<Check>) -> Self {
        Self { checks: planned, findings: Vec::new() }
    }

    pub fn checks(&self) -> &[Check] {
        &self.checks
    }

    pub fn findings(&self) -> &[Finding] {
        &self.findings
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
        works_at_limit: bool,
    ) -> Option<&mut Check> {
        let check = self.open(id, scope)?;
        check.measured = Some(measured);
        (check.outcome, check.reason) = match check.limit {
            Some(limit) => rules::judge(limit, measured, works_at_limit),
            None => (
                Outcome::NotTested,
                Some("the datasheet gives no limit, so it is recorded and not judged".into()),
            ),
        };
        Some(check)
    }

    /// Excuses all that is still open on one controller, or on the whole module.
    pub fn excuse_rest(&mut self, controller: Option<Controller>, reason: &str) {
        let concerned =
            |check: &&mut Check| is_open(check) && controller.is_none_or(|c| check.controller == Some(c));
        self.checks.iter_mut().filter(concerned).for_each(|check| check.reason = Some(reason.to_owned()));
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

    pub fn has_failure(&self, controller: Controller) -> bool {
        self.checks
            .iter()
            .any(|check| check.controller == Some(controller) && check.outcome >= Outcome::Inconclusive)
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
