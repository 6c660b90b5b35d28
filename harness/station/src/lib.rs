//! One inspection of a lot, with no screen of its own. A view gives an [`Inspection`] what the
//! operator does, as [`Input`], and shows each [`Event`] that comes back. It decides nothing.
//! The terminal is one view, and the page of [`web`] another.
//!
//! ```
//! use lcd_rig_station::Input;
//!
//! assert_eq!(Input::from_line(":dead A17"), Input::Dead("A17".to_owned()));
//! ```

mod event;
mod fixture;
mod input;
mod inspection;
mod scan;
mod visual;
#[cfg(feature = "web")]
pub mod web;

pub use event::{Event, Question, Tested};
pub use fixture::Fixture;
pub use input::Input;
pub use inspection::{Conclusion, GlassBy, Inspection, Options, StationError};
pub use visual::VisualCheck;
