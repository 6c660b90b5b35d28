//! A record, on the terminal.

use std::collections::BTreeSet;
use std::path::Path;

use lcd_rig_record::{Check, Outcome, Profile, Record, Subject, Verdict};
use lcd_rig_reports::summary;
use lcd_rig_reports::table::{Row, worst_of_each};

use crate::console;
use crate::folders::shown;

pub fn present(record: &Record, report: &Path) {
    let is_a_check = record.profile == Profile::Check;
    if !is_a_check {
        measurements(record);
    }
    let style = console::verdict_style(record.verdict);
    say!();
    say!("{style}{}{style:#}  {}", record.headline(), summary::subject(record));
    summary::reasons(record).iter().for_each(|reason| say!("  - {reason}"));
    if is_a_check && record.verdict == Verdict::Pass {
        say!("Not tested:");
        summary::unchecked(record).iter().for_each(|sentence| say!("  - {sentence}"));
    }
    say!("Report: {}", shown(report));
}

/// The worst case of each measurement, and of each check that did not pass.
fn measurements(record: &Record) {
    let telling =
        record.checks.iter().filter(|check| check.measured.is_some() || check.outcome > Outcome::Pass);
    let rows: Vec<_> = worst_of_each(telling).into_iter().map(Row::from).collect();
    if !rows.is_empty() {
        say!();
        let has_timings = rows.iter().any(|row| matches!(row.id, Subject::Timing(_)));
        console::checks(rows, "Worst at");
        if has_timings {
            say!("Each time is what this unit needs. Its limit is the most that the datasheet lets it need.");
        }
        say!("Checks: {}.", summary::tally(&record.checks));
        if record.verdict == Verdict::Pass {
            untested(record);
        }
    }
}

/// Names the checks that were never made, and then the supplies at which none was.
fn untested(record: &Record) {
    let (unmade, made): (Vec<_>, Vec<_>) =
        record.checks.iter().partition(|check| check.outcome == Outcome::NotTested);
    let is_a_tested_supply = |check: &&Check| {
        check.supply_mv.is_none() || made.iter().any(|other| other.supply_mv == check.supply_mv)
    };
    let (single, at_other_supplies): (Vec<&Check>, Vec<_>) = unmade.into_iter().partition(is_a_tested_supply);
    let ids = worst_of_each(single).into_iter().map(|check| check.id.to_string());
    let supplies: BTreeSet<_> = at_other_supplies.iter().filter_map(|check| check.supply_mv).collect();
    let all: Vec<_> = ids.chain(supplies.iter().map(|supply| format!("anything at {supply}"))).collect();
    if !all.is_empty() {
        say!("Not tested (the report says why): {}.", all.join(", "));
    }
}
