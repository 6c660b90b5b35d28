//! What runs on the rig, apart from its registers: the wire protocol, the sequence engine, and
//! the shaping of bus cycles into edges.
//!
//! The same code runs on the RP2040 and, for the `sim` bench, on the host. Each supplies a [`Port`].
//!
//! ```
//! use lcd_rig_core::frame::{Deframer, Frame, MAX_ENCODED, VERSION};
//!
//! let (sent, mut wire) = (Frame { version: VERSION, sequence: 7, body: &[1, 0, 2] }, [0; MAX_ENCODED]);
//! let length = sent.encode(&mut wire)?;
//! let mut deframer = Deframer::new();
//! assert!(wire[..length].iter().any(|byte| deframer.push(*byte) == Some(Ok(sent))));
//! # Ok::<(), lcd_rig_core::frame::FrameError>(())
//! ```
#![no_std]

pub mod balance;
pub mod board;
pub mod burst;
pub mod bus;
mod engine;
pub mod fixture;
pub mod frame;
mod port;
pub mod protocol;
mod server;
pub mod units;
pub mod usb;

pub use port::Port;
pub use server::{HOST_SILENCE, Server};

/// What the RP2040's firmware calls itself. It ends in a hash of its source, so a host knows an image
/// that was not built with it.
pub const BUILD: &str = concat!("rp2040 ", env!("CARGO_PKG_VERSION"), " ", env!("SOURCE_HASH"));
