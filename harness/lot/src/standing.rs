//! From the attempts at one unit to what it counts as.

use std::collections::BTreeSet;

use jiff::Timestamp;
use lcd_rig_record::{Outcome, Record, Subject, Verdict};

/// As much of a record as counting needs.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub started: Timestamp,
    pub verdict: Verdict,
    pub sets_aside: Vec<Timestamp>,
}

impl From<&Record> for Attempt {
    fn from(record: &Record) -> Self {
        let sets_aside = record.retest.as_ref().map(|retest| retest.sets_aside.clone()).unwrap_or_default();
        Self { started: record.started, verdict: record.verdict, sets_aside }
    }
}

/// What a unit counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standing {
    /// When it was first picked up, which is its place in the sample.
    pub since: Timestamp,
    pub verdict: Verdict,
    /// The index of the attempt that decides it.
    pub attempt: usize,
}

impl Standing {
    /// A failure stands unless a passing retest with a reason sets it aside. Otherwise the latest
    /// result stands. `None` if no attempt said anything about the unit.
    pub fn of(attempts: &[Attempt]) -> Option<Self> {
        let results = || attempts.iter().enumerate().filter(|(_, attempt)| attempt.verdict.is_result());
        let set_aside = |failed: &Attempt| {
            attempts.iter().any(|a| a.verdict == Verdict::Pass && a.sets_aside.contains(&failed.started))
        };
        let standing =
            results().filter(|(_, attempt)| !(attempt.verdict == Verdict::Fail && set_aside(attempt)));
        let (attempt, decisive) =
            standing.max_by_key(|(_, attempt)| (attempt.verdict == Verdict::Fail, attempt.started))?;
        Some(Self {
            since: results().map(|(_, attempt)| attempt.started).min()?,
            verdict: decisive.verdict,
            attempt,
        })
    }
}

/// What a failed attempt failed on.
#[derive(Clone, Debug)]
struct Failure {
    started: Timestamp,
    checks: Vec<Subject>,
    glass: bool,
}

/// All that a lot holds on one serial.
#[derive(Clone, Debug, Default)]
pub struct UnitHistory {
    /// A scan that left no record is among them as aborted, and a confirmed death as a failure.
    pub(crate) attempts: Vec<Attempt>,
    failures: Vec<Failure>,
    /// When it last did not answer, or showed a camera nothing.
    last_silence: Option<Timestamp>,
    /// When it last answered in a test that then broke off.
    last_answer: Option<Timestamp>,
    /// The attempts that were mistakes.
    voided: Vec<Timestamp>,
    pub(crate) void_reasons: Vec<String>,
    /// What operators have said of its looks, and when. `None` withdraws all that was said before.
    pub(crate) remarks: BTreeSet<(Timestamp, Option<String>)>,
}

impl UnitHistory {
    /// The same attempt twice, as copying folders together can leave it, counts once.
    pub(crate) fn add(&mut self, attempt: Attempt) {
        if !self.attempts.contains(&attempt) {
            self.attempts.push(attempt);
        }
    }

    pub(crate) fn add_record(&mut self, record: &Record) {
        self.add(record.into());
        if record.socket_was_empty() {
            self.last_silence = self.last_silence.max(Some(record.started));
        } else if record.verdict == Verdict::Inconclusive
            && record.glass.as_ref().is_some_and(|glass| glass.dot_map.is_empty())
        {
            self.last_silence = self.last_silence.max(Some(record.finished));
        }
        if !record.verdict.is_result() && record.checks.iter().any(|check| check.outcome == Outcome::Pass) {
            self.last_answer = self.last_answer.max(Some(record.started));
        }
        if record.verdict == Verdict::Fail {
            let failed = record.checks.iter().filter(|check| {
                check.outcome == Outcome::Fail || record.strict && check.outcome == Outcome::Marginal
            });
            self.failures.push(Failure {
                started: record.started,
                checks: failed.map(|check| check.id).collect(),
                glass: record.visual.iter().any(|answer| !answer.as_expected),
            });
        }
    }

    pub(crate) fn void(&mut self, attempts: &[Timestamp], reason: &str) {
        self.voided.extend(attempts);
        self.void_reasons.push(reason.to_owned());
    }

    pub(crate) fn remark(&mut self, written: Timestamp, defect: Option<String>) {
        self.remarks.insert((written, defect));
    }

