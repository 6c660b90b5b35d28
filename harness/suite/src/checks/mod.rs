//! Each file builds the sequences of some checks, and judges their answers.

pub mod contact;
pub mod execution;
pub mod fingerprint;
pub mod functional;
pub mod limits;
pub mod memory;
pub mod presence;
pub mod shmoo;
pub mod timing;
pub mod trial;
