//! The datasheet's timing diagram, labelled with this unit's figures. It is not to scale.

use lcd_rig_record::{Outcome, Record, Subject, worst};
use lcd_rig_specs::Timing;

use super::canvas::*;
use crate::table::Row;

const START: i32 = 96;
const RISE: i32 = 330;
const FALL: i32 = 600;
const NEXT_RISE: i32 = 860;
const SWING: i32 = 11;
const SLOPE: i32 = 5;
/// The middle of each trace.
const ADDRESS: i32 = 86;
const ENABLE: i32 = 182;
const WRITTEN: i32 = 262;
const READ: i32 = 342;

/// Lines that are valid between two places.
fn window(canvas: &Canvas, y: i32, from: i32, to: i32) {
    for side in [-SWING, SWING] {
        let (outer, inner) = (y + side, y - side);
        let corners = [
            (START, outer),
            (from - SLOPE, outer),
            (from + SLOPE, inner),
            (to - SLOPE, inner),
            (to + SLOPE, outer),
            (FULL_WIDTH, outer),
        ];
        canvas.line(corners, INK, 1);
    }
    canvas.text("valid", (from + 20, y), Align::Left, SOFT);
}

pub(crate) fn bus_cycle(record: &Record) -> String {
    svg(FULL_WIDTH, READ + 22, "Timing diagram with this unit's thresholds", |canvas| {
        canvas.bold("This unit's worst thresholds on a bus cycle (not to scale)", (0, 10), Align::Left, INK);
        for (name, y) in [("RS, R/W", ADDRESS), ("E", ENABLE), ("DB, write", WRITTEN), ("DB, read", READ)] {
            canvas.bold(name, (0, y), Align::Left, INK);
        }
        [RISE, FALL].into_iter().for_each(|x| canvas.dashed(x, ADDRESS - 28..READ + SWING, SOFT));
        let (low, high) = (ENABLE + SWING, ENABLE - SWING);
        let edges = [(RISE, low, high), (FALL, high, low), (NEXT_RISE, low, high)];
        let corners = edges.into_iter().flat_map(|(x, from, to)| [(x - SLOPE, from), (x + SLOPE, to)]);
        canvas.line(
            [(START, low)].into_iter().chain(corners).chain([(FULL_WIDTH, high)]).collect::<Vec<_>>(),
            INK,
            2,
        );
        window(canvas, ADDRESS, 150, 780);
        window(canvas, WRITTEN, 420, 780);
        window(canvas, READ, 510, 680);

        for (timing, from, to, y) in [
            (Timing::AddressSetup, 150, RISE, ADDRESS - 22),
            (Timing::AddressHold, FALL, 780, ADDRESS - 22),
            (Timing::EnablePulseWidth, RISE, FALL, ENABLE - 22),
            (Timing::EnableCycle, RISE, NEXT_RISE, ENABLE - 46),
            (Timing::DataSetup, 420, FALL, WRITTEN - 22),
            (Timing::DataHold, FALL, 780, WRITTEN - 22),
            (Timing::ReadDelay, RISE, 510, READ - 22),
        ] {
            let row = worst(record.checks.iter().filter(|check| check.id == Subject::Timing(timing)))
                .map(Row::from);
            let (outcome, measured) =
                row.map_or((Outcome::NotTested, String::new()), |row| (row.outcome, row.measured));
            let ink = if outcome == Outcome::Pass { INK } else { colour(outcome) };
            canvas.line([(from, y), (to, y)], ink, 1);
            for (tip, back) in [(from, 6), (to, -6)] {
                canvas.line([(tip + back, y - 3), (tip, y), (tip + back, y + 3)], ink, 1);
            }
            let figure = format!(
                "{measured} {}",
                if outcome == Outcome::Pass { String::new() } else { outcome.to_string().to_uppercase() }
            );
            match timing {
                Timing::EnablePulseWidth => canvas.text(
                    &format!("Pulse width: {figure}"),
                    (from.midpoint(to), y - 10),
                    Align::Center,
                    ink,
                ),
                Timing::EnableCycle => {
                    canvas.text(&format!("Enable cycle: {figure}"), (FALL + 10, y - 10), Align::Left, ink)
                }
                _ => {
                    canvas.text(timing.title(), (from.midpoint(to), y - 24), Align::Center, ink);
                    canvas.text(&figure, (from.midpoint(to), y - 10), Align::Center, ink);
                }
            }
        }
    })
}
