//! Checks as rows of text, for the terminal and the page alike.

use lcd_rig_record::{Check, Interval, Limit, MeasureUnit, Outcome, Subject};
use lcd_rig_specs::input::printable;

pub use crate::released::table::*;

/// From here on, a time is shown in microseconds.
const LONG_NS: f64 = 10_000.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub id: Subject,
    pub title: String,
    pub scope: String,
    pub limit: String,
    pub measured: String,
    pub margin: String,
    pub outcome: Outcome,
    pub reason: String,
}

/// Rounded by `round`, so that a bound can be rounded to its safe side.
fn bound(value: f64, unit: MeasureUnit, round: fn(f64) -> f64) -> String {
    let scale = 10f64.powi(unit.decimals() as i32);
    number(round((value * scale * 1e6).round() / 1e6) / scale, unit.decimals())
}

pub fn interval(interval: Interval, unit: MeasureUnit) -> String {
    let (low, high) = (
        interval.low.map(|low| bound(low, unit, f64::floor)),
        interval.high.map(|high| bound(high, unit, f64::ceil)),
    );
    let symbol = unit.symbol();
    match (low, high) {
        (Some(low), Some(high)) => format!("{low} to {high} {symbol}"),
        (None, Some(high)) => format!("under {high} {symbol}"),
        (Some(low), None) => format!("over {low} {symbol}"),
        (None, None) => "unknown".to_owned(),
    }
}

pub fn limit(limit: Limit, unit: MeasureUnit) -> String {
    let (least, most) =
        (limit.at_least.map(|least| number(least, 3)), limit.at_most.map(|most| number(most, 3)));
    let range = match (least, most) {
        (Some(least), Some(most)) => format!("{least} to {most}"),
        (None, Some(most)) => format!("≤ {most}"),
        (Some(least), None) => format!("≥ {least}"),
        (None, None) => return String::new(),
    };
    format!("{range} {}{}", unit.symbol(), if limit.assumed { " (assumed)" } else { "" })
}

/// The unit in which a check's figures read best, and how many of the check's own make one of it.
/// A time that is near a limit stays in the limit's unit.
fn readable(check: &Check) -> Option<(MeasureUnit, f64)> {
    let least = check.measured.and_then(|measured| measured.low.or(measured.high)).unwrap_or(0.0);
    let is_long = least >= LONG_NS && check.margin().is_none_or(|margin| margin.abs() >= LONG_NS / 2.0);
    Some(match check.unit? {
        MeasureUnit::Nanoseconds if is_long => (MeasureUnit::Microseconds, 1e3),
        unit => (unit, 1.0),
    })
}

impl From<&Check> for Row {
    fn from(check: &Check) -> Self {
        let measured = readable(check).zip(check.measured).map(|((unit, scale), Interval { low, high })| {
            interval(Interval::new(low.map(|low| low / scale), high.map(|high| high / scale)), unit)
        });
        // The one end of an open interval that decides nothing says little of the margin.
        let is_open = check.measured.is_some_and(|measured| measured.width().is_none());
        let margin = check.margin().filter(|_| !(is_open && check.outcome == Outcome::Inconclusive));
        let margin = readable(check).zip(margin).map(|((unit, scale), margin)| {
            let sign = if margin > 0.0 { "+" } else { "" };
            format!("{sign}{} {}", bound(margin / scale, unit, f64::floor), unit.symbol())
        });
        Self {
            id: check.id,
            title: check.id.title(),
            scope: check.scope().to_string(),
            limit: check.limit.zip(check.unit).map(|(range, unit)| limit(range, unit)).unwrap_or_default(),
            measured: measured.unwrap_or_default(),
            margin: margin.unwrap_or_default(),
            outcome: check.outcome,
            reason: printable(check.reason.as_deref().unwrap_or_default()),
        }
    }
}

/// The worst check of each subject.
pub fn worst_of_each<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Vec<&'a Check> {
    grouped(checks, |check| check.id).into_values().filter_map(worst).collect()
}

#[cfg(test)]
mod tests {
    use lcd_rig_record::Scope;
    use lcd_rig_specs::Timing;
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(500.0, 4003.0, "4003 to 4005 ns", "+3503 ns")]
    #[case(500.0, 102_003.0, "102 to 102.1 µs", "+101.5 µs")]
    #[case(10.0, 99_999.0, "99.9 to 100.1 µs", "+99.9 µs")]
    #[case(12_000.0, 12_003.0, "12003 to 12005 ns", "+3 ns")]
    fn a_long_time_is_in_microseconds_and_rounded_to_its_safe_side(
        #[case] at_least: f64,
        #[case] low: f64,
        #[case] measured: &str,
        #[case] margin: &str,
    ) {
        let row = Row::from(&Check {
            unit: Some(MeasureUnit::Nanoseconds),
            limit: Some(Limit { at_least: Some(at_least), ..Limit::default() }),
            measured: Some(Interval::new(Some(low), Some(low + 2.0))),
            ..Check::new(Subject::Timing(Timing::EnableCycle), Scope::default())
        });
        assert_eq!((&*row.measured, &*row.margin), (measured, margin));
        assert_eq!(row.limit, format!("≥ {at_least} ns"));
    }

    #[rstest]
    #[case(Outcome::Inconclusive, "")]
    #[case(Outcome::Marginal, "-11.6 µs")]
    fn an_open_interval_that_decides_nothing_has_no_margin(#[case] outcome: Outcome, #[case] margin: &str) {
        let row = Row::from(&Check {
            outcome,
            unit: Some(MeasureUnit::Nanoseconds),
            limit: Some(Limit { at_most: Some(500.0), ..Limit::default() }),
            measured: Some(Interval::new(None, Some(12_084.0))),
            ..Check::new(Subject::Timing(Timing::EnableCycle), Scope::default())
        });
        assert_eq!((&*row.measured, &*row.margin), ("under 12.1 µs", margin));
    }
}
