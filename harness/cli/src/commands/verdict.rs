//! A record, on the terminal.

use std::path::Path;

use lcd_rig_record::{Outcome, Profile, Record, Subject, Verdict};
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
        let untested = record.checks.iter().filter(|check| check.outcome == Outcome::NotTested);
        let ids: Vec<_> = worst_of_each(untested).iter().map(|check| check.id.to_string()).collect();
        if record.verdict == Verdict::Pass && !ids.is_empty() {
            say!("Not tested (the report says why): {}.", ids.join(", "));
        }
    }
}
