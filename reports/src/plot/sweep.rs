//! Pass and fail at each setting that was tried, one plot for each timing.

use lcd_rig_record::{Check, Outcome, Record, SweepPoint, grouped};

use super::canvas::*;
use super::lane_label;

const TOP: i32 = 40;
const PITCH: i32 = 18;

pub(crate) fn sweeps(record: &Record) -> Vec<String> {
    let swept = record.checks.iter().filter(|check| !check.sweep.is_empty());
    let nominal = swept.clone().next().and_then(|check| check.supply_mv);
    grouped(swept.filter(|check| check.supply_mv == nominal), |check| check.id)
        .values()
        .map(|lanes| sweep(lanes))
        .collect()
}

fn sweep(lanes: &[&Check]) -> String {
    let limit = |check: &Check| check.limit.and_then(|limit| limit.at_most);
    let edges = lanes.iter().flat_map(|check| {
        [limit(check), check.measured.and_then(|m| m.low), check.measured.and_then(|m| m.high)]
    });
    let scale = Scale::around(edges.flatten(), 30.0, 66..HALF_WIDTH - 14);
    let (title, bottom) = (lanes[0].id.title(), TOP + lanes.len() as i32 * PITCH + 4);
    svg(HALF_WIDTH, bottom + 38, &format!("{title}: pass and fail at each setting"), |canvas| {
        canvas.bold(&title, (0, 10), Align::Left, INK);
        canvas.x_axis(&scale, TOP..bottom, "setting, ns");
        for (index, check) in (0..).zip(lanes) {
            let y = TOP + PITCH / 2 + 2 + index * PITCH;
            canvas.text(&lane_label(check), (0, y), Align::Left, SOFT);
            if let Some(x) = limit(check).map(|limit| scale.at(limit)) {
                canvas.line([(x, y - PITCH / 2), (x, y + PITCH / 2)], INK, 2);
                canvas.bold(if index == 0 { "limit" } else { "" }, (x, TOP - 10), Align::Center, INK);
            }
            for SweepPoint { setting, passed, failed } in
                check.sweep.iter().filter(|point| scale.values.contains(&point.setting))
            {
                let x = scale.at(*setting);
                match (passed, failed) {
                    (_, 0) => canvas.fill((x - 2, y - 5), (x + 2, y + 5), colour(Outcome::Pass)),
                    (0, _) => canvas.mark((x, y), 3, Outcome::Fail),
                    _ => canvas.mark((x, y), 4, Outcome::Marginal),
                }
            }
        }
    })
}
