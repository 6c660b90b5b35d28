//! Checks as rows: a title, an interval on a common axis, the figures and the outcome.

use lcd_rig_record::Check;

use super::canvas::*;
use crate::table::Row;

pub(super) const TOP: i32 = 24;
/// Where the axis lies.
pub(super) const PIXELS: std::ops::Range<i32> = 215..670;
const PITCH: i32 = 15;
const GAP: i32 = 6;

pub(super) type Ends = (Option<f64>, Option<f64>);

/// The checks must be in order of subject.
pub(super) struct Intervals<'a> {
    pub(super) checks: Vec<&'a Check>,
    pub(super) ends: fn(&Check) -> Ends,
    pub(super) lane: fn(&Check) -> String,
}

impl Intervals<'_> {
    fn groups(&self) -> impl Iterator<Item = &[&Check]> {
        self.checks.chunk_by(|a, b| a.id == b.id)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        self.checks.iter().flat_map(|check| <[_; 2]>::from((self.ends)(check))).flatten()
    }

    pub(super) fn bottom(&self) -> i32 {
        TOP + self.checks.len() as i32 * PITCH + self.groups().count() as i32 * GAP
    }

    pub(super) fn draw(&self, canvas: &Canvas, scale: &Scale) {
        let mut top = TOP;
        for group in self.groups() {
            let height = group.len() as i32 * PITCH + GAP;
            canvas.line([(0, top), (FULL_WIDTH, top)], RULE, 1);
            canvas.bold(
                group[0].id.title().trim_end_matches(" time"),
                (0, top + height / 2),
                Align::Left,
                INK,
            );
            for (index, check) in (0..).zip(group) {
                let y = top + (GAP + PITCH) / 2 + index * PITCH;
                canvas.text(&(self.lane)(check), (PIXELS.start - 8, y), Align::Right, SOFT);
                canvas.interval(scale, (self.ends)(check), y, check.outcome);
                canvas.text(&Row::from(*check).measured, (806, y), Align::Right, INK);
                canvas.outcome((820, y), check.outcome);
            }
            top += height;
        }
    }
}
