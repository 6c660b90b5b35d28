//! Each timing's margin against its limit, with the uncertainty as the bar's length.

use lcd_rig_record::{Check, Record, Subject, grouped, worst};

use super::canvas::*;
use super::intervals::{Ends, Intervals, PIXELS, TOP};
use super::lane_label;

/// The margins at the worse and at the better end of the interval.
fn margin(check: &Check) -> Ends {
    let measured = check.measured.unwrap_or_default();
    let inside = |value: Option<f64>| Some(check.limit?.at_most? - value?);
    (inside(measured.high), inside(measured.low))
}

pub(crate) fn margins(record: &Record) -> String {
    let timings = record
        .checks
        .iter()
        .filter(|check| matches!(check.id, Subject::Timing(_)) && check.measured.is_some());
    let lanes = grouped(timings, |check| (check.id, check.controller, check.bus_width));
    let rows =
        Intervals { checks: lanes.into_values().filter_map(worst).collect(), ends: margin, lane: lane_label };
    let (scale, bottom) = (Scale::around(rows.values().chain([-15.0]), 5.0, PIXELS), rows.bottom());
    svg(FULL_WIDTH, bottom + 40, "Margin of each bus timing against its limit", |canvas| {
        canvas.fill((PIXELS.start, TOP), (scale.at(0.0), bottom), PALE_RED);
        canvas.x_axis(&scale, TOP..bottom, "margin inside the limit, ns");
        canvas.limit(scale.at(0.0), TOP..bottom, "limit");
        rows.draw(canvas, &scale);
    })
}
