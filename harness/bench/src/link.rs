//! Requests and replies over a byte stream that may lose, damage, repeat or split them.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use lcd_rig_core::fixture::{PinMap, Revision};
use lcd_rig_core::frame::{Deframer, Frame, MAX_BODY, MAX_ENCODED, VERSION};
use lcd_rig_core::protocol::{MAX_RUN, Observation, Op, Stop, items};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Nanos;

use crate::{Bench, BenchError, BenchFile, BenchInfo, BenchKind, BoardDesign, Usage};

/// A working rig sends something every 100 ms, so this much silence means a lost frame or a dead rig.
const SILENCE: Duration = Duration::from_millis(450);
/// How often a request is sent. The attempts fit inside the rig's own `HOST_SILENCE`.
const ATTEMPTS: u32 = 4;
/// What a request may take beyond the longest sequence, however lively the rig seems.
const GRACE: Duration = Duration::from_secs(5);

/// A byte stream to the rig, and the clock by which to wait for it. Neither call blocks.
pub trait Transport {
    /// Returns how many bytes were taken, which may be none.
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError>;
    /// Returns how many bytes there were, which may be none.
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError>;
    fn now(&self) -> Duration;
    /// Lets a little time pass.
    fn pause(&mut self);

    /// Whether the rig runs on from one host to the next, with the last one's reply still in it.
    fn outlives_hosts(&self) -> bool {
        false
    }

    /// Rewords an error whose advice is for a debug probe.
    fn explain(&self, error: BenchError) -> BenchError {
        error
    }

    /// Runs one attempt at an exchange. A transport that is costly to get hold of does that once here.
    fn hold<T>(
        &mut self,
        attempt: impl FnOnce(&mut dyn Transport) -> Result<T, BenchError>,
    ) -> Result<T, BenchError>
    where
        Self: Sized,
    {
        attempt(self)
    }
}

/// How many bytes these ops take in a request.
pub fn encoded_size(ops: &[Op]) -> usize {
    ops.iter().map(|op| postcard::experimental::serialized_size(op).unwrap_or(MAX_BODY)).sum()
}

#[derive(Debug)]
pub struct Link<T> {
    wire: Wire<T>,
    info: BenchInfo,
}

#[derive(Debug)]
struct Wire<T> {
    transport: T,
    deframer: Box<Deframer>,
    sequence: u16,
    /// How long one attempt waits for a byte.
    silence: Duration,
    usage: Usage,
}

impl<T: Transport> Link<T> {
    /// Shakes hands with the rig. `probe` names the debug probe, for the record.
    pub fn open(transport: T, file: &BenchFile, probe: Option<String>) -> Result<Self, BenchError> {
        let silence =
            file.link_timeout.map_or(SILENCE, |time| Duration::from_nanos(time.0 as u64) / ATTEMPTS);
        let mut wire =
            Wire { transport, deframer: Box::default(), sequence: 0, silence, usage: Usage::default() };
        if wire.transport.outlives_hosts() {
            wire.part_from_the_last_host()?;
        }
        let greeting = wire.exchange(&[Op::Adopt(file.fixture(), file.design().circuit), Op::AskRevision]);
        refuse_to_guess(file, &greeting)?;
        let [Observation::Identity(identity), Observation::Revision(board)] = &greeting?[..] else {
            return Err(BenchError::Protocol("no identity"));
        };
        let file = described(file, *board)?;
        if identity.options != file.fixture().options {
            return Err(BenchError::Stopped(Stop::PartSilent));
        }
        let tick = Nanos(f64::from(identity.tick_ps) / 1e3);
        let info = BenchInfo {
            probe,
            board: *board,
            design: file.named_board.unwrap_or(BoardDesign::of(*board)),
            firmware: Some(identity.build.to_string()),
            ..file.info(tick)
        };
        Ok(Self { wire, info })
    }

    pub fn transport(&mut self) -> &mut T {
        &mut self.wire.transport
    }
}

impl<T: Transport> Bench for Link<T> {
    fn info(&self) -> &BenchInfo {
        &self.info
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        self.wire.exchange(ops)
    }

    fn usage(&self) -> Usage {
        Usage { elapsed: self.wire.transport.now(), ..self.wire.usage }
    }
}

/// Only board 2 can say what it is. Through a probe, one that cannot has always been taken for board 1.
fn refuse_to_guess(
    file: &BenchFile,
    greeting: &Result<Vec<Observation>, BenchError>,
) -> Result<(), BenchError> {
    let is_unknown = match greeting {
        Ok(observations) => observations.contains(&Observation::Revision(Revision::One)),
        Err(error) => matches!(error, BenchError::Stopped(Stop::Miswired(_))),
    };
    match file.bench == BenchKind::Usb && file.stated_board().is_none() && is_unknown {
        true => Err(BenchError::UnnamedBoard),
        false => Ok(()),
    }
}

