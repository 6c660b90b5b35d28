//! The wire protocol. A request is a run of [`Op`]s; its reply is a run of [`Observation`]s that
//! closes with [`Observation::End`]. Both are postcard values, back to back in one frame.

mod observation;
mod op;

pub use observation::*;
pub use op::*;

use serde::de::DeserializeOwned;

use crate::units::Micros;

/// The most ops in one request.
pub const MAX_OPS: usize = 1536;
/// The most ops in one [`Routine`].
pub const MAX_ROUTINE: usize = 80;
/// The longest that one request may run.
pub const MAX_RUN: Micros = Micros::from_millis(30_000);

/// The values in a frame's body.
pub fn items<T: DeserializeOwned>(mut body: &[u8]) -> impl Iterator<Item = postcard::Result<T>> {
    core::iter::from_fn(move || {
        (!body.is_empty()).then(|| {
            let (item, rest) = postcard::take_from_bytes(core::mem::take(&mut body))?;
            body = rest;
            Ok(item)
        })
    })
}
