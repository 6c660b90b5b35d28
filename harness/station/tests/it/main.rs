//! An inspection with no screen and no bench.

mod desk;
mod operators;
mod rules;
