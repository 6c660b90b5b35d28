//! Lines from the keyboard or a scanner.

use std::io::Read;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lcd_rig_specs::input;

const PATIENCE: Duration = Duration::from_millis(200);
/// In bytes. The rest of a longer line is dropped as it comes.
pub const LONGEST_LINE: usize = 4096;
/// A scanner may end its serial with a carriage return, or with ETX.
const LINE_ENDS: [u8; 3] = [b'\n', b'\r', 0x03];

pub enum Typed {
    Line(String),
    TooLong,
    NothingYet,
    End,
}

/// Reads on a thread of its own, so that a wait for a line can be interrupted and can keep the rig awake.
pub struct Keyboard(Receiver<Typed>);

fn typed(line: &[u8]) -> Typed {
    if line.len() > LONGEST_LINE {
        return Typed::TooLong;
    }
    // With its zeros gone, this is all that is left of UTF-16, as PowerShell pipes it.
    let line = line.strip_prefix(b"\xFF\xFE").unwrap_or(line);
    Typed::Line(input::decode(line).unwrap_or_else(|_| String::from_utf8_lossy(line).into_owned()))
}

impl Keyboard {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let (mut line, mut after_an_end) = (Vec::new(), false);
            for byte in std::io::stdin().lock().bytes().map_while(Result::ok).filter(|byte| *byte != 0) {
                if !LINE_ENDS.contains(&byte) {
                    if line.len() <= LONGEST_LINE {
                        line.push(byte);
                    }
                } else if !(line.is_empty() && after_an_end) {
                    sender.send(typed(&std::mem::take(&mut line))).ok()?;
                }
                after_an_end = byte != b'\n' && LINE_ENDS.contains(&byte);
            }
            sender.send(if line.is_empty() { Typed::End } else { typed(&line) }).ok()
        });
        Self(receiver)
    }

    /// The next line, or `None` if the user has left. `meanwhile` is called several times a second.
    pub fn line<E>(&self, mut meanwhile: impl FnMut() -> Result<(), E>) -> Result<Option<String>, E> {
        while !crate::interrupt::requested() {
            match self.poll() {
                Typed::Line(line) => return Ok(Some(line)),
                Typed::TooLong | Typed::NothingYet => meanwhile()?,
                Typed::End => break,
            }
        }
        note!("");
        Ok(None)
    }

    /// Waits for a moment at most.
    pub fn poll(&self) -> Typed {
        self.0.recv_timeout(PATIENCE).unwrap_or_else(|error| match error {
            RecvTimeoutError::Timeout => Typed::NothingYet,
            RecvTimeoutError::Disconnected => Typed::End,
        })
    }
}
