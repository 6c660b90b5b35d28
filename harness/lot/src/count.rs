//! From the units' standings to the lot's disposition.

use lcd_rig_record::Verdict;
use serde::Serialize;

use crate::plan::Plan;
use crate::standing::Standing;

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

/// So many defective units among the first so many.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub defective: u64,
    pub among: u64,
}

impl Share {
    /// Within the sample this is the rejection number. Beyond it, it is the same rate.
    /// Serials beyond the lot's size are not all units, so they thin nothing out.
    pub(crate) fn rejects(self, plan: &Plan) -> bool {
        u128::from(self.defective) * u128::from(plan.sample)
            >= u128::from(plan.reject) * u128::from(self.among.min(plan.size).max(plan.sample))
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
    /// Serials that were picked up and have no result.
    pub unresolved: u64,
    /// What rejected the lot. No later unit undoes it.
    pub rejection: Option<Share>,
    /// Whether the inconclusive units would reject it if they were defective.
    pub in_doubt: bool,
    /// In a lot that has a second AQL.
    pub minor: Option<MinorCount>,
}

/// The units with a cosmetic defect, against their own plan. Their other results make no difference to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct MinorCount {
    pub found: u64,
    pub sample: u64,
    pub accept: u64,
    pub reject: u64,
    pub rejects: bool,
}

impl MinorCount {
    /// `blemished` says of each unit with a result whether it has one, in the order in which they were picked up.
    pub(crate) fn new(plan: &Plan, blemished: impl Iterator<Item = bool>) -> Self {
        let mut count =
            Self { found: 0, sample: plan.sample, accept: plan.accept, reject: plan.reject, rejects: false };
        for share in running_shares(blemished) {
            count.found = share.defective;
            count.rejects |= share.rejects(plan);
        }
        count
    }
}

/// The share after each unit, given whether each counts against the lot.
pub(crate) fn running_shares(counts: impl Iterator<Item = bool>) -> impl Iterator<Item = Share> {
    (1..).zip(counts).scan(0, |defective, (among, counts)| {
        *defective += u64::from(counts);
        Some(Share { defective: *defective, among })
    })
}

/// The order in which units were picked up. A tie goes against the lot.
pub(crate) fn place(standing: &Standing) -> impl Ord + use<> {
    (standing.since, standing.verdict != Verdict::Fail, standing.verdict == Verdict::Pass)
}

impl Count {
    pub fn new(plan: &Plan, standings: impl IntoIterator<Item = Standing>, unreadable: usize) -> Self {
        let mut units: Vec<_> = standings.into_iter().collect();
        units.sort_by_key(place);
        let mut count = Self { unreadable: unreadable as u64, ..Self::default() };
        for unit in units {
            count.inspected += 1;
            count.defective += u64::from(unit.verdict == Verdict::Fail);
            count.inconclusive += u64::from(unit.verdict == Verdict::Inconclusive);
            let so_far = Share { defective: count.defective, among: count.inspected };
            if count.inspected <= plan.sample {
                (count.defective_in_sample, count.inconclusive_in_sample) =
                    (count.defective, count.inconclusive);
            }
            if so_far.rejects(plan) && count.rejection.is_none() {
                count.rejection = Some(so_far);
            }
            count.in_doubt |=
                Share { defective: count.defective + count.inconclusive, ..so_far }.rejects(plan);
        }
        count
    }

    /// How many units must be inspected: the larger of the two samples.
    pub fn needed(&self, plan: &Plan) -> u64 {
        plan.sample.max(self.minor.map_or(0, |minor| minor.sample))
    }

    /// The disposition, and why.
    pub fn decide(&self, plan: &Plan) -> (Disposition, String) {
        use Disposition::*;
        let (&Plan { sample, accept, reject, .. }, found) = (plan, self.defective_in_sample);
        let Self { inspected, inconclusive, unreadable, unresolved, .. } = *self;
        let needed = self.needed(plan);
        let minor =
            self.minor.filter(|minor| minor.rejects).map(|MinorCount { found, sample, reject, .. }| {
                format!("Units with a minor defect: {found}. Their plan rejects with {reject} in {sample}.")
            });
        match self.rejection {
            _ if found >= reject => {
                (Reject, format!("Defective units in the sample: {found}. The plan rejects with {reject}."))
            }
            Some(Share { defective, among }) => (
                Reject,
                format!(
                    "The lot was rejected with {defective} defective among {among} units, and more units cannot save it."
                ),
            ),
            _ if minor.is_some() => (Reject, minor.unwrap_or_default()),
            _ if unreadable > 0 => (
                Incomplete,
                format!("Records that cannot be counted: {unreadable}. Any of them could be a failure."),
            ),
            _ if inspected < needed => (
                Incomplete,
                format!("{inspected} of the {needed} units have been inspected, with {found} defective."),
            ),
            _ if unresolved > 0 => (
                Incomplete,
                format!("The lot is on hold. Units that were scanned and have no result: {unresolved}."),
            ),
            _ if self.in_doubt => (
                Incomplete,
                format!("Inconclusive units: {inconclusive}. They could reject the lot, so retest them."),
            ),
            _ if found > accept => (
                Accept,
                format!(
                    "Defective units in the sample: {found}, between {accept} and {reject}. The next lot returns to normal inspection."
                ),
            ),
            _ => (
                Accept,
                format!(
                    "Defective units in the sample of {sample}: {found}. The plan accepts with up to {accept}."
                ),
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use Disposition::*;
    use rstest::rstest;

    use super::*;
    use crate::plan::tests::plan;
    use crate::standing::tests::attempts;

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
    #[case("pppfpffppppppppppppp", 0, Reject)]
    #[case("pppfpiippppppppppppp", 0, Incomplete)]
    fn a_sample_of_five_rejects_with_two(
        #[case] units: &str,
        #[case] unreadable: usize,
        #[case] expected: Disposition,
    ) {
        let (plan, attempts) = (plan(100, 5, 1, 2), attempts(units));
        let standings = attempts.chunks(1).rev().filter_map(Standing::of);
        assert_eq!(Count::new(&plan, standings, unreadable).decide(&plan).0, expected);
    }

    /// Reduced inspection has a gap between its two numbers.
    #[rstest]
    #[case("ppppp", "accept: Defective units in the sample of 5: 0.")]
    #[case("fpppp", "accept: Defective units in the sample of 5: 1.")]
    #[case("ffppp", "accept: Defective units in the sample: 2, between 1 and 3.")]
    #[case("fffpp", "reject: Defective units in the sample: 3.")]
    fn the_reason_says_which_number_decided(#[case] units: &str, #[case] expected: &str) {
        let (plan, attempts) = (plan(100, 5, 1, 3), attempts(units));
        let (disposition, why) =
            Count::new(&plan, attempts.chunks(1).filter_map(Standing::of), 0).decide(&plan);
        assert!(format!("{}: {why}", disposition.name()).starts_with(expected), "{why}");
    }

    #[rstest]
    #[case("pif", Reject)]
    #[case("pi", Incomplete)]
    fn of_units_that_were_picked_up_together_the_worst_is_in_the_sample(
        #[case] units: &str,
        #[case] expected: Disposition,
    ) {
        let (plan, attempts) = (plan(100, 1, 0, 1), attempts(units));
        let together = |standing| Standing { since: attempts[0].started, ..standing };
        let count = Count::new(&plan, attempts.chunks(1).filter_map(Standing::of).map(together), 0);
        assert_eq!(count.decide(&plan).0, expected);
    }
}
