//! The plots, as inline SVG. Colour is never the only signal: each outcome has a shape and a word too.

mod bus_cycle;
mod canvas;
mod execution;
mod intervals;
mod lot;
mod margins;
mod memory;
mod screen;
mod shmoo;
mod sweep;
mod waveform;
pub(crate) mod wiring;

pub(crate) use bus_cycle::bus_cycle;
pub(crate) use execution::execution_times;
use lcd_rig_record::Check;
pub(crate) use lot::{histogram, operating_characteristic, pareto};
pub(crate) use margins::margins;
pub(crate) use memory::memory_map;
pub(crate) use screen::{dot_map, screen};
pub(crate) use shmoo::shmoo;
pub(crate) use sweep::sweeps;
pub(crate) use waveform::waveform;

/// A check's controller and bus width, briefly, as in "E2, 4-bit".
fn lane_label(check: &Check) -> String {
    let parts =
        [check.controller.map(|c| c.enable().to_string()), check.bus_width.map(|width| width.to_string())];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
