//! The person at the bench: what they type, and what they are shown.

use std::io::BufRead;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_record::{Sighting, Verdict};
use lcd_rig_specs::Spec;
use lcd_rig_suite::glass::{self, Pattern};

use crate::console::{self, BOLD};
use crate::interrupt;

const PATIENCE: Duration = Duration::from_millis(200);
const PASS: [&str; 5] = [
    "█████   ███   ████  ████",
    "█    █ █   █ █     █    ",
    "█████  █████  ███   ███ ",
    "█      █   █     █     █",
    "█      █   █ ████  ████ ",
];
const FAIL: [&str; 5] = [
    "█████  ███  ███ █    ",
    "█     █   █  █  █    ",
    "████  █████  █  █    ",
    "█     █   █  █  █    ",
    "█     █   █ ███ █████",
];

/// Reads on a thread of its own, so that a wait for a line can be interrupted and can keep the rig awake.
pub struct Keyboard(Receiver<String>);

impl Keyboard {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            for bytes in std::io::stdin().lock().split(b'\n').map_while(Result::ok) {
                let text = lcd_rig_specs::input::decode(&bytes)
                    .unwrap_or_else(|_| String::from_utf8_lossy(&bytes).into_owned());
                // A scanner may end its serial with a carriage return.
                if text.trim_end_matches('\n').split('\n').any(|line| sender.send(line.to_owned()).is_err()) {
                    break;
                }
            }
        });
        Self(receiver)
    }

    /// `None` at the end of input, or on Ctrl-C.
    pub fn ask(
        &self,
        prompt: &str,
        mut meanwhile: impl FnMut() -> Result<(), BenchError>,
    ) -> Result<Option<String>, BenchError> {
        console::note(format_args!("{BOLD}{prompt}{BOLD:#} "));
        while !interrupt::requested() {
            match self.0.recv_timeout(PATIENCE) {
                Ok(line) => return Ok(Some(line)),
                Err(RecvTimeoutError::Timeout) => meanwhile()?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        note!("");
        Ok(None)
    }

    /// Shows each pattern, and asks whether it looks right. `None` if the operator left.
    pub fn look_at_glass(
        &self,
        bench: &mut dyn Bench,
        spec: &Spec,
    ) -> Result<Option<Vec<Sighting>>, BenchError> {
        let mut sightings = Vec::new();
        'patterns: for pattern in Pattern::ALL {
            pattern.show(bench, spec)?;
            note!(
                "The glass should show {}:\n{}",
                pattern.name(),
                console::glass(&pattern.picture(spec)).join("\n")
            );
            // Only a yes or a no: a serial that is scanned too early must not be taken for either.
            let as_expected = loop {
                match self
                    .ask("Does it? [y/n]", || glass::keep_showing(bench))?
                    .map(|answer| answer.trim().to_lowercase())
                    .as_deref()
                {
                    Some("y" | "yes") => break true,
                    Some("n" | "no") => break false,
                    Some(_) => {}
                    None => break 'patterns,
                }
            };
            sightings.push(Sighting { pattern: pattern.name().to_owned(), as_expected });
        }
        glass::switch_off(bench)?;
        // One "no" is a result, even if the operator then leaves.
        let complete =
            sightings.len() == Pattern::ALL.len() || sightings.iter().any(|sighting| !sighting.as_expected);
        Ok(complete.then_some(sightings))
    }
}

/// Large enough to read from across the bench.
pub fn banner(verdict: Verdict) {
    let style = console::verdict_style(verdict);
    match verdict {
        Verdict::Pass => say!("\n{style}{}{style:#}\n", PASS.join("\n")),
        Verdict::Fail => say!("\n{style}{}{style:#}\n", FAIL.join("\n")),
        _ => say!(),
    }
}
