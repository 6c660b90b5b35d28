//! Each parameter across a lot: its spread against its limit, and the units that lie far out.

use lcd_rig_record::{Check, Interval, Limit, MeasureUnit, Subject, Verdict};

use crate::report::LotReport;

/// AEC-Q001's rule is inexact below 20 units, and says nothing of use below this many.
pub const FEWEST_FOR_OUTLIERS: usize = 8;

/// One measured quantity under one limit. A unit's value is its worst over controllers and bus widths.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub id: Subject,
    pub title: String,
    pub unit: MeasureUnit,
    pub limit: Limit,
    /// Of the units that pass, and whose worst interval is closed.
    pub values: Vec<f64>,
    /// How many inspected units have no value.
    pub left_out: usize,
    /// The least difference that the rig can see.
    pub step: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Outlier {
    /// Indexes the lot's units, and `column` its columns.
    pub unit: usize,
    pub column: usize,
    pub value: f64,
    pub median: f64,
}

impl Parameter {
    pub fn mean(&self) -> f64 {
        self.values.iter().sum::<f64>() / self.values.len() as f64
    }

    /// The overall standard deviation, but no less than values in whole steps could hide.
    pub fn deviation(&self) -> f64 {
        let mean = self.mean();
        let squares = self.values.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
        (squares / (self.values.len().max(2) - 1) as f64).sqrt().max(self.step / 12f64.sqrt())
    }

    /// Against the nearer limit.
    pub fn ppk(&self) -> Option<f64> {
        let mean = self.mean();
        let room =
            [self.limit.at_most.map(|most| most - mean), self.limit.at_least.map(|least| mean - least)];
        room.into_iter()
            .flatten()
            .reduce(f64::min)
            .map(|room| room / (3.0 * self.deviation()))
            .filter(|_| self.values.len() > 1)
    }
}

/// For each column, the passing units that have an interval in it.
fn by_column(report: &LotReport) -> Vec<Vec<(usize, Interval)>> {
    let mut columns = vec![Vec::new(); report.columns.len()];
    for (index, unit) in report.units.iter().enumerate().filter(|(_, unit)| unit.verdict == Verdict::Pass) {
        for cell in &unit.cells {
            columns[usize::from(cell.column)].extend(cell.measured.map(|measured| (index, measured)));
        }
    }
    columns
}

/// A tick for a bus timing, and otherwise the narrowest interval.
fn step(report: &LotReport, id: Subject) -> f64 {
    if matches!(id, Subject::Timing(_)) {
        return report.tick_ns.max(1e-3);
    }
    let cells = report
        .passed()
        .flat_map(|unit| &unit.cells)
        .filter(|cell| report.columns[usize::from(cell.column)].id == id);
    cells.filter_map(|cell| cell.measured?.width()).reduce(f64::min).unwrap_or(1.0).max(1e-3)
}

/// Those that have values, and the titles of those that have none.
pub(crate) fn parameters(report: &LotReport) -> (Vec<Parameter>, Vec<String>) {
    let mut groups: Vec<(&Check, Vec<Option<Interval>>)> = Vec::new();
    let top = |interval: &Interval| interval.high.unwrap_or(f64::INFINITY);
    for (check, intervals) in
        report.columns.iter().zip(by_column(report)).filter(|(check, _)| check.unit.is_some())
    {
        let group = groups
            .iter()
            .position(|(other, _)| (other.id, other.limit) == (check.id, check.limit))
            .unwrap_or_else(|| {
                groups.push((check, vec![None; report.units.len()]));
                groups.len() - 1
            });
        for (unit, interval) in intervals {
            let worst = &mut groups[group].1[unit];
            *worst = Some(worst.filter(|worst| top(worst) >= top(&interval)).unwrap_or(interval));
        }
    }
    groups.sort_by_key(|(check, _)| (matches!(check.id, Subject::Function(_)), check.id, check.bus_width));
    let parameter = |(check, intervals): &(&Check, Vec<Option<Interval>>)| {
        let several =
            groups.iter().any(|(other, _)| other.id == check.id && other.bus_width != check.bus_width);
        let width = check.bus_width.filter(|_| several).map(|width| format!(", {width}")).unwrap_or_default();
        let values: Vec<_> = intervals.iter().flatten().filter_map(|interval| interval.middle()).collect();
        Some(Parameter {
            id: check.id,
            title: check.id.title() + &width,
            unit: check.unit?,
            limit: check.limit.unwrap_or_default(),
            left_out: intervals.len() - values.len(),
            values,
            step: step(report, check.id),
        })
    };
    let (valued, empty): (Vec<_>, Vec<_>) =
        groups.iter().filter_map(parameter).partition(|parameter| !parameter.values.is_empty());
    (valued, empty.into_iter().map(|parameter| parameter.title).collect())
}

