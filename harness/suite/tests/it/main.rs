//! The suite against the simulated module.

mod bench_faults;
mod common;
mod field;
mod illegal;
mod lots;
mod sampling;
mod serials;
mod thresholds;
mod waveform;
