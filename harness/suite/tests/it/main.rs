//! The suite against the simulated module, and lots and audits against made-up inputs.

mod audit;
mod bench_faults;
mod common;
mod field;
mod illegal;
mod lots;
mod sampling;
mod serials;
mod thresholds;
mod waveform;
