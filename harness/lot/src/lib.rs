//! Incoming inspection: plans, serials, storage, retests, disposition, switching and statistics.

mod compare;
mod digest;
mod plan;
mod sampling;
mod serials;
mod standing;
mod statistics;
mod store;
mod switching;
mod terms;

pub use compare::Comparison;
pub use digest::{Cell, Collector, Digest, LotReport};
pub use plan::{Plan, Severity};
pub use sampling::{Aql, Level, plan};
pub use serials::{clean_serial, read_serials};
pub use standing::{Attempt, Count, Disposition, Standing};
pub use statistics::{FEWEST_FOR_OUTLIERS, Parameter};
pub use store::{Index, LotFolder};
pub use switching::{Advice, Past, advise};
pub use terms::{LOT_FORMAT, Lot};
