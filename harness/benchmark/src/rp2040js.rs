//! The firmware on a second emulator, Wokwi's rp2040js, with its pins on a simulated board. It has no I2C parts.
//! An ELF file is reached as through a probe, and a UF2 file through USB.
//!
//! `rp2040js/chip.js` sends messages of 16 bytes: a kind, a value and the time in nanoseconds.
//! Each answer is a word of 4 bytes.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use lcd_rig_bench::{BenchError, Transport};
use lcd_rig_core::fixture::PinMap;
use lcd_rig_sim::{Picos, Socket};

/// The GPIOs that are driven high, from now on.
const PADS: u32 = 0;
/// Answered with the levels that the chip reads.
const INPUTS: u32 = 1;
/// One byte of a reply.
const REPLY: u32 = 2;
/// Answered with a count, and so many bytes of a request. The chip then runs for a millisecond.
const PAUSE: u32 = 3;
/// The GPIOs that are driven at all. It comes before each `PADS`.
const OUTPUTS: u32 = 4;
/// Answered with the converter's code for this channel.
const CONVERT: u32 = 5;
/// One byte of [`Chip::name`].
const NAME: u32 = 6;

const GP28_CHANNEL: u32 = 2;

#[derive(Debug)]
pub struct Chip {
    /// Node.js ends when this is closed.
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    socket: Socket,
    now: Picos,
    pads: u32,
    outputs: u32,
    name: String,
    request: Vec<u8>,
    reply: VecDeque<u8>,
    is_paused: bool,
    /// From a message of any other kind.
    exit: Option<u32>,
}

impl Chip {
    pub fn start(image: &Path, socket: Socket) -> Result<Self> {
        let mut node = Command::new("node");
        node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/rp2040js/chip.js")).arg(image);
        let mut node =
            node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("this needs Node.js")?;
        Ok(Self {
            input: node.stdin.take().context("no input")?,
            output: BufReader::new(node.stdout.take().context("no output")?),
            socket,
            now: Picos::ZERO,
            pads: 0,
            outputs: 0,
            name: String::new(),
            request: Vec::new(),
            reply: VecDeque::new(),
            is_paused: false,
            exit: None,
        })
    }

    /// Known from the first pause on. On USB, the vendor, product and serial number that it enumerated with.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The status that a test image has ended with.
    pub fn exit(&self) -> Option<u32> {
        self.exit
    }

    pub fn run_to_next_pause(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_paused) {
            let words = [self.request.len() as u32].into_iter().chain(self.request.drain(..).map(u32::from));
            self.input.write_all(&words.flat_map(u32::to_le_bytes).collect::<Vec<_>>())?;
        }
        while !self.is_paused && self.exit.is_none() {
            let mut message = [0; 16];
            self.output.read_exact(&mut message)?;
            let message = u128::from_le_bytes(message);
            let (kind, value, nanos) =
                (message as u32, (message >> 32) as u32, f64::from_bits((message >> 64) as u64));
            self.now = Picos((nanos * 1e3).round() as i64);
            let mut board = self.socket.board();
            match kind {
                PADS => {
                    self.pads = value | board.resting_gpios(&PinMap::STANDARD) & !self.outputs;
                    board.drive_some_gpios(self.now, &PinMap::STANDARD, self.pads, self.outputs);
                }
                OUTPUTS => self.outputs = value,
                CONVERT => {
                    let code = if value == GP28_CHANNEL { board.converter_code(self.now) } else { 0 };
                    self.input.write_all(&u32::from(code).to_le_bytes())?;
                }
                NAME => self.name.push(char::from(value as u8)),
                INPUTS => self
                    .input
                    .write_all(&board.gpio_levels(self.now, &PinMap::STANDARD, self.pads).to_le_bytes())?,
                REPLY => self.reply.push_back(value as u8),
                PAUSE => self.is_paused = true,
                _ => self.exit = Some(value),
            }
        }
        Ok(())
    }
}

impl Transport for Chip {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError> {
        self.request.extend(bytes);
        Ok(bytes.len())
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError> {
        match self.exit {
            Some(_) => Err(BenchError::Protocol("rp2040js has stopped")),
            None => Ok(self.reply.read(buffer).unwrap_or_default()),
        }
    }

    fn now(&self) -> Duration {
        self.now.into()
    }

    fn pause(&mut self) {
        if self.run_to_next_pause().is_err() {
            self.exit = Some(1);
        }
    }
}
