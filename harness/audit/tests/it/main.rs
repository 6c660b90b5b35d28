mod backpacks;
mod captures;
mod cases;
#[path = "../../../suite/tests/it/basics.rs"]
mod common;
mod driver;
mod drivers;
mod limits;
mod notes;
mod outside_driver;
mod product;
mod recording;
mod simulators;
mod sound_and_unsound;
mod text;
