//! The suite against the simulated module.

mod basics;
mod bench_faults;
mod board;
mod common;
mod field;
mod illegal;
mod thresholds;
mod waveform;
