//! Incoming inspection: sampling plans, the switching rules, serial lists, and lots on disk.

mod sampling;
mod serials;
mod store;
mod switching;

pub use sampling::{Aql, Level, plan};
pub use serials::{clean_serial, read_serials};
pub use store::{Index, LotFolder};
pub use switching::{Advice, Past, advise};
