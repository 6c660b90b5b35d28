//! Frames: `version, sequence (2), body, CRC-32 (4)`, COBS-encoded between two zero bytes.
//!
//! The leading zero ends whatever a cut-short frame left behind. Zeros between frames carry
//! nothing, so the rig sends one now and then to show that a long sequence is still running.

use crc::{CRC_32_ISO_HDLC, Crc};

pub const VERSION: u8 = 4;
/// The largest body of a request or a reply.
pub const MAX_BODY: usize = 6144;
const HEADER: usize = 3;
const CHECKSUM: usize = 4;
/// The largest frame on the wire, delimiters included.
pub const MAX_ENCODED: usize = cobs::max_encoding_length(HEADER + MAX_BODY + CHECKSUM) + 2;

static CRC: Crc<u32> = Crc::<u32>::new(&CRC_32_ISO_HDLC);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    #[error("a frame is larger than {MAX_BODY} bytes")]
    TooLarge,
    #[error("a frame was damaged or cut short")]
    Damaged,
}

/// A frame whose checksum held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    pub version: u8,
    pub sequence: u16,
    pub body: &'a [u8],
}

impl Frame<'_> {
    /// Writes the frame to `out` and returns its length on the wire.
    pub fn encode(&self, out: &mut [u8; MAX_ENCODED]) -> Result<usize, FrameError> {
        if self.body.len() > MAX_BODY {
            return Err(FrameError::TooLarge);
        }
        let [low, high] = self.sequence.to_le_bytes();
        let header = [self.version, low, high];
        let mut digest = CRC.digest();
        digest.update(&header);
        digest.update(self.body);
        let mut encoder = cobs::CobsEncoder::new(&mut out[1..]);
        for part in [&header[..], self.body, &digest.finalize().to_le_bytes()] {
            encoder.push(part).map_err(|_| FrameError::TooLarge)?;
        }
        let end = 1 + encoder.finalize();
        out[0] = 0;
        out[end] = 0;
        Ok(end + 1)
    }
}

/// Gathers bytes, in pieces of any size, into frames.
#[derive(Debug)]
pub struct Deframer {
    buffer: [u8; MAX_ENCODED],
    length: usize,
}

impl Default for Deframer {
    fn default() -> Self {
        Self::new()
    }
}

impl Deframer {
    pub const fn new() -> Self {
        Self { buffer: [0; MAX_ENCODED], length: 0 }
    }

    /// Takes one byte, and returns the frame that it ends, if it ends one.
    pub fn push(&mut self, byte: u8) -> Option<Result<Frame<'_>, FrameError>> {
        if byte != 0 {
            if let Some(slot) = self.buffer.get_mut(self.length) {
                *slot = byte;
            }
            self.length = self.length.saturating_add(1);
            return None;
        }
        match core::mem::take(&mut self.length) {
            0 => None,
            length => Some(self.buffer.get_mut(..length).ok_or(FrameError::TooLarge).and_then(decode)),
        }
    }
}

fn decode(encoded: &mut [u8]) -> Result<Frame<'_>, FrameError> {
    let length = cobs::decode_in_place(encoded).map_err(|_| FrameError::Damaged)?;
    let (covered, checksum) = encoded[..length].split_last_chunk::<CHECKSUM>().ok_or(FrameError::Damaged)?;
    let (&[version, low, high], body) = covered.split_first_chunk::<HEADER>().ok_or(FrameError::Damaged)?;
    if CRC.checksum(covered) != u32::from_le_bytes(*checksum) {
        return Err(FrameError::Damaged);
    }
    Ok(Frame { version, sequence: u16::from_le_bytes([low, high]), body })
}
