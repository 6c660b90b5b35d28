//! A child process that takes lines and answers with lines. It cannot hold lcd-rig up for long.
//!
//! Each error completes the sentence "the model ...".

use std::io::{self, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(10);
/// How long it may take to exit once its input has ended.
const FAREWELL: Duration = Duration::from_secs(2);
const LONGEST_LINE: usize = 1024;
/// A pipe that is ready takes this much without blocking: POSIX's least `PIPE_BUF`.
const PIPE_ROOM: usize = 512;

#[derive(Debug)]
pub(crate) struct Process {
    child: Child,
    /// `None` once it is closed.
    input: Option<ChildStdin>,
    output: ChildStdout,
    unsent: Vec<u8>,
    unread: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Way {
    Read,
    Write,
}

/// Whether the pipe became ready before the deadline. A reader thread would double the cost of each answer.
#[cfg(unix)]
fn is_ready(pipe: &impl std::os::fd::AsFd, way: Way, deadline: Instant) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let flags = if matches!(way, Way::Read) { PollFlags::IN } else { PollFlags::OUT };
    loop {
        let left = Timespec::try_from(deadline.saturating_duration_since(Instant::now())).unwrap_or_default();
        match poll(&mut [PollFd::new(pipe, flags)], Some(&left)) {
            Err(rustix::io::Errno::INTR) => {}
            ready => return ready != Ok(0),
        }
    }
}

/// Elsewhere a pipe cannot be polled, so a model may take as long as it likes.
#[cfg(not(unix))]
fn is_ready<T>(_: &T, _: Way, deadline: Instant) -> bool {
    deadline > Instant::now()
}

impl Process {
    pub(crate) fn start(program: &str, arguments: &[String]) -> Result<Self, String> {
        let started =
            Command::new(program).args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = started.map_err(|error| {
            format!("could not be started ({program}: {error}): check --model, which is run without a shell")
        })?;
        let (input, output) = (child.stdin.take(), child.stdout.take().expect("it was piped"));
        Ok(Self { child, input, output, unsent: Vec::new(), unread: Vec::new() })
    }

    /// Queues a line.
    pub(crate) fn tell(&mut self, line: std::fmt::Arguments) {
        writeln!(self.unsent, "{line}").expect("memory takes any write");
    }

    /// Sends what is queued, and waits for one line.
    pub(crate) fn answer(&mut self) -> Result<String, String> {
        self.send()?;
        let deadline = Instant::now() + PATIENCE;
        while !self.unread.contains(&b'\n') && self.unread.len() <= LONGEST_LINE {
            if !self.receive(deadline)? {
                return Err(format!(
                    "was silent for {} s: it must answer each `ask` with a line, and flush its output",
                    PATIENCE.as_secs()
                ));
            }
        }
        let end = self.unread.iter().position(|byte| *byte == b'\n').map_or(self.unread.len(), |at| at + 1);
        Ok(String::from_utf8_lossy(self.unread.drain(..end).as_slice()).into_owned())
    }

    /// Sends what is queued, and makes sure that every line has been an answer. One too many would
    /// put all later answers out of step.
    pub(crate) fn catch_up(&mut self) -> Result<(), String> {
        self.send()?;
        if self.unread.is_empty() && !self.receive(Instant::now())? {
            return Ok(());
        }
        Err("wrote more lines than it was asked for: it must answer `ask` alone, and log to standard error"
            .into())
    }

    fn send(&mut self) -> Result<(), String> {
        while let Some(input) = self.input.as_mut().filter(|_| !self.unsent.is_empty()) {
            if !is_ready(input, Way::Write, Instant::now() + PATIENCE) {
                return Err(format!("did not read its input for {} s", PATIENCE.as_secs()));
            }
            match input.write(&self.unsent[..self.unsent.len().min(PIPE_ROOM)]) {
                Ok(count) => drop(self.unsent.drain(..count)),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(_) => return Err(self.ended()),
            }
        }
        Ok(())
    }

    /// Returns false if nothing came before the deadline.
    fn receive(&mut self, deadline: Instant) -> Result<bool, String> {
        if !is_ready(&self.output, Way::Read, deadline) {
            return Ok(false);
        }
        let mut buffer = [0; 256];
        match self.output.read(&mut buffer) {
            Ok(count @ 1..) => self.unread.extend(&buffer[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return self.receive(deadline),
            Ok(0) | Err(_) => return Err(self.ended()),
        }
        Ok(true)
    }

    fn ended(&mut self) -> String {
        let how = self
            .close()
            .map_or("closed its input or output".to_owned(), |status| format!("exited ({status})"));
        format!("{how} before the run was over: look at what it wrote to standard error")
    }

    /// Ends its input, and gives it time to exit.
    fn close(&mut self) -> Option<std::process::ExitStatus> {
        let deadline = Instant::now() + if self.input.take().is_some() { FAREWELL } else { Duration::ZERO };
        loop {
            match self.child.try_wait() {
                Ok(None) if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(2)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if self.close().is_none() {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }
}
