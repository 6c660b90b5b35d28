//! The model against the datasheet and an outside driver; the firmware and the link on the emulator.

mod firmware;
mod model;
mod netlist;
mod outside_driver;
mod pins;
mod units;
