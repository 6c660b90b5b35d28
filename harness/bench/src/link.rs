//! Requests and replies over a byte stream that may lose, damage, repeat or split them.

use std::time::Duration;

use lcd_rig_core::frame::{Deframer, Frame, MAX_BODY, MAX_ENCODED, VERSION};
use lcd_rig_core::protocol::{MAX_RUN, Observation, Op, Stop, items};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Nanos;

use crate::{Bench, BenchError, BenchFile, BenchInfo, Usage};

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
    usage: Usage,
}

impl<T: Transport> Link<T> {
    /// Shakes hands with the rig. `probe` names the debug probe, for the record.
    pub fn open(transport: T, file: &BenchFile, probe: Option<String>) -> Result<Self, BenchError> {
        let mut wire = Wire { transport, deframer: Box::default(), sequence: 0, usage: Usage::default() };
        let Some(Observation::Identity(identity)) = wire.exchange(&[Op::Identify(file.fixture())])?.pop()
        else {
            return Err(BenchError::Protocol("no identity"));
        };
        if identity.options != file.options {
            return Err(BenchError::Stopped(Stop::PartSilent));
        }
        let tick = Nanos(f64::from(identity.tick_ps) / 1e3);
        let info = BenchInfo { probe, firmware: Some(identity.build.to_string()), ..file.info(tick) };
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

fn duration(time: Micros) -> Duration {
    Duration::from_micros(time.0.into())
}

impl<T: Transport> Wire<T> {
    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        self.sequence = self.sequence.wrapping_add(1);
        let request = self.encode(ops).ok_or(BenchError::Protocol("a request is too large"))?;
        let mut reply = self.deliver(&request)?;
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
        let deadline = self.transport.now() + duration(MAX_RUN) + GRACE;
        let mut garbled = false;
        for _ in 0..ATTEMPTS {
            self.usage.exchanges += 1;
            let (mut unsent, mut heard) = (request, self.transport.now());
            while self.transport.now() < deadline.min(heard + SILENCE) {
                let taken = if unsent.is_empty() { 0 } else { self.transport.write(unsent)? };
                unsent = &unsent[taken..];
                let mut buffer = [0; 2048];
                let count = self.transport.read(&mut buffer)?;
                self.usage.link_bytes += (taken + count) as u64;
                if let Some(reply) = self.take(&buffer[..count], &mut garbled)? {
                    return Ok(reply);
                }
                if taken + count > 0 {
                    heard = self.transport.now();
                } else {
                    self.transport.pause();
                }
            }
        }
        Err(if garbled { BenchError::Garbled } else { BenchError::Silent })
    }

    /// Returns the reply to the current request if these bytes complete it. Stale replies are dropped.
    fn take(&mut self, bytes: &[u8], garbled: &mut bool) -> Result<Option<Vec<Observation>>, BenchError> {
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
                Some(Err(_)) => *garbled = true,
                Some(Ok(_)) | None => {}
            }
        }
        Ok(reply)
    }
}
