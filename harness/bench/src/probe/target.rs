//! An RP2040 with an image running in its RAM: RTT for frames, and defmt for the log.

use std::collections::VecDeque;
use std::io::Cursor;
use std::time::Duration;

use defmt_decoder::DecodeError;
use probe_rs::flashing::{DownloadOptions, ElfLoader};
use probe_rs::probe::WireProtocol;
use probe_rs::rtt::Rtt;
use probe_rs::semihosting::SemihostingCommand;
use probe_rs::{BreakpointCause, Core, CoreStatus, HaltReason, MemoryInterface, Permissions, Session};

use super::{BenchLock, Clock, Connection, Image, Log, chain};
use crate::{BenchError, BenchFile, Transport};

const LOG_CHANNEL: usize = 0;
const REPLY_CHANNEL: usize = 1;
const REQUEST_CHANNEL: usize = 0;
const WATCHDOG_CTRL: u64 = 0x4005_8000;
const POLL: Duration = Duration::from_millis(1);
/// How often the log and the core are looked at while the rig is quiet.
const WATCH: Duration = Duration::from_millis(50);
const BOOT_TIME: Duration = Duration::from_secs(1);

/// How an image stopped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    Success,
    /// With the last lines of its log.
    Failure(String),
}

pub struct Target {
    session: Session,
    rtt: Rtt,
    image: Image,
    clock: Box<dyn Clock>,
    watched: Duration,
    log: Log,
    /// Log bytes that do not yet make a whole message.
    undecoded: Vec<u8>,
    recent: VecDeque<String>,
    _lock: Option<BenchLock>,
}

impl std::fmt::Debug for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Target").field("recent", &self.recent).finish_non_exhaustive()
    }
}

fn lost(error: impl std::error::Error) -> BenchError {
    BenchError::Disconnected(chain(&error))
}

/// Always core 0: a change of core makes probe-rs set the debug port up again.
fn core(session: &mut Session) -> Result<Core<'_>, BenchError> {
    session.core(0).map_err(lost)
}

fn load(session: &mut Session, image: &Image) -> Result<(), Box<dyn std::error::Error>> {
    // An earlier run that was killed may have left the watchdog counting, and it must not bite during the load.
    session.core(0)?.write_word_32(WATCHDOG_CTRL, 0)?;
    let mut loader = session.target().flash_loader();
    loader.load_image(session, &mut Cursor::new(&image.elf), ElfLoader(Default::default()), None)?;
    let mut options = DownloadOptions::default();
    options.verify = true;
    // For an image in RAM this resets the chip and halts it first, and writes no flash.
    loader.commit(session, options)?;
    session.prepare_running_on_ram(image.vector_table, 0)?;
    let mut core = session.core(0)?;
    // RAM survives a reset, and an old control block would be taken for the new one.
    core.write_32(image.control_block, &[0; 4])?;
    Ok(core.run()?)
}

impl Target {
    pub fn start(
        connection: Connection,
        file: &BenchFile,
        image: Image,
        log: Log,
    ) -> Result<Self, BenchError> {
        let Connection { mut probe, mut clock, lock, .. } = connection;
        let configured =
            probe.select_protocol(WireProtocol::Swd).and_then(|()| probe.set_speed(file.swd_khz));
        configured.map_err(|error| BenchError::ProbeUnusable(chain(&error)))?;
        let mut session = probe
            .attach("RP2040", Permissions::default())
            .map_err(|error| BenchError::NoTarget(chain(&error)))?;
        load(&mut session, &image).map_err(|error| BenchError::Load(chain(&*error)))?;

        let deadline = clock.now() + BOOT_TIME;
        let rtt = loop {
            clock.sleep(POLL);
            match Rtt::attach_at(&mut core(&mut session)?, image.control_block) {
                Ok(rtt) => break rtt,
                Err(error) if clock.now() > deadline => {
                    return Err(BenchError::Crashed(format!("it did not start: {}", chain(&error))));
                }
                Err(_) => {}
            }
        };
        Ok(Self {
            session,
            rtt,
            image,
            watched: Duration::ZERO,
            clock,
            log,
            undecoded: Vec::new(),
            recent: VecDeque::new(),
            _lock: lock,
        })
    }

