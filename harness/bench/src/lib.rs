//! The host's side of a bench: the [`Bench`] trait, the framed [`Link`] that implements it over
//! any [`Transport`], and the transports through probe-rs and through USB.
//!
//! ```
//! use lcd_rig_bench::{Bench, BenchError};
//! use lcd_rig_core::protocol::Op;
//!
//! fn switch_off(bench: &mut dyn Bench) -> Result<(), BenchError> {
//!     println!("Switching off the {} bench", bench.info().kind.name());
//!     bench.exchange(&[Op::PowerOff]).map(drop)
//! }
//! ```

mod budget;
mod camera;
mod capabilities;
mod design;
mod error;
mod file;
mod kind;
mod link;
mod link_log;
mod lock;
#[cfg(feature = "probe")]
pub mod probe;
mod skew;
#[cfg(feature = "probe")]
pub mod usb;
pub mod wiring;

use std::time::Duration;

pub use budget::{Budget, Calibration, Span};
pub use camera::{Camera, CameraCommand, Frame};
pub use capabilities::Capabilities;
pub use design::{BoardDesign, SupplyDesign};
pub use error::BenchError;
pub use file::BenchFile;
pub use kind::BenchKind;
use lcd_rig_core::fixture::{Options, Revision};
use lcd_rig_core::protocol::{Observation, Op};
use lcd_rig_specs::{LogicLevels, Millivolts, Nanos};
pub use link::{Link, Transport, encoded_size};
pub use link_log::{LinkLog, Playback};
pub use lock::BenchLock;
use serde::{Deserialize, Serialize};

/// Something that runs sequences. It is all that the suite knows of the world.
pub trait Bench {
    fn info(&self) -> &BenchInfo;

    /// Runs one request. A reply ends with `Observation::End`, which is left off.
    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError>;

    /// Totals since the bench was opened.
    fn usage(&self) -> Usage;

    /// Told as a run starts. A bench that keeps a log puts the run's description in it.
    fn note_run(&mut self, _describe: &dyn Fn() -> serde_json::Value) {}
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BenchInfo {
    pub kind: BenchKind,
    /// Whether the module is a model.
    pub simulated: bool,
    /// What the rig answers when it is asked. A board with no I2C parts answers as board 1 does.
    pub board: Revision,
    pub design: &'static BoardDesign,
    pub station: Option<String>,
    /// The name and serial of the debug probe, or of the USB port.
    pub probe: Option<String>,
    /// `None` until the rig has answered.
    pub firmware: Option<String>,
    pub options: Options,
    pub budget: Budget,
    /// Whether the skew is calculated for each module, and not given.
    pub skew_follows_levels: bool,
    pub calibration: Option<Calibration>,
}

impl BenchInfo {
    pub fn capabilities(&self) -> Capabilities {
        Capabilities::of(self.design, self.options)
    }

    /// The budget for a module with these input levels, at the worst of these supplies.
    pub fn budget_for(&self, levels: &LogicLevels, supplies: &[Millivolts]) -> Budget {
        let unregulated = self.design.is_hand_wired().then_some(self.design.supply.reach.max);
        let supplies = supplies.iter().map(|supply| (*supply).into()).chain(unregulated);
        let skews = supplies.filter_map(|supply| self.design.skew_for(levels, supply));
        match skews.reduce(Nanos::max).filter(|_| self.skew_follows_levels) {
            Some(skew) => Budget::of_design(self.design, self.budget.tick, skew, self.calibration.as_ref()),
            None => self.budget,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Usage {
    /// By the bench's own clock, which is modelled on a simulated one.
    pub elapsed: Duration,
    /// The part in which the rig ran sequences.
    pub rig: Duration,
    /// The part in which a controller was busy or powering up.
    pub module: Duration,
    pub exchanges: u64,
    pub link_bytes: u64,
    pub operations: u64,
}

impl Usage {
    pub fn since(self, earlier: Self) -> Self {
        Self {
            elapsed: self.elapsed - earlier.elapsed,
            rig: self.rig - earlier.rig,
            module: self.module - earlier.module,
            exchanges: self.exchanges - earlier.exchanges,
            link_bytes: self.link_bytes - earlier.link_bytes,
            operations: self.operations - earlier.operations,
        }
    }
}
