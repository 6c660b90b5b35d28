//! Execution times, as a share of the printed ones.

use lcd_rig_record::{Check, Record, Subject, grouped, worst};

use super::canvas::*;
use super::intervals::{Ends, Intervals, PIXELS, TOP};

/// A time that is longer still is drawn at the edge.
const MOST_PERCENT: f64 = 400.0;

fn percent(check: &Check, value: Option<f64>) -> Option<f64> {
    Some((value? / check.limit?.at_most? * 100.0).min(MOST_PERCENT))
}

fn ends(check: &Check) -> Ends {
    let measured = check.measured.unwrap_or_default();
    (percent(check, measured.low), percent(check, measured.high))
}

pub(crate) fn execution_times(record: &Record) -> String {
    let timed = |check: &&Check| matches!(check.id, Subject::Execution(_)) && check.measured.is_some();
    // Each controller at its worst supply.
    let groups = grouped(record.checks.iter().filter(timed), |check| (check.id, check.controller));
    let checks: Vec<_> = groups.into_values().filter_map(worst).collect();
    let legal = checks.iter().find_map(|check| percent(check, check.limit?.slowest_legal)).unwrap_or(100.0);
    let rows = Intervals {
        checks,
        ends,
        lane: |check| check.controller.map_or("", |c| c.enable().name()).to_owned(),
    };
    let (scale, bottom) =
        (Scale::around(rows.values().chain([70.0, legal + 10.0]), 3.0, PIXELS), rows.bottom());
    svg(FULL_WIDTH, bottom + 40, "Execution time of each instruction against the datasheet", |canvas| {
        canvas.fill((scale.at(100.0), TOP), (scale.at(legal), bottom), PALE_AMBER);
        canvas.fill((scale.at(legal), TOP), (PIXELS.end, bottom), PALE_RED);
        canvas.x_axis(&scale, TOP..bottom, "per cent of the datasheet's time");
        for (value, name, offset, align) in
            [(100.0, "datasheet", 8, Align::Right), (legal, "at 190 kHz", -8, Align::Left)]
        {
            canvas.limit(scale.at(value), TOP..bottom, "");
            canvas.bold(name, (scale.at(value) + offset, TOP - 11), align, INK);
        }
        rows.draw(canvas, &scale);
    })
}