/// The file, with the board that has answered. A real bench's own figures are board 1's unless it says otherwise.
fn described(file: &BenchFile, found: Revision) -> Result<BenchFile, BenchError> {
    if file.named_board.is_some() {
        return Ok(file.clone());
    }
    let is_measured = !file.bench.is_simulated() && (file.skew.is_some() || file.calibration.is_some());
    let is_of_board_1 = is_measured || file.pins != PinMap::STANDARD;
    match file.board.or(is_of_board_1.then_some(Revision::One)) {
        Some(described) if described != found => {
            Err(BenchError::WrongBoard { described: described.into(), found: found.into() })
        }
        _ if file.bench.is_simulated() => Ok(file.clone()),
        _ => Ok(BenchFile { board: Some(found), ..file.clone() }),
    }
}

fn duration(time: Micros) -> Duration {
    Duration::from_micros(time.0.into())
}

impl<T: Transport> Wire<T> {
    /// The rig answers a repeated number with its last reply, and replies that nobody read may be on their
    /// way. So this host starts from a number of its own, with a request whose reply does not matter.
    fn part_from_the_last_host(&mut self) -> Result<(), BenchError> {
        self.sequence = RandomState::new().hash_one(()) as u16;
        match self.exchange(&[]) {
            Ok(_) | Err(BenchError::Stopped(_)) => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        self.sequence = self.sequence.wrapping_add(1);
        let request = self.encode(ops).ok_or(BenchError::Protocol("a request is too large"))?;
        let mut reply = self.deliver(&request).map_err(|error| self.transport.explain(error))?;
        let Some(Observation::End(end)) = reply.pop() else { return Err(BenchError::Protocol("no end")) };
        self.usage.rig += duration(end.elapsed);
        self.usage.module += duration(end.module);
        self.usage.operations += u64::from(end.operations);
        end.stop.map_or(Ok(reply), |stop| Err(BenchError::Stopped(stop)))
    }

    fn encode(&self, ops: &[Op]) -> Option<Vec<u8>> {
        let body = ops.iter().try_fold(Vec::new(), |body, op| postcard::to_extend(op, body)).ok()?;
        let mut encoded = [0; MAX_ENCODED];
        let length =
            Frame { version: VERSION, sequence: self.sequence, body: &body }.encode(&mut encoded).ok()?;
        Some(encoded[..length].to_vec())
    }

    /// Sends the request until its reply comes. The rig knows a repeat by its number, and does not run it again.
    fn deliver(&mut self, request: &[u8]) -> Result<Vec<Observation>, BenchError> {
        // A rig that may be silent for longer is as much slower.
        let slowness = self.silence.div_duration_f64(SILENCE).max(1.0);
        let deadline = self.transport.now() + (duration(MAX_RUN) + GRACE).mul_f64(slowness);
        let (deframer, usage, silence) = (&mut self.deframer, &mut self.usage, self.silence);
        let mut delivery =
            Delivery { deframer, usage, sequence: self.sequence, silence, deadline, garbled: false };
        let mut lost = None;
        for _ in 0..ATTEMPTS {
            match self.transport.hold(|transport| delivery.attempt(transport, request)) {
                Ok(Some(reply)) => return Ok(reply),
                Ok(None) => lost = None,
                // One failed transfer on the wire is no reason to give up a run.
                Err(error @ BenchError::Disconnected(_)) => lost = Some(error),
                Err(error) => return Err(error),
            }
        }
        Err(lost.unwrap_or(if delivery.garbled { BenchError::Garbled } else { BenchError::Silent }))
    }
}

/// One request on its way.
struct Delivery<'a> {
    deframer: &'a mut Deframer,
    usage: &'a mut Usage,
    sequence: u16,
    silence: Duration,
    deadline: Duration,
    garbled: bool,
}

impl Delivery<'_> {
    /// Returns `None` if the rig falls silent.
    fn attempt(
        &mut self,
        transport: &mut dyn Transport,
        request: &[u8],
    ) -> Result<Option<Vec<Observation>>, BenchError> {
        self.usage.exchanges += 1;
        let (mut unsent, mut heard) = (request, transport.now());
        while transport.now() < self.deadline.min(heard + self.silence) {
            let taken = if unsent.is_empty() { 0 } else { transport.write(unsent)? };
            unsent = &unsent[taken..];
            let mut buffer = [0; MAX_ENCODED];
            let count = transport.read(&mut buffer)?;
            self.usage.link_bytes += (taken + count) as u64;
            if let Some(reply) = self.take(&buffer[..count])? {
                return Ok(Some(reply));
            }
            if taken + count > 0 {
                heard = transport.now();
            } else {
                transport.pause();
            }
        }
        Ok(None)
    }

    /// Returns the reply to the current request if these bytes complete it. Stale replies are dropped.
    fn take(&mut self, bytes: &[u8]) -> Result<Option<Vec<Observation>>, BenchError> {
        let mut reply = None;
        for &byte in bytes {
            match self.deframer.push(byte) {
                Some(Ok(Frame { version, .. })) if version != VERSION => {
                    return Err(BenchError::other_protocol(version));
                }
                Some(Ok(Frame { sequence, body, .. })) if sequence == self.sequence => {
                    let observations = items(body).collect::<Result<_, _>>();
                    reply = Some(observations.map_err(|_| BenchError::Protocol("it cannot be decoded"))?);
                }
                Some(Err(_)) => self.garbled = true,
                Some(Ok(_)) | None => {}
            }
        }
        Ok(reply)
    }
}
