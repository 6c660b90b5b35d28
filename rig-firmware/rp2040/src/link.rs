//! The frames' way to the host.

use rtt_target::{ChannelMode, DownChannel, UpChannel, rtt_init};

/// A reply that does not fit is lost, and then the host asks again; so the largest must fit.
pub const REPLY_ROOM: usize = 8192;
const _: () = assert!(lcd_rig_core::frame::MAX_ENCODED < REPLY_ROOM);

/// Neither call blocks: a rig whose host has gone must still get to its safe state.
pub trait Link {
    /// Returns how many bytes the host had sent.
    fn read(&mut self, buffer: &mut [u8]) -> usize;
    /// Returns how many bytes there was room for.
    fn write(&mut self, bytes: &[u8]) -> usize;
}

/// The log is on up channel 0, replies on up channel 1, and requests on down channel 0.
pub struct Rtt {
    replies: UpChannel,
    requests: DownChannel,
}

impl Rtt {
    pub(crate) fn open() -> Self {
        let channels = rtt_init! {
            up: {
                0: { size: 2048, mode: ChannelMode::NoBlockSkip, name: "defmt" }
                1: { size: REPLY_ROOM, mode: ChannelMode::NoBlockSkip, name: "replies" }
            }
            down: {
                0: { size: 8192, name: "requests" }
            }
        };
        rtt_target::set_defmt_channel(channels.up.0);
        Self { replies: channels.up.1, requests: channels.down.0 }
    }
}

impl Link for Rtt {
    fn read(&mut self, buffer: &mut [u8]) -> usize {
        self.requests.read(buffer)
    }

    fn write(&mut self, bytes: &[u8]) -> usize {
        self.replies.write(bytes)
    }
}
