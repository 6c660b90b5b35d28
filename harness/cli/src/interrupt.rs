//! Ctrl-C, and the progress of a run.

use std::io::IsTerminal;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lcd_rig_suite::Observer;

use crate::exit::Exit;

/// A stop that takes longer than this is explained.
const PATIENCE: Duration = Duration::from_secs(1);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on the first Ctrl-C lets the run switch off and end in order. The second does not wait:
/// the rig then switches off by itself.
pub fn catch() {
    let handler = || {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(Exit::Interrupted as i32);
        }
        // Not on this thread: a blocked standard error must not hold up the second signal.
        std::thread::spawn(|| {
            std::thread::sleep(PATIENCE);
            note!("Stopping when the step in progress ends. Press Ctrl-C again to stop at once.");
        });
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        note!("warning: Ctrl-C will end the run abruptly ({error})");
    }
}

pub fn requested() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A bar on a terminal. Elsewhere, a line for each stage if `logged`.
pub struct Progress {
    bar: ProgressBar,
    logged: bool,
}

impl Progress {
    pub fn new(logged: bool) -> Self {
        let style = ProgressStyle::with_template("[{bar:30}] {msg}")
            .expect("the template is valid")
            .progress_chars("=> ");
        Self {
            bar: ProgressBar::new(100).with_style(style),
            logged: logged && !std::io::stderr().is_terminal(),
        }
    }
}

impl Observer for Progress {
    fn stage(&self, name: &str, done: f64) {
        self.bar.set_message(name.to_owned());
        self.bar.set_position((done * 100.0) as u64);
        if self.logged {
            note!("testing: {name}");
        }
    }

    fn interrupted(&self) -> bool {
        requested()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
