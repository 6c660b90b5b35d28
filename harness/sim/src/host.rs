//! The `sim` bench: the rig's core runs on the host, its edges drive the board's model, and the
//! link's time is modelled.

use std::collections::VecDeque;
use std::time::Duration;

use lcd_rig_bench::{BenchError, BenchFile, BenchKind, BoardDesign, Link, Transport};
use lcd_rig_core::board::{Board as Supplies, SupplyDrive, Wires, check_circuit};
use lcd_rig_core::burst::{Burst, HANDOVER_DELAY, KEEP, MIN_SPACING, RELEASED};
use lcd_rig_core::bus::Lines;
use lcd_rig_core::fixture::{Circuit, Fixture};
use lcd_rig_core::protocol::{Current, Identity, Observation, Op, Stop, SupplyReading};
use lcd_rig_core::units::{Micros, Millivolts, Stamp, Ticks};
use lcd_rig_core::{Port, Server, balance};

use crate::board::{BYTE_TIME, Board, Group, Socket};
use crate::time::Picos;

/// The link model. A Raspberry Pi Debug Probe moves one packet of 64 bytes at a time, in about this long.
pub const ROUND_TRIP: Duration = Duration::from_micros(600);
/// The round trips of an exchange beside those that carry its bytes, as `emu` counts them.
pub const EXCHANGE_TIME: Duration = ROUND_TRIP.saturating_mul(17);
/// A packet carries 14 words.
pub const LINK_BYTES_PER_SECOND: u32 = 56 * 1_000_000 / ROUND_TRIP.as_micros() as u32;

const TICK: Picos = Picos::nanos(5);
/// What the firmware's processor spends around a burst, as between two polls. `cargo xtask bench` holds this to `emu`.
const BURST_OVERHEAD: Picos = Picos::nanos(4000);

pub fn open_sim(socket: &Socket, file: &BenchFile) -> Result<Link<SimTransport>, BenchError> {
    let mut transport = SimTransport::new(socket);
    transport.design = Some(file.design());
    Link::open(transport, file, None)
}

#[derive(Debug)]
pub struct SimTransport {
    socket: Socket,
    server: Box<Server>,
    rig: Rig,
    /// Without it, the board is the latest that has the fixture which the host describes.
    design: Option<&'static BoardDesign>,
    replies: VecDeque<u8>,
}

/// What the port remembers.
#[derive(Debug, Default)]
struct Rig {
    /// `None` until the host has described the fixture. As on the chip, nothing is powered before that.
    supplies: Option<Supplies>,
    bursts_until_underrun: Option<u64>,
}

impl Rig {
    fn supplies(&mut self) -> Result<&mut Supplies, Stop> {
        self.supplies.as_mut().ok_or(Stop::Unconfigured)
    }
}

impl SimTransport {
    pub fn new(socket: &Socket) -> Self {
        Self {
            socket: socket.clone(),
            server: Box::default(),
            rig: Rig::default(),
            design: None,
            replies: VecDeque::new(),
        }
    }

    /// Makes a FIFO run dry after this many more bursts.
    pub fn underrun_after(&mut self, bursts: u64) {
        self.rig.bursts_until_underrun = Some(bursts);
    }

    /// Resets the rig, which forgets everything and starts in the safe state.
    pub fn reset_rig(&mut self) {
        SimPort { board: &mut self.socket.board(), rig: &mut self.rig, design: self.design }.make_safe();
        (*self.server, self.rig) = (Server::new(), Rig::default());
        self.replies.clear();
    }

    /// Lets time pass with the rig idle.
    pub fn wait(&mut self, time: Duration) {
        let mut port = SimPort { board: &mut self.socket.board(), rig: &mut self.rig, design: self.design };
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
        let mut port = SimPort { board: &mut self.socket.board(), rig: &mut self.rig, design: self.design };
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
    design: Option<&'static BoardDesign>,
}

impl SimPort<'_> {
    fn pass(&mut self, time: Picos) {
        self.board.advance(self.board.now() + time);
    }

    /// Takes the released bus back at the levels that it has, and returns them.
    fn keep(&mut self, at: Picos) -> u8 {
        let levels = self.board.sense(at).data();
        self.board.drive(at + TICK * HANDOVER_DELAY.0.into(), Group::Data, levels.into());
        levels
    }

    /// Within the time that the processor spends before a burst.
    fn step_to(&mut self, byte: u8) {
        let start = self.board.now() + Picos(BURST_OVERHEAD.0 / 3);
        let present = self.board.driven_byte().unwrap_or_else(|| self.keep(start));
        for (number, step) in (4..).zip(balance::steps(present, byte)) {
            self.board.drive(start + TICK * (number * i64::from(MIN_SPACING.0)), Group::Data, step.into());
        }
    }
}

/// The board, as the rig's own code reaches it.
struct Wired<'a>(&'a mut Board);

