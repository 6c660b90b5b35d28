//! The rig's end of the link: frames in, frames out, and the watch on a silent host.

use crate::engine::{Engine, Replies};
use crate::frame::{Deframer, Frame, MAX_ENCODED, VERSION};
use crate::port::Port;
use crate::protocol::{MAX_OPS, Op, Stop, items};
use crate::units::{Micros, Stamp};

/// The rig enters the safe state when it has heard nothing for this long.
pub const HOST_SILENCE: Micros = Micros::from_millis(2000);

/// Large (its buffers are inside it), so the firmware keeps it in a static.
#[derive(Debug)]
pub struct Server {
    deframer: Deframer,
    ops: heapless::Vec<Op, MAX_OPS>,
    engine: Engine,
    replies: Replies,
    /// The last reply, as sent. A repeated request gets it again and is not run again.
    sent: [u8; MAX_ENCODED],
    sent_length: usize,
    answered: Option<u16>,
    heard: Stamp,
}

impl Default for Server {
    fn default() -> Self {
        Self::new()
    }
}

impl Server {
    pub const fn new() -> Self {
        Self {
            deframer: Deframer::new(),
            ops: heapless::Vec::new(),
            engine: Engine::new(),
            replies: Replies::new(),
            sent: [0; MAX_ENCODED],
            sent_length: 0,
            answered: None,
            heard: Stamp(0),
        }
    }

    /// Takes one byte from the host. If it ends a request, runs that and returns the reply's bytes.
    /// A damaged frame gets no reply: the host sends it again.
    pub fn receive(&mut self, byte: u8, port: &mut impl Port) -> Option<&[u8]> {
        let Frame { version, sequence, body } = self.deframer.push(byte)?.ok()?;
        if self.answered != Some(sequence) {
            self.ops.clear();
            let ops = parse(version, body, &mut self.ops).map(|()| &self.ops[..]);
            self.engine.serve(ops, port, &mut self.replies);
            let reply = Frame { version: VERSION, sequence, body: self.replies.bytes() };
            self.sent_length = reply.encode(&mut self.sent).ok()?;
            self.answered = Some(sequence);
        }
        self.heard = port.now();
        Some(&self.sent[..self.sent_length])
    }

    /// To be called whenever there is nothing to receive. Returns whether it entered the safe state.
    pub fn watch(&mut self, port: &mut impl Port) -> bool {
        self.engine.watch(port.now().since(self.heard) > HOST_SILENCE, port)
    }
}

fn parse(version: u8, body: &[u8], ops: &mut heapless::Vec<Op, MAX_OPS>) -> Result<(), Stop> {
    if version != VERSION {
        return Err(Stop::Version);
    }
    items(body).try_for_each(|op| op.ok().and_then(|op| ops.push(op).ok()).ok_or(Stop::Malformed))
}