/// The median, and AEC-Q001's robust deviation: the quartiles' distance over 1.35.
fn robust(mut values: Vec<f64>, step: f64) -> (f64, f64) {
    values.sort_by(f64::total_cmp);
    // Equal values lie anywhere within their step. Spreading them over it keeps the quartiles from jumping.
    let spread = |ties: &[f64]| {
        let (value, count) = (ties[0], ties.len());
        (0..count).map(move |rank| value + step * ((rank as f64 + 0.5) / count as f64 - 0.5))
    };
    let mut values: Vec<_> = values.chunk_by(|a, b| a == b).flat_map(spread).collect();
    values.sort_by(f64::total_cmp);
    let quantile = |share: f64| {
        let place = share * (values.len() - 1) as f64;
        values[place.floor() as usize] * (1.0 - place.fract()) + values[place.ceil() as usize] * place.fract()
    };
    (quantile(0.5), ((quantile(0.75) - quantile(0.25)) / 1.35).max(step / 2.0))
}

/// Units that pass, with a value more than six robust deviations from the median.
pub(crate) fn outliers(report: &LotReport) -> Vec<Outlier> {
    let mut outliers = Vec::new();
    for (column, intervals) in by_column(report).into_iter().enumerate() {
        let values: Vec<_> =
            intervals.into_iter().filter_map(|(unit, interval)| Some((unit, interval.middle()?))).collect();
        if values.len() < FEWEST_FOR_OUTLIERS {
            continue;
        }
        let step = report
            .parameters
            .iter()
            .find(|parameter| parameter.id == report.columns[column].id)
            .map_or(1.0, |p| p.step);
        let (median, deviation) = robust(values.iter().map(|(_, value)| *value).collect(), step);
        let far = values.into_iter().filter(|(_, value)| (value - median).abs() > 6.0 * deviation);
        outliers.extend(far.map(|(unit, value)| Outlier { unit, column, value, median }));
    }
    outliers.sort_by_key(|outlier| (outlier.unit, report.columns[outlier.column].id));
    outliers.dedup_by_key(|outlier| (outlier.unit, report.columns[outlier.column].id));
    outliers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_robust_deviation_ignores_a_wild_value_and_has_a_floor() {
        assert_eq!(robust(vec![1.0, 2.0, 3.0, 4.0, 500.0], 0.01), (3.0, 2.0 / 1.35));
        assert_eq!(robust(vec![170.0; 40], 5.0), (170.0, 2.5));
    }

    #[test]
    fn ppk_is_the_room_over_three_deviations() {
        let limit = Limit { at_most: Some(230.0), ..Limit::default() };
        let id = Subject::Timing(lcd_rig_specs::Timing::EnablePulseWidth);
        let mut parameter = Parameter {
            id,
            title: String::new(),
            unit: MeasureUnit::Nanoseconds,
            limit,
            values: vec![160.0, 170.0, 180.0],
            left_out: 0,
            step: 5.0,
        };
        assert_eq!(parameter.ppk(), Some(2.0));
        parameter.limit.at_least = Some(140.0);
        assert_eq!(parameter.ppk(), Some(1.0));
    }
}
