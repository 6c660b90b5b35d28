//! Incoming inspection: plans, serials, storage, retests, disposition, switching and statistics.
//!
//! ```
//! use lcd_rig_lot::{Count, Disposition, Severity, plan};
//!
//! let plan = plan(500, "1.5".parse()?, "II".parse()?, Severity::Normal);
//! assert_eq!((plan.sample, plan.accept, plan.reject), (50, 2, 3));
//! assert_eq!(Count::default().decide(&plan).0, Disposition::Incomplete);
//! # Ok::<(), String>(())
//! ```

mod archive;
mod compare;
mod count;
mod digest;
mod history;
mod list;
mod note;
mod plan;
mod report;
mod sampling;
mod serials;
mod standing;
mod start;
mod statistics;
mod store;
mod switching;
mod tally;
mod terms;

pub use archive::{Archive, LotEntry, SupplierYield, UnitEntry};
pub use compare::Comparison;
pub use count::{Count, Disposition, MinorCount, Share};
pub use digest::Collector;
pub use history::{History, choose_severity};
pub use list::{ListOptions, SerialList};
pub use note::Author;
pub use plan::{Plan, Severity};
pub use report::{CheckResult, Digest, LotReport, Untested, Voided};
pub use sampling::{Aql, InspectionLevel, plan};
pub use serials::{SerialPattern, clean_serial, has_stray_key, looks_like_a_command, twin_key};
pub use standing::{Attempt, Standing, UnitHistory};
pub use start::{NewLot, StartError};
pub use statistics::{FEWEST_FOR_OUTLIERS, Outlier, Parameter};
pub use store::{Begun, Index, LotFolder, StoreError};
pub use switching::{NextSeverity, Past, advise};
pub use tally::Tally;
pub use terms::{GlassCheck, LOT_FORMAT, Lot, Terms};
