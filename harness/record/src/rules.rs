//! From a limit and a measured interval to an outcome.

use crate::{Interval, Limit, Outcome, number};

pub const ASSUMED: &str =
    "the limit is assumed (the datasheet does not give it), so missing it is not a failure";

/// How the reasons start for a failure, and for a doubt, beyond what an assumed limit forgives.
pub const ONLY_ASSUMED: &str = "the limit is assumed, but ";
pub const AND_ASSUMED: &str = "the limit is assumed, and ";

const STRADDLES: &str = "the interval straddles the limit";

/// What decides an interval that is neither inside its limit nor outside a printed one.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// Whether the unit worked at the rig's setting for the limit.
    pub works_at_setting: bool,
    /// Beyond this, missing an assumed limit is a failure.
    pub bound: f64,
}

/// As [`judge`], with a bound on what an assumed limit forgives.
pub fn judge_unit(limit: Limit, measured: Interval, terms: Allowance) -> (Outcome, Option<String>) {
    let (outcome, reason) = judge(limit, measured, terms.works_at_setting);
    if !limit.assumed || outcome == Outcome::Pass {
        return (outcome, reason);
    }
    let bound = number(terms.bound, 1);
    if measured.low.is_some_and(|low| low > terms.bound) {
        (Outcome::Fail, Some(format!("{ONLY_ASSUMED}no module of the family may exceed {bound}")))
    } else if measured.middle().or(measured.high).is_none_or(|value| value > terms.bound) {
        let why = format!("{AND_ASSUMED}the unit may be beyond the {bound} at which it would fail");
        (Outcome::Inconclusive, Some(why))
    } else {
        (outcome, reason)
    }
}

/// `works_at_limit` says whether the unit worked at the limit's nominal setting, which decides an
/// interval that straddles the limit.
pub fn judge(limit: Limit, measured: Interval, works_at_limit: bool) -> (Outcome, Option<String>) {
    let (low, high) = (measured.low.unwrap_or(f64::NEG_INFINITY), measured.high.unwrap_or(f64::INFINITY));
    let (floor, printed) =
        (limit.at_least.unwrap_or(f64::NEG_INFINITY), limit.at_most.unwrap_or(f64::INFINITY));
    let ceiling = limit.slowest_legal.unwrap_or(printed);
    let (outcome, why) = if floor <= low && high <= printed {
        return (Outcome::Pass, None);
    } else if low > ceiling && limit.slowest_legal.is_some() {
        (Outcome::Fail, "slower than the slowest legal oscillator explains")
    } else if low > ceiling || high < floor {
        (Outcome::Fail, "the whole interval is outside the limit")
    } else if limit.slowest_legal.is_some() && (high <= ceiling || works_at_limit) {
        (
            Outcome::Marginal,
            "legal with a slow oscillator, but a driver that waits the printed time can break on it",
        )
    } else if works_at_limit {
        (Outcome::Marginal, STRADDLES)
    } else {
        (Outcome::Inconclusive, STRADDLES)
    };
    if limit.assumed && outcome > Outcome::Marginal {
        (Outcome::Marginal, Some(format!("{why}; {ASSUMED}")))
    } else {
        (outcome, Some(why.to_owned()))
    }
}

#[cfg(test)]
mod tests {
    use Outcome::*;
    use rstest::rstest;

    use super::*;

    const PRINTED: Limit =
        Limit { at_most: Some(230.0), at_least: None, slowest_legal: None, assumed: false };
    const GUESSED: Limit = Limit { assumed: true, ..PRINTED };
    const SCALED: Limit = Limit { slowest_legal: Some(300.0), ..PRINTED };
    const BAND: Limit = Limit { at_least: Some(100.0), ..PRINTED };

    #[rstest]
    #[case(PRINTED, Some(217.0), Some(230.0), true, Pass)]
    #[case(PRINTED, None, Some(200.0), true, Pass)]
    #[case(PRINTED, Some(221.0), Some(234.0), true, Marginal)]
    #[case(PRINTED, Some(226.0), Some(239.0), false, Inconclusive)]
    #[case(PRINTED, Some(230.0), Some(243.0), false, Inconclusive)]
    #[case(PRINTED, Some(200.0), None, false, Inconclusive)]
    #[case(PRINTED, None, None, false, Inconclusive)]
    #[case(PRINTED, Some(231.0), Some(244.0), false, Fail)]
    #[case(PRINTED, Some(231.0), None, false, Fail)]
    #[case(GUESSED, Some(400.0), Some(413.0), false, Marginal)]
    #[case(GUESSED, Some(226.0), Some(239.0), false, Marginal)]
    #[case(SCALED, Some(229.0), Some(231.0), false, Marginal)]
    #[case(SCALED, Some(299.0), Some(300.0), false, Marginal)]
    #[case(SCALED, Some(299.5), Some(300.5), true, Marginal)]
    #[case(SCALED, Some(299.5), Some(300.5), false, Inconclusive)]
    #[case(SCALED, Some(301.0), Some(302.0), false, Fail)]
    #[case(BAND, Some(150.0), Some(160.0), true, Pass)]
    #[case(BAND, Some(80.0), Some(90.0), false, Fail)]
    #[case(BAND, Some(90.0), Some(100.0), false, Inconclusive)]
    #[case(SCALED, Some(300.0), Some(301.0), false, Inconclusive)]
    #[case(BAND, Some(98.0), Some(104.0), true, Marginal)]
    fn outcomes(
        #[case] limit: Limit,
        #[case] low: Option<f64>,
        #[case] high: Option<f64>,
        #[case] works: bool,
        #[case] expected: Outcome,
    ) {
        assert_eq!(judge(limit, Interval { low, high }, works).0, expected);
    }

    #[rstest]
    #[case(Some(217.0), Some(230.0), Pass)]
    #[case(Some(880.0), Some(893.0), Marginal)]
    #[case(Some(890.0), Some(903.0), Marginal)]
    #[case(Some(895.0), Some(905.0), Marginal)]
    #[case(Some(900.0), Some(913.0), Inconclusive)]
    #[case(Some(898.0), Some(911.0), Inconclusive)]
    #[case(Some(400.0), None, Inconclusive)]
    #[case(Some(901.0), Some(914.0), Fail)]
    #[case(Some(901.0), None, Fail)]
    fn an_assumed_limit_is_bounded(
        #[case] low: Option<f64>,
        #[case] high: Option<f64>,
        #[case] expected: Outcome,
    ) {
        let terms = Allowance { works_at_setting: false, bound: 900.0 };
        assert_eq!(judge_unit(GUESSED, Interval { low, high }, terms).0, expected);
    }

    #[rstest]
    #[case(SCALED, 301.0, "slower than the slowest legal oscillator explains")]
    #[case(PRINTED, 901.0, "the whole interval is outside the limit")]
    #[case(GUESSED, 225.0, STRADDLES)]
    fn the_reason_names_the_rule_that_decided(#[case] limit: Limit, #[case] low: f64, #[case] reason: &str) {
        let terms = Allowance { works_at_setting: true, bound: 900.0 };
        assert_eq!(judge_unit(limit, Interval::new(Some(low), Some(low + 13.0)), terms).1.unwrap(), reason);
    }
}
