//! `report.html`: one file that needs nothing else.

use askama::Template;
use lcd_rig_record::{MeasureUnit, Outcome, Profile, Record, Subject};
use lcd_rig_specs::input::printable;

use crate::advice::{Advice, Needs};
use crate::table::{self, Row, worst_of_each};
use crate::{caveats, plot, summary};

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    record: &'a Record,
    facts: Vec<(&'static str, String)>,
    advice: Vec<Advice>,
}

/// A check has no limits, so its page has no margins and no advice.
#[derive(Template)]
#[template(path = "check.html")]
struct CheckPage<'a> {
    record: &'a Record,
    facts: Vec<(&'static str, String)>,
    rows: Vec<Row>,
}

impl CheckPage<'_> {
    fn notice(&self) -> Option<&'static str> {
        self.record.notice()
    }
}

pub fn report_html(record: &Record) -> String {
    if record.profile == Profile::Check {
        let mut facts = facts(record);
        facts.retain(|(name, _)| !["Module", "Datasheet"].contains(name));
        let made = record.checks.iter().filter(|check| check.outcome != Outcome::NotTested);
        return CheckPage { record, facts, rows: worst_of_each(made).into_iter().map(Row::from).collect() }
            .to_string();
    }
    Page { record, facts: facts(record), advice: Needs::of(&record.checks).advice(&record.spec_used) }
        .to_string()
}

impl Page<'_> {
    fn notice(&self) -> Option<&'static str> {
        self.record.notice()
    }

    fn measured(&self, wanted: fn(&Subject) -> bool) -> Vec<Row> {
        let checks = self.record.checks.iter().filter(|check| check.measured.is_some() && wanted(&check.id));
        worst_of_each(checks).into_iter().map(Row::from).collect()
    }

    fn timings(&self) -> Vec<Row> {
        self.measured(|id| matches!(id, Subject::Timing(_)))
    }

    fn executions(&self) -> Vec<Row> {
        self.measured(|id| matches!(id, Subject::Execution(_)))
    }

    /// The worst of each check that is not a time.
    fn functions(&self) -> Vec<Row> {
        let checks = self
            .record
            .checks
            .iter()
            .filter(|check| matches!(check.id, Subject::Function(_) | Subject::Effect(_)));
        worst_of_each(checks).into_iter().map(Row::from).collect()
    }

    fn measurements(&self) -> Vec<Row> {
        let mut rows: Vec<_> =
            self.record.checks.iter().filter(|check| check.measured.is_some()).map(Row::from).collect();
        rows.sort_by_key(|row| row.id);
        rows
    }

    /// Each trait, with its value for each controller.
    fn fingerprint(&self) -> Vec<(String, Vec<String>)> {
        let prints = &self.record.fingerprints;
        let oscillators =
            prints.iter().map(|print| print.oscillator_khz.map_or(String::new(), |khz| format!("{khz} kHz")));
        let names: std::collections::BTreeSet<_> =
            prints.iter().flat_map(|print| print.traits.keys()).collect();
        let traits = names.into_iter().map(|name| {
            (
                name.replace('_', " "),
                prints.iter().map(|print| print.traits.get(name).cloned().unwrap_or_default()).collect(),
            )
        });
        [("implied oscillator".to_owned(), oscillators.collect())].into_iter().chain(traits).collect()
    }
}

pub(crate) fn moment(time: jiff::Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

fn facts(record: &Record) -> Vec<(&'static str, String)> {
    let (spec, bench, cost) = (&record.spec_used, &record.bench, &record.cost);
    let loop_delay = table::interval(bench.loop_delay_ns, MeasureUnit::Nanoseconds);
    let calibration =
        bench.calibrated.map_or("the spread of the parts' datasheets; not calibrated".to_owned(), |at| {
            format!("calibrated {}", moment(at))
        });
    let names = [Some(&bench.kind), bench.station.as_ref(), bench.probe.as_ref()];
    let facts = [
        (
            "Module",
            Some(format!(
                "{}, {} x {} characters, {}",
                spec.name, spec.geometry.columns, spec.geometry.rows, spec.maker
            )),
        ),
        ("Datasheet", Some(spec.datasheet.clone())),
        ("Serial", record.serial.clone()),
        ("Tested", Some(moment(record.started))),
        ("Operator", record.operator.clone()),
        ("Profile", Some(format!("{}{}", record.profile, if record.strict { ", strict" } else { "" }))),
        ("Checks", Some(summary::tally(&record.checks))),
        ("Bench", Some(names.into_iter().flatten().cloned().collect::<Vec<_>>().join(", "))),
        (
            "Uncertainty",
            bench.tick_ns.map(|tick| format!("{tick} ns tick, {} ns of skew each way", bench.skew_ns)),
        ),
        ("Board", bench.board.map(|board| board.to_string()).or(bench.named_board.clone())),
        ("VDD as read", bench.supplies.iter().map(supply_read).reduce(|a, b| format!("{a}; {b}"))),
        ("Loop delay", Some(format!("{loop_delay} ({calibration})"))),
        (
            "Bench time",
            Some(format!("{:.2} s{}", cost.bench_ms / 1e3, if record.simulated { ", modelled" } else { "" })),
        ),
        ("Controller model", record.model.clone()),
        ("Seed", record.seed.map(|seed| seed.to_string())),
        (
            "Software",
            Some(format!(
                "lcd-rig {}, firmware {}",
                record.versions.lcd_rig,
                record.versions.firmware.as_deref().unwrap_or("unknown")
            )),
        ),
    ];
    facts.into_iter().filter_map(|(name, value)| Some((name, printable(&value?)))).collect()
}

fn supply_read(read: &lcd_rig_record::SupplyRecord) -> String {
    match read.lowest_mv == read.highest_mv {
        true => read.lowest_mv.to_string(),
        false => format!("{} to {}", read.lowest_mv, read.highest_mv),
    }
}
