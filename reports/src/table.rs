//! Checks as rows of text, for the terminal and the page alike.

use lcd_rig_record::{Check, Interval, Limit, MeasureUnit, Outcome, Subject};
use lcd_rig_specs::input::printable;

pub use crate::released::table::*;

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

impl From<&Check> for Row {
    fn from(check: &Check) -> Self {
        let in_unit =
            |text: &dyn Fn(MeasureUnit) -> Option<String>| check.unit.and_then(text).unwrap_or_default();
        Self {
            id: check.id,
            title: check.id.title(),
            scope: check.scope().to_string(),
            limit: in_unit(&|unit| Some(limit(check.limit?, unit))),
            measured: in_unit(&|unit| Some(interval(check.measured?, unit))),
            margin: in_unit(&|unit| {
                let margin = check.margin()?;
                Some(format!(
                    "{}{} {}",
                    if margin > 0.0 { "+" } else { "" },
                    bound(margin, unit, f64::floor),
                    unit.symbol()
                ))
            }),
            outcome: check.outcome,
            reason: printable(check.reason.as_deref().unwrap_or_default()),
        }
    }
}

/// The worst check of each subject.
pub fn worst_of_each<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Vec<&'a Check> {
    grouped(checks, |check| check.id).into_values().filter_map(worst).collect()
}
