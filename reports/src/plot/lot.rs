//! The lot report's plots.

use lcd_rig_lot::{Parameter, Plan};
use lcd_rig_record::{Outcome, number};

use super::canvas::*;

const THIRD_WIDTH: i32 = 296;
const BAR: Colour = Colour(0x6F, 0x93, 0xB8);
const MOST_BINS: f64 = 30.0;
const MOST_CAUSES: usize = 8;

pub(crate) fn operating_characteristic(plan: &Plan) -> String {
    let (top, bottom) = (26, 190);
    let widest = (100.0 * plan.share_accepted_at(0.01)).max(plan.aql * 2.0).min(100.0);
    let x = Scale { values: 0.0..widest, pixels: 40..HALF_WIDTH - 14 };
    let y = Scale { values: 0.0..100.0, pixels: Scale::upwards(top, bottom) };
    svg(HALF_WIDTH, bottom + 40, "Operating characteristic of the sampling plan", |canvas| {
        canvas.x_axis(&x, top..bottom, "per cent of the lot that is defective");
        canvas.y_axis(&y, x.pixels.clone());
        canvas.text("chance of acceptance, per cent", (x.pixels.end, 10), Align::Right, SOFT);
        // A lot has a whole number of defective units.
        let shares = (0..=80)
            .map(|step| (widest / 8000.0 * f64::from(step) * plan.size as f64).round() / plan.size as f64);
        let curve = shares.map(|share| (x.at(100.0 * share), y.at(100.0 * plan.chance_of_acceptance(share))));
        canvas.line(curve.collect::<Vec<_>>(), INK, 2);
        canvas.dashed(x.at(plan.aql), top..bottom, INK);
        canvas.bold("AQL", (x.at(plan.aql) + 4, bottom - 10), Align::Left, INK);
    })
}

/// `causes` is in falling order.
pub(crate) fn pareto(causes: Vec<(&str, usize)>) -> String {
    let (listed, rest) = causes.split_at(causes.len().min(MOST_CAUSES));
    let others = Some(("Other causes", rest.iter().map(|(_, count)| count).sum::<usize>()))
        .filter(|_| !rest.is_empty());
    let bars: Vec<_> = listed.iter().copied().chain(others).collect();
    let (total, most) =
        bars.iter().fold((0, 1), |(total, most), (_, count)| (total + count, most.max(*count)));
    let scale = Scale { values: 0.0..most as f64, pixels: 190..HALF_WIDTH - 110 };
    svg(HALF_WIDTH, 30 + 22 * bars.len() as i32, "Pareto chart of causes", |canvas| {
        canvas.text("units", (scale.pixels.start, 10), Align::Left, SOFT);
        canvas.text("cumulative", (HALF_WIDTH - 2, 10), Align::Right, SOFT);
        let mut so_far = 0;
        for (y, (cause, count)) in (32..).step_by(22).zip(&bars) {
            so_far += count;
            let end = scale.at(*count as f64);
            canvas.text(cause, (scale.pixels.start - 8, y), Align::Right, INK);
            canvas.fill((scale.pixels.start, y - 8), (end, y + 8), colour(Outcome::Fail));
            canvas.bold(&count.to_string(), (end + 5, y), Align::Left, INK);
            canvas.text(&format!("{} %", 100 * so_far / total), (HALF_WIDTH - 2, y), Align::Right, INK);
        }
    })
}

pub(crate) fn histogram(parameter: &Parameter, earlier: Option<&Parameter>) -> String {
    let (top, bottom) = (52, 128);
    let limits = [parameter.limit.at_least, parameter.limit.at_most];
    let values = parameter.values.iter().chain(earlier.iter().flat_map(|earlier| &earlier.values)).copied();
    let x =
        Scale::around(values.chain(limits.into_iter().flatten()), parameter.step * 2.0, 34..THIRD_WIDTH - 18);
    // A whole number of the rig's steps, or the bars would alternate between full and empty.
    let width = parameter.step * ((x.values.end - x.values.start) / parameter.step / MOST_BINS).ceil();
    let origin = parameter.values.iter().copied().fold(f64::INFINITY, f64::min) - parameter.step / 2.0;
    let bins = |values: &[f64], weight: f64| {
        let mut bins = std::collections::BTreeMap::<i64, f64>::new();
        values
            .iter()
            .for_each(|value| *bins.entry(((value - origin) / width).floor() as i64).or_default() += weight);
        bins
    };
    let now = bins(&parameter.values, 1.0);
    let before = earlier
        .map(|earlier| bins(&earlier.values, parameter.values.len() as f64 / earlier.values.len() as f64))
        .unwrap_or_default();
    let y = Scale {
        values: 0.0..now.values().chain(before.values()).copied().fold(3.0, f64::max),
        pixels: Scale::upwards(top, bottom),
    };
    let corners = |(bin, count): (&i64, &f64)| {
        let (left, right) = (x.at(origin + *bin as f64 * width), x.at(origin + (*bin + 1) as f64 * width));
        ((left, y.at(*count).min(bottom - 2)), ((right - 1).max(left + 1), bottom))
    };

    svg(THIRD_WIDTH, bottom + 42, &format!("Histogram of {}", parameter.title), |canvas| {
        canvas.bold(&parameter.title, (0, 10), Align::Left, INK);
        let ppk = parameter.ppk().map(|ppk| format!("Ppk {ppk:.2}"));
        canvas.bold(&ppk.unwrap_or_default(), (THIRD_WIDTH - 8, 10), Align::Right, INK);
        if parameter.left_out > 0 {
            let counts = format!("{} units, {} left out", parameter.values.len(), parameter.left_out);
            canvas.text(&counts, (0, 24), Align::Left, SOFT);
        }
        let decimals = parameter.unit.decimals();
        let (mean, deviation) =
            (number(parameter.mean(), decimals), number(parameter.deviation(), decimals + 1));
        canvas.x_axis(
            &x,
            top..bottom,
            &format!("{}; mean {mean}, deviation {deviation}", parameter.unit.symbol()),
        );
        canvas.y_axis(&y, x.pixels.clone());
        now.iter().map(corners).for_each(|(from, to)| canvas.fill(from, to, BAR));
        before.iter().map(corners).for_each(|(from, to)| canvas.outline(from, to, INK, 1));
        limits.into_iter().flatten().for_each(|limit| canvas.limit(x.at(limit), top..bottom, "limit"));
    })
}
