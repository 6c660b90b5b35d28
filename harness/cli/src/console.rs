//! The terminal. Colour follows the terminal and `NO_COLOR`, and a closed pipe is not an error:
//! the run goes on, and its exit code stands.

use std::fmt::Arguments;
use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::builder::styling::{AnsiColor, Style};
use lcd_rig_record::{Outcome, Verdict};
use lcd_rig_reports::table::Row;

pub const BOLD: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

/// The first error that lost some of standard output.
static LOST: OnceLock<io::Error> = OnceLock::new();
static JSON: AtomicBool = AtomicBool::new(false);

/// A line of the result: on standard output, unless that is kept for JSON.
macro_rules! say {
    () => { say!("") };
    ($($text:tt)+) => { $crate::console::say(format_args!($($text)+)) };
}

/// A line of progress, a prompt or an error: on standard error.
macro_rules! note {
    ($($text:tt)+) => { $crate::console::note(format_args!("{}\n", format_args!($($text)+))) };
}

pub fn reserve_stdout(for_json: bool) {
    JSON.store(for_json, Ordering::Relaxed);
}

pub fn say(line: Arguments) {
    match JSON.load(Ordering::Relaxed) {
        true => note!("{line}"),
        false => watch(writeln!(anstream::stdout(), "{line}")),
    }
}

pub fn note(text: Arguments) {
    let _ = write!(anstream::stderr(), "{text}");
}

/// Prints the command's one JSON document, if that was asked for.
pub fn json(document: &impl serde::Serialize) {
    if JSON.load(Ordering::Relaxed) {
        raw(&(serde_json::to_string_pretty(document).expect("documents have text keys") + "\n"));
    }
}

/// Prints a file's contents.
pub fn raw(text: &str) {
    watch(io::stdout().write_all(text.as_bytes()));
}

/// Takes the result of a write to standard output.
pub fn watch(written: io::Result<()>) {
    if let Some(error) = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        LOST.get_or_init(|| error);
    }
}

/// Why standard output is not whole, if it is not.
pub fn lost_output() -> Option<&'static io::Error> {
    watch(io::stdout().flush());
    LOST.get()
}

/// The line that says that a result is simulated, if it is.
pub fn notice(notice: Option<&str>) {
    notice.inspect(|notice| say!("{DOUBTFUL}{notice}{DOUBTFUL:#}"));
}

pub fn verdict_style(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Pass => GOOD,
        Verdict::Fail => BAD,
        _ => DOUBTFUL,
    }
}

pub fn outcome_style(outcome: Outcome) -> Style {
    match outcome {
        Outcome::NotTested => Style::new(),
        Outcome::Pass => AnsiColor::Green.on_default(),
        Outcome::Marginal | Outcome::Inconclusive => DOUBTFUL,
        Outcome::Fail => BAD,
    }
}

/// Columns as wide as their contents. A heading that starts with `>` is for figures, which go to the right.
pub fn table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = (Style, [String; N])>) {
    let heading = (BOLD, headings.map(|heading| heading.trim_start_matches('>').to_owned()));
    let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
    let widths: [_; N] = std::array::from_fn(|column| {
        rows.iter().map(|(_, row)| row[column].chars().count()).max().unwrap_or(0)
    });
    for (style, row) in &rows {
        let cells = row.iter().zip(widths).zip(headings).map(|((cell, width), heading)| {
            match heading.starts_with('>') {
                true => format!("{cell:>width$}"),
                false => format!("{cell:<width$}"),
            }
        });
        say!("{style}{}{style:#}", cells.collect::<Vec<_>>().join("  ").trim_end());
    }
}

/// Rows of characters in a frame, as on a module.
pub fn glass(rows: &[String]) -> Vec<String> {
    let rule = "─".repeat(rows.first().map_or(0, |row| row.chars().count()));
    [format!("┌{rule}┐")]
        .into_iter()
        .chain(rows.iter().map(|row| format!("│{row}│")))
        .chain([format!("└{rule}┘")])
        .collect()
}

pub fn checks(rows: impl IntoIterator<Item = Row>, scope_heading: &str) {
    let rows = rows.into_iter().map(|row| {
        (
            outcome_style(row.outcome),
            [row.id.to_string(), row.limit, row.measured, row.margin, row.outcome.to_string(), row.scope],
        )
    });
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        table(["Check", ">Limit", ">Measured", ">Margin", "Outcome", scope_heading], rows);
    }
}
