//! The `lcd-rig` binary, as users and their scripts meet it.

mod check;
mod commands;
mod common;
mod dispositions;
mod emu;
mod glass;
mod host_faults;
mod lots;
mod model;
mod modules;
mod rigs;
mod station;
mod stored;
#[cfg(unix)]
mod usb;
