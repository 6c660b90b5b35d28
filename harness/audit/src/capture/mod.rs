//! Readers for what logic analysers write. Each passes on the changes of level, in order of time.

mod csv;
mod sigrok;
mod vcd;

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};
use std::ops::Sub;
use std::path::Path;
use std::str::FromStr;

use lcd_rig_specs::input::{self, InputError};
use lcd_rig_specs::{Kilohertz, Lines, Nanos, Spec};

use super::Options;
use super::channels::Wiring;

/// The limits on a line of text and on the number of channels. Real files have a few hundred of each.
const MAX_LINE: usize = 1 << 16;
const MAX_CHANNELS: usize = 1 << 16;
/// About 26 days, which leaves room to subtract any two times.
const MAX_TIME: f64 = 2.3e18;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Picos(pub(super) i64);

impl Picos {
    pub(super) fn seconds(self) -> f64 {
        self.0 as f64 / 1e12
    }
}

impl Sub for Picos {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleRate {
    hertz: f64,
}

impl FromStr for SampleRate {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_lowercase();
        let giga = text
            .strip_suffix("ghz")
            .and_then(|number| number.trim().parse().ok())
            .map(|number: f64| number * 1e9);
        let hertz =
            text.parse().ok().or(giga).map_or_else(|| text.parse().map(|Kilohertz(khz)| khz * 1e3), Ok)?;
        if (1.0..=1e12).contains(&hertz) {
            Ok(Self { hertz })
        } else {
            Err(format!("{text:?} is not a sample rate: write it as in \"24 MHz\""))
        }
    }
}

impl SampleRate {
    fn picos(self) -> f64 {
        1e12 / self.hertz
    }
}

pub(super) trait Sink {
    /// Called once, before the first change.
    fn start(&mut self, present: Lines);
    fn change(&mut self, time: Picos, levels: Lines);
}

/// What reading a capture has shown of it.
#[derive(Debug, Default)]
pub(super) struct Scan {
    pub(super) simulated: bool,
    rate: Option<SampleRate>,
    /// A VCD file's unit of time.
    timescale: Option<Picos>,
    last: Option<(Picos, Lines)>,
    last_change: Option<Picos>,
    /// The greatest common divisor of the times between changes, and the least of them.
    divisor: i64,
    closest: Option<Picos>,
}

impl Scan {
    /// The sample period, and how it is known.
    pub(super) fn period(&self, finest_needed: Nanos) -> (Nanos, &'static str) {
        let (divisor, guessed) = (
            Nanos::from(Picos(self.divisor)),
            "going by the spacing of its edges; --sample-rate overrides that",
        );
        match (self.rate, self.timescale) {
            (Some(rate), _) => (Nanos(rate.picos() / 1e3), "from the sample rate"),
            // A fine timescale on a slow analyser's samples.
            (None, Some(_)) if divisor > finest_needed => (divisor, guessed),
            (None, Some(timescale)) => {
                (timescale.into(), "going by the file's timescale; --sample-rate overrides that")
            }
            // Times that were rounded to the nanosecond have no common divisor, but none are closer than one period.
            (None, None) if divisor <= Nanos(1.0) => (self.closest.unwrap_or(Picos(1000)).into(), guessed),
            (None, None) => (divisor, guessed),
        }
    }
}

/// What the readers share.
struct Feed<'a> {
    path: &'a Path,
    spec: &'a Spec,
    options: &'a Options,
    sink: &'a mut dyn Sink,
    scan: Scan,
}

impl Feed<'_> {
    fn refuse(&self, line: Option<u64>, message: impl Into<String>) -> InputError {
        match line {
            Some(line) => InputError::on_line(self.path, line as usize, message),
            None => InputError::new(self.path, message),
        }
    }

    /// Takes the file's sample rate, unless the user gave one.
    fn declare_rate(&mut self, text: &str) {
        self.scan.rate = self.options.sample_rate.or(text.parse().ok()).or(self.scan.rate);
    }

    fn wire(&mut self, names: &[String]) -> Result<Wiring, InputError> {
        let wiring =
            self.options.map.wire(names, self.spec.lines()).map_err(|message| self.refuse(None, message))?;
        self.sink.start(wiring.iter().map(|(line, _)| *line).collect());
        Ok(wiring)
    }

    fn sample(&mut self, picos: f64, levels: Lines) -> Result<(), &'static str> {
        if picos.is_nan() || picos.abs() >= MAX_TIME {
            return Err("a time is beyond the limit of 26 days: export times from the start of the capture");
        }
        let (time, scan) = (Picos(picos.round() as i64), &mut self.scan);
        let before = scan.last.replace((time, levels));
        if before.is_some_and(|(last, _)| time < last) {
            return Err("time goes backwards: sort the file by time");
        }
        if before.is_none_or(|(_, last)| last != levels) {
            // The first sample is no change, and need not lie on the grid of those.
            if let Some(gap) = before
                .and_then(|_| scan.last_change.replace(time))
                .map(|last| time - last)
                .filter(|gap| gap.0 > 0)
            {
                scan.closest = Some(scan.closest.map_or(gap, |closest| closest.min(gap)));
                let mut pair = (gap.0, scan.divisor);
                while pair.1 != 0 {
                    pair = (pair.1, pair.0 % pair.1);
                }
                scan.divisor = pair.0;
            }
            self.sink.change(time, levels);
        }
        Ok(())
    }
}

/// The format is told from the contents, not from the name.
pub(super) fn scan(
    path: &Path,
    spec: &Spec,
    options: &Options,
    sink: &mut dyn Sink,
) -> Result<Scan, InputError> {
    let unreadable = |error| InputError::unreadable(path, &error);
    let (mut file, mut start) = (File::open(path).map_err(unreadable)?, Vec::new());
    file.by_ref()
        .take(MAX_LINE as u64)
        .read_to_end(&mut start)
        .and_then(|_| file.rewind())
        .map_err(unreadable)?;
    let mut feed =
        Feed { path, spec, options, sink, scan: Scan { rate: options.sample_rate, ..Scan::default() } };
    if start.starts_with(b"PK") {
        return sigrok::read(file, &mut feed).map(|()| feed.scan);
    }
    // The end of `start` may cut a character in two.
    let is_utf8 = str::from_utf8(&start).map_or_else(|error| error.error_len().is_none(), |_| true);
    let encoding = input::wide_encoding(&start).or((!is_utf8).then_some(encoding_rs::WINDOWS_1252));
    let decoded = encoding_rs_io::DecodeReaderBytesBuilder::new()
        .encoding(encoding)
        .bom_override(true)
        .strip_bom(true)
        .build(file);
    let mut text = BufReader::with_capacity(MAX_LINE, decoded);
    let head = encoding.unwrap_or(encoding_rs::UTF_8).decode(&start).0;
    // sigrok-cli may put this line before either format.
    let meta = head.lines().next().and_then(|line| line.strip_prefix("META samplerate:"));
    if let Some(rate) = meta {
        feed.declare_rate(rate);
        text.skip_until(b'\n').map_err(unreadable)?;
    }
    match head.lines().skip(usize::from(meta.is_some())).find_map(|line| line.trim().chars().next()) {
        None => Err(feed.refuse(None, "the capture is empty: record it again")),
        Some(_) if head.contains('\0') => {
            Err(feed.refuse(None, "not a capture that can be read: give a sigrok .sr file, VCD or CSV"))
        }
        Some('$') => vcd::read(text, &mut feed),
        Some(_) => csv::read(text, &mut feed),
    }?;
    Ok(feed.scan)
}
