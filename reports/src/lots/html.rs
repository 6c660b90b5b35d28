//! `lot.html`. Its lists are cut short, so that the page opens however large the lot is.

use std::collections::BTreeSet;

use askama::Template;
use lcd_rig_lot::{Digest, FEWEST_FOR_OUTLIERS, LotReport, Parameter, Voided};
use lcd_rig_record::{Outcome, Verdict, number};
use lcd_rig_specs::input::printable;

use crate::advice::Needs;
use crate::html::moment;
use crate::{caveats, plot, summary};

const MOST_LISTED: usize = 100;

#[derive(Template)]
#[template(path = "lot.html")]
struct Page<'a> {
    report: &'a LotReport,
}

/// A table of text.
struct Listing {
    headings: &'static [&'static str],
    rows: Vec<Vec<String>>,
    left_out: usize,
    /// Whether lot.csv has the rows that are left out.
    in_csv: bool,
}

fn listing(headings: &'static [&'static str], mut rows: impl Iterator<Item = Vec<String>>) -> Listing {
    let listed = rows.by_ref().take(MOST_LISTED).map(|row| row.iter().map(|cell| printable(cell)).collect());
    Listing { headings, rows: listed.collect(), left_out: rows.count(), in_csv: true }
}

pub fn html(report: &LotReport) -> String {
    Page { report }.to_string()
}

/// The first reason for a unit's verdict.
fn detail(unit: &Digest) -> String {
    match &unit.record {
        Some(record) => summary::reasons(record).into_iter().next().unwrap_or_default(),
        None if unit.verdict == Verdict::Fail => {
            "Dead: the operator says that it was seated, and it did not answer.".to_owned()
        }
        None => "Its test was cut off, or is still running.".to_owned(),
    }
}

