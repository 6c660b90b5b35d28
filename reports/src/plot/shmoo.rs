//! A shmoo plot, with the datasheet's region drawn in.

use lcd_rig_record::{Outcome, Shmoo, ShmooAxis};
use lcd_rig_specs::Spec;

use super::canvas::*;

const TOP: i32 = 28;
const BOTTOM: i32 = 220;

fn half_step(values: &[f64]) -> f64 {
    values.windows(2).map(|pair| (pair[1] - pair[0]).abs() / 2.0).next().unwrap_or(1.0)
}

pub(crate) fn shmoo(shmoo: &Shmoo, spec: &Spec) -> String {
    let (name, divisor, promised) = match shmoo.against {
        ShmooAxis::DataSetupNs => ("data set-up in ns", 1.0, (spec.timing.data_setup.value.0, f64::INFINITY)),
        ShmooAxis::SupplyMv => ("supply in volts", 1e3, (spec.supply.min.0, spec.supply.max.0)),
    };
    let rows: Vec<_> = shmoo.rows.iter().map(|row| row.value / divisor).collect();
    let (half_x, half_y) = (half_step(&shmoo.pulse_width_ns), half_step(&rows));
    let x = Scale::around(shmoo.pulse_width_ns.iter().copied(), half_x, 44..HALF_WIDTH - 14);
    let y = Scale::around(rows.iter().copied(), half_y, Scale::upwards(TOP, BOTTOM));
    let title = format!("Controller {}: {name} against pulse width", shmoo.controller);

    svg(HALF_WIDTH, BOTTOM + 40, &title, |canvas| {
        canvas.bold(&title, (0, 10), Align::Left, INK);
        canvas.x_axis(&x, TOP..BOTTOM, "enable pulse width, ns");
        canvas.y_axis(&y, x.pixels.clone());
        for (row, value) in shmoo.rows.iter().zip(&rows) {
            for (passed, pulse) in row.passed.iter().zip(&shmoo.pulse_width_ns) {
                let centre = (x.at(*pulse), y.at(*value));
                match *passed {
                    None => canvas.mark(centre, 2, Outcome::NotTested),
                    Some(0) => canvas.mark(centre, 3, Outcome::Fail),
                    Some(passed) if passed < shmoo.trials => canvas.mark(centre, 4, Outcome::Marginal),
                    Some(_) => {
                        let corner = (x.at(pulse - half_x) + 1, y.at(value + half_y) + 1);
                        canvas.fill(corner, (x.at(pulse + half_x) - 1, y.at(value - half_y) - 1), PALE_GREEN);
                    }
                }
            }
        }
        let corner = (x.at(spec.timing.enable_pulse_width.value.0), y.at(promised.1));
        canvas.outline(corner, (x.pixels.end, y.at(promised.0)), INK, 2);
        canvas.bold("datasheet", (x.pixels.end - 4, corner.1 + 11), Align::Right, INK);
    })
}
