//! Names the cause of a failure, from observations alone. Only a faulty unit costs bench time here.

pub mod busy;
pub mod cells;
pub mod findings;
pub mod shorts;
pub mod silence;
pub mod strobes;
pub mod swaps;