    /// The cosmetic defects that stand, oldest first.
    pub fn minor_defects(&self) -> Vec<&str> {
        let mut defects: Vec<_> =
            self.remarks.iter().rev().map_while(|(_, defect)| defect.as_deref()).collect();
        defects.reverse();
        defects
    }

    /// Whether the last word on its looks withdrew its defects.
    pub(crate) fn was_called_clean(&self) -> bool {
        matches!(self.remarks.last(), Some((_, None)))
    }

    pub fn attempts(&self) -> &[Attempt] {
        &self.attempts
    }

    /// When each attempt started that was no mistake. No void reaches a result.
    pub(crate) fn pick_ups(&self) -> impl Iterator<Item = Timestamp> {
        let meant =
            |attempt: &&Attempt| attempt.verdict.is_result() || !self.voided.contains(&attempt.started);
        self.attempts.iter().filter(meant).map(|attempt| attempt.started)
    }

    /// A unit that has a result keeps the place of its first scan, even if that was voided.
    pub fn standing(&self) -> Option<Standing> {
        Some(Standing {
            since: self.attempts.iter().map(|attempt| attempt.started).min()?,
            ..Standing::of(&self.attempts)?
        })
    }

    /// Whether it was picked up and has no result, which holds the lot.
    pub fn is_unresolved(&self) -> bool {
        self.standing().is_none() && self.pick_ups().next().is_some()
    }

    pub fn is_voided(&self) -> bool {
        self.pick_ups().next().is_none()
    }

    /// Whether it has never answered, or has been silent since.
    pub fn may_be_dead(&self) -> bool {
        let results = self.attempts.iter().filter(|attempt| attempt.verdict.is_result());
        results
            .map(|attempt| attempt.started)
            .chain(self.last_answer)
            .max()
            .is_none_or(|last| Some(last) < self.last_silence)
    }

    /// Whether it had failed, and retests have set all of that aside.
    pub(crate) fn is_cleared(&self) -> bool {
        self.standing().is_some_and(|standing| standing.verdict != Verdict::Fail)
            && self
                .attempts
                .iter()
                .any(|attempt| attempt.verdict == Verdict::Pass && !attempt.sets_aside.is_empty())
    }

    /// The failures that a retest with a reason speaks to. One that it passes without having tried
    /// again, for want of a meter or of a look at the glass, is not among them.
    pub fn failures_retried_by(&self, retest: &Record) -> Vec<Timestamp> {
        let made = |id: &Subject| {
            retest.checks.iter().any(|check| check.id == *id && check.outcome != Outcome::NotTested)
        };
        let skipped = |started| {
            let mut failures = self.failures.iter().filter(|failure| failure.started == started);
            failures
                .any(|failure| !failure.checks.iter().all(made) || failure.glass && !retest.glass_was_seen())
        };
        let failed = self.attempts.iter().filter(|attempt| attempt.verdict == Verdict::Fail);
        failed
            .map(|attempt| attempt.started)
            .filter(|started| retest.verdict != Verdict::Pass || !skipped(*started))
            .collect()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use rstest::rstest;

    use super::*;

    fn time(second: usize) -> Timestamp {
        Timestamp::from_second(second as i64).unwrap()
    }

    /// `p`ass, `f`ail, `i`nconclusive, `e`rror; a capital has a reason against every attempt before it.
    pub(crate) fn attempts(story: &str) -> Vec<Attempt> {
        let attempt = |(index, letter): (usize, char)| Attempt {
            started: time(index),
            verdict: [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive, Verdict::Error]
                ["pfie".find(letter.to_ascii_lowercase()).unwrap()],
            sets_aside: (0..index).filter(|_| letter.is_uppercase()).map(time).collect(),
        };
        story.chars().enumerate().map(attempt).collect()
    }

    #[rstest]
    #[case("e", None)]
    #[case("ep", Some(Verdict::Pass))]
    #[case("pe", Some(Verdict::Pass))]
    #[case("ip", Some(Verdict::Pass))]
    #[case("fp", Some(Verdict::Fail))]
    #[case("pf", Some(Verdict::Fail))]
    #[case("ffP", Some(Verdict::Pass))]
    #[case("fEp", Some(Verdict::Fail))]
    #[case("fI", Some(Verdict::Fail))]
    #[case("fPfp", Some(Verdict::Fail))]
    fn a_failure_stands_unless_it_is_set_aside(#[case] story: &str, #[case] expected: Option<Verdict>) {
        assert_eq!(Standing::of(&attempts(story)).map(|standing| standing.verdict), expected);
    }
}
