//! RTT: the log on up channel 0, replies on up channel 1, and requests on down channel 0.

use rtt_target::{ChannelMode, DownChannel, UpChannel, rtt_init};

pub struct Link {
    pub replies: UpChannel,
    pub requests: DownChannel,
}

impl Link {
    /// No channel ever blocks: a rig whose host has gone must still get to its safe state.
    pub fn open() -> Self {
        let channels = rtt_init! {
            up: {
                0: { size: 2048, mode: ChannelMode::NoBlockSkip, name: "defmt" }
                1: { size: 8192, mode: ChannelMode::NoBlockSkip, name: "replies" }
            }
            down: {
                0: { size: 8192, name: "requests" }
            }
        };
        rtt_target::set_defmt_channel(channels.up.0);
        Self { replies: channels.up.1, requests: channels.down.0 }
    }
}

// A reply is written whole or not at all, and then the host asks again; so the largest must fit.
const _: () = assert!(lcd_rig_core::frame::MAX_ENCODED < 8192);
