//! The frames' way to the host: USB, or RTT with replies on up channel 1 and requests on down channel 0.
//! The log is always on RTT's up channel 0.

use rtt_target::{ChannelMode, DownChannel, UpChannel, rtt_init};

use crate::usb::Usb;

/// A reply that does not fit is lost, and then the host asks again; so the largest must fit.
pub const REPLY_ROOM: usize = 8192;
const _: () = assert!(lcd_rig_core::frame::MAX_ENCODED < REPLY_ROOM);

/// Nothing here ever blocks: a rig whose host has gone must still get to its safe state.
pub struct Link {
    replies: UpChannel,
    requests: DownChannel,
    /// With this, those two are not used.
    pub usb: Option<&'static mut Usb>,
}

impl Link {
    pub fn open() -> Self {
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
        Self { replies: channels.up.1, requests: channels.down.0, usb: None }
    }

    /// Returns how many bytes the host had sent.
    pub fn read(&mut self, buffer: &mut [u8]) -> usize {
        match &mut self.usb {
            Some(usb) => usb.read(buffer),
            None => self.requests.read(buffer),
        }
    }

    /// Returns how many bytes there was room for.
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        match &mut self.usb {
            Some(usb) => usb.write(bytes),
            None => self.replies.write(bytes),
        }
    }
}
