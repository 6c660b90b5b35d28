//! The body of a reply, as it grows.

use crate::frame::MAX_BODY;
use crate::protocol::{End, Observation, Stop};

/// Kept free, so that a full reply can still say that it is full.
const ROOM_FOR_END: usize = 20;

#[derive(Debug)]
pub(crate) struct Replies {
    bytes: [u8; MAX_BODY],
    length: usize,
}

impl Replies {
    pub(crate) const fn new() -> Self {
        Self { bytes: [0; MAX_BODY], length: 0 }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub(super) fn clear(&mut self) {
        self.length = 0;
    }

    pub(super) fn push(&mut self, observation: &Observation) -> Result<(), Stop> {
        self.append(observation, MAX_BODY - ROOM_FOR_END)
    }

    pub(super) fn close(&mut self, end: End) {
        let closed = self.append(&Observation::End(end), MAX_BODY);
        debug_assert!(closed.is_ok());
    }

    fn append(&mut self, observation: &Observation, limit: usize) -> Result<(), Stop> {
        let free = &mut self.bytes[self.length..limit];
        self.length += postcard::to_slice(observation, free).map_err(|_| Stop::ReplyTooLarge)?.len();
        Ok(())
    }
}