    /// Lets an image that ends by itself, such as the on-target tests, run to its end.
    pub fn run_to_end(&mut self, limit: Duration) -> Result<Ending, BenchError> {
        let deadline = self.clock.now() + limit;
        while self.clock.now() < deadline {
            if let Some(ending) = self.ending()? {
                return Ok(ending);
            }
            self.clock.sleep(POLL * 5);
        }
        Err(BenchError::Silent)
    }

    /// Passes on the log, and says how the image stopped if it has.
    fn ending(&mut self) -> Result<Option<Ending>, BenchError> {
        let status = core(&mut self.session)?.status().map_err(lost)?;
        while self.drain_log()? {}
        Ok(match status {
            CoreStatus::Running | CoreStatus::Sleeping => None,
            CoreStatus::Halted(HaltReason::Breakpoint(BreakpointCause::Semihosting(
                SemihostingCommand::ExitSuccess,
            ))) => Some(Ending::Success),
            _ => Some(Ending::Failure(format!("its log ends: {}", self.recent.make_contiguous().join("; ")))),
        })
    }

    /// Returns whether there may be more.
    fn drain_log(&mut self) -> Result<bool, BenchError> {
        let mut buffer = [0; 1024];
        let count = self.read_channel(LOG_CHANNEL, &mut buffer)?;
        self.undecoded.extend(&buffer[..count]);
        // Each message ends with a zero.
        let whole = self.undecoded.iter().rposition(|byte| *byte == 0).map_or(0, |end| end + 1);
        let mut decoder = self.image.log_table.new_stream_decoder();
        decoder.received(self.undecoded.drain(..whole).as_slice());
        loop {
            let line = match decoder.decode() {
                Ok(frame) => frame.display_message().to_string(),
                Err(DecodeError::Malformed) => "(a damaged log message)".to_owned(),
                Err(DecodeError::UnexpectedEof) => break,
            };
            (self.log)(&line);
            self.recent.push_back(line);
            self.recent.drain(..self.recent.len().saturating_sub(3));
        }
        Ok(count == buffer.len())
    }

    fn read_channel(&mut self, channel: usize, buffer: &mut [u8]) -> Result<usize, BenchError> {
        let channel = self.rtt.up_channel(channel).ok_or_else(missing_channel)?;
        channel.read(&mut core(&mut self.session)?, buffer).map_err(lost)
    }
}

fn missing_channel() -> BenchError {
    BenchError::WrongFirmware("it lacks the rig's RTT channels".to_owned())
}

impl Transport for Target {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError> {
        let mut core = core(&mut self.session)?;
        let count = self
            .rtt
            .down_channel(REQUEST_CHANNEL)
            .ok_or_else(missing_channel)?
            .write(&mut core, bytes)
            .map_err(lost)?;
        // A CMSIS-DAP probe would hold the last writes back until the next read.
        core.flush().map_err(lost)?;
        Ok(count)
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError> {
        let count = self.read_channel(REPLY_CHANNEL, buffer)?;
        if count == 0 && self.clock.now() >= self.watched + WATCH {
            self.watched = self.clock.now();
            match self.ending()? {
                Some(Ending::Failure(log)) => return Err(BenchError::Crashed(log)),
                Some(Ending::Success) => {
                    return Err(BenchError::WrongFirmware("it came to an end".to_owned()));
                }
                None => {}
            }
        }
        Ok(count)
    }

    fn now(&self) -> Duration {
        self.clock.now()
    }

    fn pause(&mut self) {
        self.clock.sleep(POLL);
    }
}
