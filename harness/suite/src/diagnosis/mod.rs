//! Names the cause of a failure, from observations alone, and only when a test of that cause confirms
//! it. Only a faulty unit costs bench time here.

pub mod busy;
pub mod cells;
pub mod findings;
pub mod ignored;
pub mod jumpers;
pub mod retry;
pub mod shorts;
pub mod silence;
pub mod slow_bus;
pub mod strobes;
pub mod supply;
pub mod swaps;
