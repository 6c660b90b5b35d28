//! The firmware on a second emulator, Wokwi's rp2040js, with its pins on the simulated board 1.
//!
//! `rp2040js/chip.js` sends messages of 16 bytes: a kind, a value and the time in nanoseconds.
//! Each answer is a word of 4 bytes.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use lcd_rig_bench::{BenchError, BenchFile, BenchKind, Link, Transport};
use lcd_rig_benchmark::simulate_on;
use lcd_rig_core::fixture::{Options, PinMap};
use lcd_rig_record::{Check, Profile, Verdict};
use lcd_rig_sim::{Picos, Socket, Unit};
use lcd_rig_suite::{Job, Unobserved};

use crate::speed::beside;

/// The GPIOs' new levels.
const PADS: u32 = 0;
/// Answered with the levels that the chip reads.
const INPUTS: u32 = 1;
/// One byte of a reply.
const REPLY: u32 = 2;
/// Answered with a count, and so many bytes of a request. The chip then runs for a millisecond.
const PAUSE: u32 = 3;

struct Chip {
    /// Node.js ends when this is closed.
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    socket: Socket,
    now: Picos,
    pads: u32,
    request: Vec<u8>,
    reply: VecDeque<u8>,
    is_paused: bool,
    /// The status of a test image, from a message of any other kind.
    exit: Option<u32>,
}

impl Chip {
    fn start(image: &str, socket: Socket) -> Result<Self> {
        let mut node = Command::new("node");
        node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/rp2040js/chip.js")).arg(beside(image)?);
        let mut node =
            node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().context("this needs Node.js")?;
        Ok(Self {
            input: node.stdin.take().context("no input")?,
            output: BufReader::new(node.stdout.take().context("no output")?),
            socket,
            now: Picos::ZERO,
            pads: 0,
            request: Vec::new(),
            reply: VecDeque::new(),
            is_paused: false,
            exit: None,
        })
    }

    fn run_to_next_pause(&mut self) -> io::Result<()> {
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
                    self.pads = value;
                    board.drive_gpios(self.now, &PinMap::STANDARD, value);
                }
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

fn passes(image: &str) -> Result<bool> {
    let mut chip = Chip::start(image, Socket::default())?;
    while chip.exit.is_none() && chip.now() < Duration::from_secs(5) {
        chip.run_to_next_pause().context("rp2040js has stopped")?;
    }
    Ok(chip.exit.context("the tests did not end")? == 0)
}

/// Returns whether all is as on the other benches.
pub fn compare() -> Result<bool> {
    let (tests_pass, failure_shows) = (passes("on_target.elf")?, !passes("deliberate_failure.elf")?);
    println!(
        "On rp2040js, the on-target tests pass: {tests_pass}. A test that must fail does: {failure_shows}."
    );

    let (spec, unit, socket) = (lcd_rig_specs::load("acm1602u")?, Unit::default(), Socket::default());
    let file = |kind| BenchFile { options: Options::default(), ..BenchFile::standard(kind) };
    socket.insert(&spec, &unit, 1);
    let mut bench = Link::open(Chip::start("rig-firmware.elf", socket)?, &file(BenchKind::Emu), None)?;
    let record = Job::new(&spec, Profile::Inspect).run(&mut bench, &Unobserved);
    let on_sim = simulate_on(&file(BenchKind::Sim), &spec, &unit, Profile::Inspect, 1);
    let agree = |(a, b): &(&Check, &Check)| {
        a.outcome == b.outcome && (!a.id.to_string().starts_with("timing.") || a.measured == b.measured)
    };
    let differences: Vec<_> = record.checks.iter().zip(&on_sim.checks).filter(|pair| !agree(pair)).collect();
    println!(
        "A simulated ACM1602U: {}. Of {} checks, {} differ from `sim` in their outcome or in a bus timing's interval.",
        record.error.as_deref().unwrap_or(record.verdict.headline()),
        record.checks.len(),
        differences.len()
    );
    for (own, other) in &differences {
        println!(
            "{}: {} {:?} against {} {:?}",
            own.id, own.outcome, own.measured, other.outcome, other.measured
        );
    }
    Ok(tests_pass && failure_shows && record.verdict == Verdict::Pass && differences.is_empty())
}
