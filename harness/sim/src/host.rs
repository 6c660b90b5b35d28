//! The `sim` bench: the rig's core runs on the host, its edges drive the board's model, and the
//! link's time is modelled.

use std::collections::VecDeque;
use std::time::Duration;

use lcd_rig_bench::{BenchError, BenchFile, Link, Transport};
use lcd_rig_core::burst::{Burst, RELEASED};
use lcd_rig_core::bus::Lines;
use lcd_rig_core::fixture::{Fixture, Options};
use lcd_rig_core::protocol::{Current, Identity, Stop};
use lcd_rig_core::units::{Microamps, Micros, Millivolts, Stamp, Ticks};
use lcd_rig_core::{Port, Server};

use crate::board::{Board, Group, Socket};
use crate::time::Picos;

/// The link model: a round trip through a debug probe, and the rate of RTT over it.
pub const EXCHANGE_TIME: Duration = Duration::from_millis(10);
pub const LINK_BYTES_PER_SECOND: u32 = 60_000;

const TICK: Picos = Picos::nanos(5);
/// What the firmware's processor spends around a burst. `cargo xtask bench` holds this to `emu`.
const BURST_OVERHEAD: Picos = Picos::nanos(1200);
/// The INA226's conversion, and the traffic around it.
const METER_TIME: Picos = Picos::micros(5100);
/// The supply's rise, and the firmware's trimming of it.
const TRIM_TIME: Picos = Picos::millis(7);
const METER_RANGE: Microamps = Microamps(8191);

pub fn open_sim(socket: &Socket, file: &BenchFile) -> Result<Link<SimTransport>, BenchError> {
    Link::open(SimTransport::new(socket), file, None)
}

#[derive(Debug)]
pub struct SimTransport {
    socket: Socket,
    server: Box<Server>,
    rig: Rig,
    replies: VecDeque<u8>,
}

/// What the port remembers.
#[derive(Debug, Default)]
struct Rig {
    /// `None` until the host has described the fixture. As on the chip, nothing is powered before that.
    options: Option<Options>,
    bursts_until_underrun: Option<u64>,
}

impl SimTransport {
    pub fn new(socket: &Socket) -> Self {
        Self { socket: socket.clone(), server: Box::default(), rig: Rig::default(), replies: VecDeque::new() }
    }

    /// Makes a FIFO run dry after this many more bursts.
    pub fn underrun_after(&mut self, bursts: u64) {
        self.rig.bursts_until_underrun = Some(bursts);
    }

    /// Resets the rig, which forgets everything and starts in the safe state.
    pub fn reset_rig(&mut self) {
        SimPort { board: &mut self.socket.board(), rig: &mut self.rig }.make_safe();
        (*self.server, self.rig) = (Server::new(), Rig::default());
        self.replies.clear();
    }

    /// Lets time pass with the rig idle.
    pub fn wait(&mut self, time: Duration) {
        let mut port = SimPort { board: &mut self.socket.board(), rig: &mut self.rig };
        port.pass(time.into());
        self.server.watch(&mut port);
    }
}

fn transfer_time(bytes: usize) -> Duration {
    Duration::from_secs(bytes as u64) / LINK_BYTES_PER_SECOND
}

impl Transport for SimTransport {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError> {
        self.wait(transfer_time(bytes.len()));
        let mut port = SimPort { board: &mut self.socket.board(), rig: &mut self.rig };
        for &byte in bytes {
            if let Some(reply) = self.server.receive(byte, &mut port) {
                self.replies.extend(reply);
                port.pass(EXCHANGE_TIME.into());
            }
        }
        Ok(bytes.len())
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError> {
        let count = buffer.len().min(self.replies.len());
        buffer.iter_mut().zip(self.replies.drain(..count)).for_each(|(slot, byte)| *slot = byte);
        self.wait(transfer_time(count));
        Ok(count)
    }

    fn now(&self) -> Duration {
        self.socket.board().now().into()
    }

    fn pause(&mut self) {
        self.wait(Duration::from_millis(1));
    }
}

struct SimPort<'a> {
    board: &'a mut Board,
    rig: &'a mut Rig,
}

impl SimPort<'_> {
    fn pass(&mut self, time: Picos) {
        self.board.advance(self.board.now() + time);
    }
}

impl Port for SimPort<'_> {
    fn identify(&mut self, fixture: &Fixture) -> Result<Identity, Stop> {
        self.rig.options = Some(fixture.options);
        let build = concat!("host ", env!("CARGO_PKG_VERSION")).parse().unwrap_or_default();
        Ok(Identity { build, tick_ps: TICK.0 as u32, options: fixture.options })
    }

    fn play(&mut self, burst: &Burst) -> Result<[u8; 2], Stop> {
        if let Some(left) = self.rig.bursts_until_underrun.take() {
            self.rig.bursts_until_underrun = Some(left.checked_sub(1).ok_or(Stop::Underrun)?);
        }
        let start = self.board.now() + BURST_OVERHEAD;
        let at = |ticks: Ticks| start + TICK * ticks.0.into();
        for (group, track) in
            [(Group::Address, &burst.address), (Group::Enable, &burst.enable), (Group::Data, &burst.data)]
        {
            track.edges().iter().for_each(|edge| self.board.drive(at(edge.at), group, edge.level));
        }
        let mut samples = [0; 2];
        for (sample, ticks) in samples.iter_mut().zip(&burst.samples) {
            *sample = self.board.sense(at(*ticks)).data();
        }
        self.board.advance(at(burst.length));
        Ok(samples)
    }

    fn sense(&mut self) -> Lines {
        self.pass(Picos::micros(3));
        self.board.sense(self.board.now())
    }

    fn now(&mut self) -> Stamp {
        Stamp(self.board.now().whole_micros() as u32)
    }

    fn idle(&mut self, time: Micros) {
        self.pass(Picos::micros(time.0.into()));
    }

    fn power_on(&mut self, supply: Millivolts) -> Result<(), Stop> {
        let adjustable = self.rig.options.ok_or(Stop::Unconfigured)?.adjustable_supply;
        self.board.set_supply(if adjustable { supply } else { Millivolts(5000) });
        self.board.switch_supply(self.board.now(), true);
        self.pass(if adjustable { TRIM_TIME } else { Picos::millis(2) });
        Ok(())
    }

    fn make_safe(&mut self) {
        for (group, level) in [(Group::Enable, 0), (Group::Address, 0), (Group::Data, RELEASED)] {
            self.board.drive(self.board.now(), group, level);
            self.pass(Picos::micros(1));
        }
        self.board.switch_supply(self.board.now(), false);
    }

    fn overcurrent(&mut self) -> bool {
        self.board.overcurrent(self.board.now())
    }

    fn measure_current(&mut self) -> Result<Current, Stop> {
        if !self.rig.options.ok_or(Stop::Unconfigured)?.current_sense {
            return Err(Stop::PartSilent);
        }
        self.pass(METER_TIME);
        let current = Microamps((self.board.supply_current(self.board.now()).0 * 1e3).round() as u32);
        Ok(if current < METER_RANGE { Current::Reading(current) } else { Current::AtLeast(METER_RANGE) })
    }

    fn keep_alive(&mut self) {}
}
