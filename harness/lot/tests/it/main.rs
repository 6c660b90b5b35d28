//! Plans, serial lists and statistics.

#[allow(dead_code)]
#[path = "../../../suite/tests/it/basics.rs"]
mod basics;
#[allow(dead_code)]
#[path = "../../../suite/tests/it/common.rs"]
mod common;
mod sampling;
mod serials;
mod statistics;
