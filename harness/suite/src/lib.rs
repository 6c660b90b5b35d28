//! The conformance suite. It knows a unit only by what a [`Bench`](lcd_rig_bench::Bench) returns.
//!
//! `stages` has the order of work. Each file in `checks` builds sequences and judges their answers;
//! those in `diagnosis` ask further questions of a unit that has failed.
//!
//! ```
//! use lcd_rig_bench::Bench;
//! use lcd_rig_record::{Profile, Verdict};
//! use lcd_rig_specs::Spec;
//! use lcd_rig_suite::{Job, Unobserved};
//!
//! fn inspect(spec: &Spec, bench: &mut dyn Bench) -> Verdict {
//!     Job::new(spec, Profile::Inspect).run(bench, &Unobserved).verdict
//! }
//! ```

mod bus_state;
mod case;
mod checks;
pub mod checkup;
mod diagnosis;
mod family;
mod forms;
pub mod glass;
mod hd44780;
mod learn;
mod ledger;
mod pace;
mod plan;
mod released;
mod replay;
mod rig;
mod run;
mod script;
mod second_enable;
mod selftest;
mod stages;
mod supplies;
mod threshold;
mod unsupported;

pub use released::*;
pub use replay::replay;
pub use rig::{Observer, Unobserved};
pub use run::Job;
pub use selftest::{SelfTest, WireTest, selftest, test_wires};
pub use unsupported::{refusal, unsuited, unsupported, warnings};
