//! A simulated rig behind a serial port, as a real one is behind its USB port.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use lcd_rig_bench::{BoardDesign, Transport};
use serde_json::{Value, json};
use serialport::{SerialPort, TTYPort};

/// Dropping it pulls the cable.
#[derive(Debug)]
pub struct SerialBridge<T> {
    pub rig: T,
    near_end: TTYPort,
    /// Held open, or the port would vanish between two hosts.
    far_end: TTYPort,
    to_rig: Vec<u8>,
    to_host: Vec<u8>,
}

impl<T: Transport> SerialBridge<T> {
    pub fn new(rig: T) -> Result<Self> {
        let (near_end, far_end) = TTYPort::pair().context("no pseudo-terminal could be made")?;
        // Unlike those two, the clones are not handed down to child processes.
        let (mut near_end, far_end) = (near_end.try_clone_native()?, far_end.try_clone_native()?);
        near_end.set_timeout(Duration::ZERO)?;
        Ok(Self { rig, near_end, far_end, to_rig: Vec::new(), to_host: Vec::new() })
    }

    /// A bench file for it.
    pub fn bench_file(&self, board: &BoardDesign) -> Value {
        // Unlike the terminal's own name, this one cannot pass to another terminal when the process ends.
        let own = format!("/proc/{}/fd/{}", std::process::id(), self.far_end.as_raw_fd());
        let port = if Path::new(&own).exists() { Some(own) } else { self.far_end.name() };
        json!({"bench": "usb", "port": port, "board": board, "simulated": true, "link_timeout": "60 s"})
    }

    /// Carries what bytes there are each way, and lets the rig run for a moment.
    pub fn step(&mut self) -> Result<()> {
        let mut buffer = [0; 4096];
        let count = self.near_end.read(&mut buffer).unwrap_or(0);
        self.to_rig.extend(&buffer[..count]);
        if !self.to_rig.is_empty() {
            let taken = self.rig.write(&self.to_rig)?;
            self.to_rig.drain(..taken);
        }
        self.rig.pause();
        let count = self.rig.read(&mut buffer)?;
        self.to_host.extend(&buffer[..count]);
        let taken = self.near_end.write(&self.to_host[..self.to_host.len().min(1024)]).unwrap_or(0);
        self.to_host.drain(..taken);
        Ok(())
    }
}