impl Page<'_> {
    /// What the units that passed need of a driver.
    fn needs(&self) -> Needs {
        let LotReport { units, columns, .. } = self.report;
        let cells = units.iter().filter(|unit| unit.verdict == Verdict::Pass).flat_map(|unit| &unit.cells);
        Needs::from_intervals(
            cells.filter_map(|cell| Some((columns[usize::from(cell.column)].id, cell.measured?))),
        )
    }

    fn notice(&self) -> Option<&'static str> {
        self.report.notice()
    }

    fn name(&self) -> String {
        printable(&self.report.lot.name)
    }

    fn headline(&self) -> String {
        self.report.disposition.name().to_uppercase()
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let LotReport { lot, terms, count, units, .. } = self.report;
        let passed = count.inspected - count.defective - count.inconclusive;
        let distinct = |get: fn(&Digest) -> &String| {
            let names: BTreeSet<_> = units.iter().map(get).filter(|name| !name.is_empty()).cloned().collect();
            names.into_iter().take(10).reduce(|all, name| format!("{all}, {name}"))
        };
        let has_yield = count.inspected > 0 && count.unresolved + count.unreadable == 0;
        let share = |units: u64| format!("{} %", number(100.0 * units as f64 / count.inspected as f64, 1));
        let saved = self.report.passed().filter(|unit| unit.first_failure.is_some()).count() as u64;
        let facts = [
            ("Module", Some(format!("{}, {}", lot.spec.name, lot.spec.maker))),
            ("Supplier", lot.supplier.clone()),
            ("Plan", Some(lot.plan.to_string())),
            ("Plan for minor defects", terms.minor_plan(&lot.plan).map(|plan| plan.to_string())),
            ("Severity", Some(lot.severity_reason.clone())),
            ("Terms", terms.phrases().into_iter().reduce(|all, phrase| format!("{all}; {phrase}"))),
            (
                "Inspected",
                Some(format!(
                    "{}: {passed} pass, {} defective, {} inconclusive",
                    count.inspected, count.defective, count.inconclusive
                )),
            ),
            (
                "Marginal",
                Some(self.report.marginal()).filter(|units| *units > 0).map(|units| units.to_string()),
            ),
            ("With no result", (count.unresolved > 0).then(|| count.unresolved.to_string())),
            ("Yield", has_yield.then(|| share(passed))),
            ("First-pass yield", (has_yield && saved > 0).then(|| share(passed - saved))),
            ("Started", Some(moment(lot.started))),
            ("Last unit", units.iter().map(|unit| unit.started).max().map(moment)),
            ("Stations", distinct(|unit| &unit.station)),
            ("Operators", distinct(|unit| &unit.operator)),
        ];
        facts.into_iter().filter_map(|(name, value)| Some((name, printable(&value?)))).collect()
    }

    fn not_passed(&self) -> Listing {
        let units = self.report.units.iter().filter(|unit| unit.verdict != Verdict::Pass);
        listing(
            &["Serial", "Verdict", "Cause"],
            units.map(|unit| vec![unit.serial.clone(), unit.verdict.name().to_owned(), detail(unit)]),
        )
    }

    fn unresolved(&self) -> Listing {
        listing(
            &["Serial", "The last attempt"],
            self.report.unresolved.iter().map(|unit| vec![unit.serial.clone(), detail(unit)]),
        )
    }

    fn voided(&self) -> Listing {
        let rows = self.report.voided.iter().map(|Voided { serial, reason, came_back }| {
            vec![serial.clone(), reason.clone(), if *came_back { "yes" } else { "no" }.to_owned()]
        });
        Listing { in_csv: false, ..listing(&["Serial", "Operator's reason", "Picked up again"], rows) }
    }

    fn marginal(&self) -> Listing {
        let row = |unit: &Digest| {
            let cells = unit.cells.iter().filter(|cell| cell.outcome == Outcome::Marginal);
            let ids: BTreeSet<_> =
                cells.map(|cell| self.report.columns[usize::from(cell.column)].id).collect();
            vec![unit.serial.clone(), ids.iter().map(|id| id.title()).collect::<Vec<_>>().join("; ")]
        };
        listing(
            &["Serial", "Marginal checks"],
            self.report.units.iter().filter(|unit| unit.marginal).map(row),
        )
    }

    fn blemished(&self) -> Listing {
        let rows =
            self.report.blemished().map(|unit| vec![unit.serial.clone(), unit.minor_defects.join("; ")]);
        listing(&["Serial", "What the operator saw"], rows)
    }

    fn retested(&self) -> Listing {
        let units = self.report.units.iter().filter(|unit| unit.attempts > 1);
        let row = |unit: &Digest| {
            vec![
                unit.serial.clone(),
                unit.attempts.to_string(),
                unit.first_failure.clone().unwrap_or_default(),
                unit.verdict.name().to_owned(),
                unit.reasons.join("; "),
            ]
        };
        listing(
            &["Serial", "Attempts", "First failure", "Counts as", "Operator's reason for the retest"],
            units.map(row),
        )
    }

    fn outliers(&self) -> Listing {
        let rows = self.report.outliers.iter().map(|outlier| {
            let check = &self.report.columns[outlier.column];
            let figure = |value| {
                check.unit.map_or(String::new(), |unit| {
                    format!("{} {}", number(value, unit.decimals()), unit.symbol())
                })
            };
            vec![
                self.report.units[outlier.unit].serial.clone(),
                check.id.title(),
                figure(outlier.value),
                figure(outlier.median),
            ]
        });
        listing(&["Serial", "Parameter", "Value", "The lot's median"], rows)
    }

    fn outlier_caveat(&self) -> String {
        match self.report.passed().count() {
            ..FEWEST_FOR_OUTLIERS => {
                format!("With fewer than {FEWEST_FOR_OUTLIERS} units that pass, none are looked for.")
            }
            FEWEST_FOR_OUTLIERS..20 => "With fewer than 20 units that pass, the rule is inexact.".to_owned(),
            _ => String::new(),
        }
    }

    fn odd_fingerprints(&self) -> Listing {
        listing(
            &["Serial", "What differs"],
            self.report.odd_fingerprints().into_iter().map(|(serial, odd)| vec![serial.to_owned(), odd]),
        )
    }

    fn histogram(&self, parameter: &Parameter) -> String {
        let earlier = self
            .report
            .comparison
            .iter()
            .flat_map(|comparison| &comparison.earlier)
            .find(|other| other.title == parameter.title);
        plot::histogram(parameter, earlier)
    }

    fn errata(&self) -> Vec<String> {
        let made: Vec<_> = self
            .report
            .columns
            .iter()
            .map(|check| lcd_rig_record::Check { outcome: Outcome::Pass, ..check.clone() })
            .collect();
        caveats::errata(&self.report.lot.spec, &made)
    }
}
