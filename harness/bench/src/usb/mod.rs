//! The link to a rig through the Pico's own USB port, which the computer sees as a serial port.

mod error;
mod select;

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

#[cfg(windows)]
use serialport::COMPort as NativePort;
use serialport::SerialPort;
#[cfg(unix)]
use serialport::TTYPort as NativePort;

use self::error::UsbError;
use crate::{Bench, BenchError, BenchFile, Link, Transport};

/// How long a write waits for room.
const WAIT: Duration = Duration::from_millis(20);
/// A system takes so many bytes at once whenever it takes any, so a write never blocks.
const PIECE: usize = 256;
/// CDC ignores it. It is not 1200, at which other firmware restarts in its boot loader.
const BAUD_RATE: u32 = 115_200;

#[derive(Debug)]
pub struct Serial {
    port: NativePort,
    name: String,
    opened: Instant,
    has_answered: bool,
}

/// Opens the bench file's port, or that of the only rig, and shakes hands.
pub fn open(file: &BenchFile) -> Result<Link<Serial>, BenchError> {
    let chosen = select::choose(&select::picos(), file.port.as_deref())?;
    let builder = serialport::new(&chosen.name, BAUD_RATE).timeout(WAIT);
    let port = builder.open_native().map_err(|error| UsbError::opening(&chosen.name, &error))?;
    let serial = Serial { port, name: chosen.name.clone(), opened: Instant::now(), has_answered: false };
    let link = Link::open(serial, file, Some(chosen.to_string()))?;
    // A probe loads the image for each run, and flash keeps the one that it was last given.
    match link.info().firmware.as_deref().unwrap_or_default() {
        lcd_rig_core::BUILD => Ok(link),
        other => Err(UsbError::Stale(format!("it is {other:?}, not {:?}", lcd_rig_core::BUILD)).into()),
    }
}

/// A real port forgets its claim when it is closed, but an emulator's pseudo-terminal would stay busy.
#[cfg(unix)]
impl Drop for Serial {
    fn drop(&mut self) {
        let _ = self.port.set_exclusive(false);
    }
}

fn unless_idle(result: io::Result<usize>) -> Result<usize, BenchError> {
    result.or_else(|error| match error.kind() {
        ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(0),
        _ => Err(BenchError::Disconnected(error.to_string())),
    })
}

impl Transport for Serial {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, BenchError> {
        unless_idle(self.port.write(&bytes[..bytes.len().min(PIECE)]))
    }

    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, BenchError> {
        if self.port.bytes_to_read().is_ok_and(|count| count == 0) {
            return Ok(0);
        }
        let count = unless_idle(self.port.read(buffer))?;
        self.has_answered |= buffer[..count].contains(&0);
        Ok(count)
    }

    fn now(&self) -> Duration {
        self.opened.elapsed()
    }

    fn pause(&mut self) {
        std::thread::sleep(Duration::from_micros(250));
    }

    fn outlives_hosts(&self) -> bool {
        true
    }

    fn explain(&self, error: BenchError) -> BenchError {
        let port = self.name.clone();
        match error {
            BenchError::Disconnected(why) => UsbError::Unplugged { port, why }.into(),
            BenchError::Silent | BenchError::Garbled if !self.has_answered => UsbError::NoAnswer(port).into(),
            BenchError::Silent | BenchError::Garbled => UsbError::FellSilent(port).into(),
            BenchError::WrongFirmware(why) => UsbError::Stale(why).into(),
            BenchError::Protocol(why) => UsbError::Stale(format!("of its reply, {why}")).into(),
            other => other,
        }
    }
}
