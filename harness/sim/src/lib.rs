//! Simulated benches: a pin-level model of an HD44780-type module on a model of the rig's board.
//!
//! ```
//! use lcd_rig_bench::{Bench, BenchFile, BenchKind};
//! use lcd_rig_sim::{Socket, Unit};
//!
//! let spec = lcd_rig_specs::load("acm1602u")?;
//! let socket = Socket::default();
//! socket.insert(&spec, &Unit::default(), 1);
//! let bench = lcd_rig_sim::open_sim(&socket, &BenchFile::standard(BenchKind::Sim))?;
//! assert!(bench.info().kind.is_simulated());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod board;
pub mod emu;
mod fault;
mod host;
mod module;
mod time;
mod unit;

pub use board::{Board, Group, Socket};
pub use fault::{Fault, Wired};
pub use host::{EXCHANGE_TIME, LINK_BYTES_PER_SECOND, SimTransport, open_sim};
pub use time::Picos;
pub use unit::{Overrides, Quirk, Unit};
