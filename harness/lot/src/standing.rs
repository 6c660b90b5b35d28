//! From attempts to each unit's standing, and from those to the lot's disposition.

use jiff::Timestamp;
use lcd_rig_record::{Record, Verdict};
use serde::Serialize;

use crate::Plan;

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
    /// When it first had a result, which is its place in the sample.
    pub since: Timestamp,
    pub verdict: Verdict,
    /// The index of the attempt that decides it.
    pub attempt: usize,
}

impl Standing {
    /// A failure stands unless a passing retest with a reason sets it aside. Otherwise the latest
    /// result stands. `None` if no attempt said anything about the unit.
    pub fn of(attempts: &[Attempt]) -> Option<Self> {
        let results = || {
            attempts
                .iter()
                .enumerate()
                .filter(|(_, attempt)| !matches!(attempt.verdict, Verdict::Error | Verdict::Aborted))
        };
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Disposition {
    Accept,
    Reject,
    Incomplete,
}

impl Disposition {
    pub fn name(self) -> &'static str {
        ["accept", "reject", "incomplete"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Count {
    pub inspected: u64,
    pub defective: u64,
    pub inconclusive: u64,
    /// Among the first units, as many as the plan asks for.
    pub defective_in_sample: u64,
    pub inconclusive_in_sample: u64,
    /// Files that should be records and cannot be counted.
    pub unreadable: u64,
}

impl Count {
    pub fn new(plan: &Plan, standings: impl IntoIterator<Item = Standing>, unreadable: usize) -> Self {
        let mut units: Vec<_> = standings.into_iter().map(|unit| (unit.since, unit.verdict)).collect();
        let sample = units.len().min(plan.sample as usize);
        if sample < units.len() {
            units.select_nth_unstable_by_key(sample, |(since, _)| *since);
        }
        let count = |units: &[(Timestamp, Verdict)], wanted| {
            units.iter().filter(|(_, verdict)| *verdict == wanted).count() as u64
        };
        Self {
            inspected: units.len() as u64,
            defective: count(&units, Verdict::Fail),
            inconclusive: count(&units, Verdict::Inconclusive),
            defective_in_sample: count(&units[..sample], Verdict::Fail),
            inconclusive_in_sample: count(&units[..sample], Verdict::Inconclusive),
            unreadable: unreadable as u64,
        }
    }

    /// The disposition, and why.
    pub fn decide(&self, plan: &Plan) -> (Disposition, String) {
        use Disposition::*;
        let (&Plan { sample, accept, reject, .. }, found) = (plan, self.defective_in_sample);
        // Units beyond the sample cannot save a lot. They sink it if all units together reach the rate that rejects.
        let reaches_the_rate = |units: u64| {
            u128::from(units) * u128::from(sample)
                >= u128::from(reject) * u128::from(self.inspected.max(sample))
        };
        if found >= reject {
            (Reject, format!("Defective units in the sample: {found}. The plan rejects with {reject}."))
        } else if reaches_the_rate(self.defective) {
            (
                Reject,
                format!(
                    "{} of all {} inspected units are defective, a rate at which the plan rejects.",
                    self.defective, self.inspected
                ),
            )
        } else if self.unreadable > 0 {
            (
                Incomplete,
                format!(
                    "Records that cannot be counted: {}. Any of them could be a failure.",
                    self.unreadable
                ),
            )
        } else if self.inspected < sample {
            (
                Incomplete,
                format!(
                    "{} of the {sample} units have been inspected, with {found} defective.",
                    self.inspected
                ),
            )
        } else if found + self.inconclusive_in_sample >= reject
            || reaches_the_rate(self.defective + self.inconclusive)
        {
            (
                Incomplete,
                format!(
                    "Inconclusive units: {}. They could reject the lot, so retest them.",
                    self.inconclusive
                ),
            )
        } else if found > accept {
            (
                Accept,
                format!(
                    "Defective units in the sample: {found}, between {accept} and {reject}. The next lot returns to normal inspection."
                ),
            )
        } else {
            (
                Accept,
                format!(
                    "Defective units in the sample of {sample}: {found}. The plan accepts with up to {accept}."
                ),
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use Disposition::*;
    use rstest::rstest;

    use super::*;
    use crate::plan::tests::plan;

    fn time(second: usize) -> Timestamp {
        Timestamp::from_second(second as i64).unwrap()
    }

    /// `p`ass, `f`ail, `i`nconclusive, `e`rror; a capital has a reason against every attempt before it.
    fn attempts(story: &str) -> Vec<Attempt> {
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

    #[rstest]
    #[case("pppp", 0, Incomplete)]
    #[case("ppfpp", 0, Accept)]
    #[case("ppfpp", 1, Incomplete)]
    #[case("ff", 1, Reject)]
    #[case("ppipp", 0, Accept)]
    #[case("pfipp", 0, Incomplete)]
    #[case("ffppppppppppppp", 0, Reject)]
    #[case("pppppfffpp", 0, Accept)]
    #[case("pppppffffp", 0, Reject)]
    fn a_sample_of_five_rejects_with_two(
        #[case] units: &str,
        #[case] unreadable: usize,
        #[case] expected: Disposition,
    ) {
        let (plan, attempts) = (plan(100, 5, 1, 2), attempts(units));
        let standings = attempts.chunks(1).rev().filter_map(Standing::of);
        assert_eq!(Count::new(&plan, standings, unreadable).decide(&plan).0, expected);
    }
}