impl Wires for Wired<'_> {
    fn i2c(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Stop> {
        if self.0.i2c_levels() != [true; 2] {
            self.0.clock_i2c();
        }
        if self.0.i2c_levels() != [true; 2] {
            return Err(Stop::BusStuck);
        }
        if !self.0.acknowledges(address) {
            self.0.advance(self.0.now() + BYTE_TIME);
            return Err(Stop::PartSilent);
        }
        self.0.advance(self.0.now() + BYTE_TIME * (1 + write.len() as i64));
        self.0.i2c_write(address, write, self.0.now());
        if !read.is_empty() {
            read.iter_mut().zip(self.0.i2c_read(address, self.0.now())).for_each(|(slot, byte)| *slot = byte);
            self.0.advance(self.0.now() + BYTE_TIME * (1 + read.len() as i64));
        }
        Ok(())
    }

    fn now(&mut self) -> Stamp {
        Stamp(self.0.now().whole_micros() as u32)
    }

    fn idle(&mut self, time: Micros) {
        self.0.advance(self.0.now() + Picos::micros(time.0.into()));
    }

    fn switch_on(&mut self) {
        self.0.switch_supply(self.0.now(), true);
    }

    fn overcurrent(&mut self) -> bool {
        !self.0.fault_pin_is_high(self.0.now())
    }

    fn read_fault_pin(&mut self) -> Result<Millivolts, Stop> {
        self.idle(Micros(20));
        Ok(Millivolts((u32::from(self.0.converter_code(self.0.now())) * 3270 / 4096) as u16))
    }

    /// The model takes any contrast that is set by hand to be right.
    fn start_pump(&mut self) -> Result<(), Stop> {
        Ok(())
    }

    fn drive_supply(&mut self, drive: SupplyDrive) -> Result<bool, Stop> {
        self.0.drive_more_supply_pins(drive == SupplyDrive::AllPins);
        self.0.let_vdd_coast(self.0.now(), drive == SupplyDrive::Released);
        Ok(self.0.supply_pin_is_high(self.0.now()))
    }
}

impl Port for SimPort<'_> {
    fn identify(&mut self, fixture: &Fixture) -> Result<Identity, Stop> {
        self.adopt(fixture, Circuit::LoadSwitch)
    }

    fn adopt(&mut self, fixture: &Fixture, circuit: Circuit) -> Result<Identity, Stop> {
        let usual =
            BenchFile { pins: fixture.pins, options: fixture.options, ..BenchFile::standard(BenchKind::Sim) };
        self.board.build(self.design.unwrap_or(usual.design()), fixture.options);
        self.rig.supplies = None;
        let release_is_high = self.board.circuit() != Circuit::Direct;
        check_circuit(&mut Wired(self.board), circuit, release_is_high, |wires| !wires.overcurrent())?;
        let found = Supplies::of_circuit(&mut Wired(self.board), circuit, fixture.options)?;
        let build = concat!("host ", env!("CARGO_PKG_VERSION")).parse().unwrap_or_default();
        Ok(Identity { build, tick_ps: TICK.0 as u32, options: self.rig.supplies.insert(found).options })
    }

    fn play(&mut self, burst: &Burst) -> Result<[u8; 2], Stop> {
        if let Some(left) = self.rig.bursts_until_underrun.take() {
            self.rig.bursts_until_underrun = Some(left.checked_sub(1).ok_or(Stop::Underrun)?);
        }
        let start = self.board.now() + BURST_OVERHEAD;
        if let Some(byte) = burst.first_byte() {
            self.step_to(byte);
        }
        let at = |ticks: Ticks| start + TICK * ticks.0.into();
        for (group, track) in [(Group::Address, &burst.address), (Group::Enable, &burst.enable)] {
            track.edges().iter().for_each(|edge| self.board.drive(at(edge.at), group, edge.level));
        }
        let mut samples = [0; 2];
        let mut due = samples.iter_mut().zip(&burst.samples).peekable();
        for edge in burst.data.edges() {
            match edge.level {
                ..RELEASED => self.board.drive(at(edge.at), Group::Data, edge.level),
                KEEP => {
                    while let Some((sample, ticks)) = due.next_if(|(_, ticks)| **ticks <= edge.at) {
                        *sample = self.board.sense(at(*ticks)).data();
                    }
                    self.keep(at(edge.at));
                }
                _ => self.board.drive(at(edge.at + HANDOVER_DELAY), Group::Data, RELEASED),
            }
        }
        due.for_each(|(sample, ticks)| *sample = self.board.sense(at(*ticks)).data());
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
        let is_adjustable = self.rig.supplies()?.options.adjustable_supply;
        self.board.set_supply(if is_adjustable { supply } else { Millivolts(5000) });
        self.rig.supplies()?.power_on(&mut Wired(self.board), supply)
    }

    fn switched_on_at(&self) -> Option<Stamp> {
        self.rig.supplies.as_ref()?.switched_on
    }

    fn make_safe(&mut self) {
        for (group, level) in [(Group::Enable, 0), (Group::Address, 0), (Group::Data, RELEASED)] {
            self.board.drive(self.board.now(), group, level);
            self.pass(Picos::micros(1));
        }
        self.board.drive_more_supply_pins(false);
        self.board.switch_supply(self.board.now(), false);
        if let Some(supplies) = &mut self.rig.supplies {
            supplies.rest(&mut Wired(self.board));
        }
    }

    fn overcurrent(&mut self) -> bool {
        Wired(self.board).overcurrent()
    }

    fn measure_current(&mut self) -> Result<Current, Stop> {
        self.rig.supplies()?.current(&mut Wired(self.board))
    }

    fn supply_reading(&self) -> Option<SupplyReading> {
        self.rig.supplies.as_ref()?.supply
    }

    fn ask_board(&mut self, op: &Op) -> Result<Option<Observation>, Stop> {
        self.rig.supplies()?.answer(&mut Wired(self.board), op)
    }

    fn keep_alive(&mut self) {}
}
