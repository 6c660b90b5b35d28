//! CSV as sigrok and Saleae export it: a row for each sample or for each change.

use std::io::{self, BufRead};

use lcd_rig_specs::Lines;
use lcd_rig_specs::input::InputError;

use super::{Feed, MAX_LINE};
use crate::channels::Wiring;

/// Reads lines with any ending, and refuses one without end. A sigrok export has tens of millions
/// of equal rows, which are passed over without being split.
struct Rows<R> {
    text: R,
    line: Vec<u8>,
    number: u64,
    after_return: bool,
}

impl<R: BufRead> Rows<R> {
    /// Moves to the next line that holds anything. Returns false at the end.
    fn advance(&mut self) -> io::Result<bool> {
        self.line.clear();
        loop {
            let buffer = self.text.fill_buf()?;
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let (ending, at_end) = (end.map(|end| buffer[end]), buffer.is_empty());
            self.line.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.text.consume(used);
            if self.line.len() > MAX_LINE {
                return Err(io::Error::other(format!("a line is longer than the limit of {MAX_LINE} bytes")));
            }
            if ending.is_some() || at_end {
                self.number +=
                    u64::from(!(self.after_return && self.line.is_empty() && ending == Some(b'\n')));
                self.after_return = ending == Some(b'\r');
                if self.line.iter().any(|byte| !b" \t,;\"\x1A".contains(byte)) {
                    return Ok(true);
                }
                self.line.clear();
                if at_end {
                    return Ok(false);
                }
            }
        }
    }
}

fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    line.split(separator).map(|cell| cell.trim().trim_matches('"').trim())
}

struct Layout {
    separator: char,
    columns: usize,
    /// The first column's unit in picoseconds, if it is the time.
    time: Option<f64>,
    wiring: Wiring,
}

/// The unit of a column with this heading, if it is a time; `Some(None)` if that needs a sample rate and there is none.
fn time_unit(heading: &str, feed: &Feed) -> Option<Option<f64>> {
    let heading = heading.to_lowercase().replace(['µ', 'μ'], "u");
    let word: String = heading.chars().filter(char::is_ascii_alphabetic).collect();
    let period = feed.scan.rate.map(|rate| rate.picos());
    Some(match word.strip_prefix("time").unwrap_or(&word) {
        _ if word.is_empty() => return None,
        // sigrok's own is the largest unit that is no longer than a sample.
        "" => Some(
            period
                .and_then(|period| [1e12, 1e9, 1e6, 1e3, 1.0].into_iter().find(|unit| *unit <= period))
                .unwrap_or(1e12),
        ),
        "sample" | "samples" | "samplenumber" => period,
        "s" | "seconds" => Some(1e12),
        "ms" | "milliseconds" => Some(1e9),
        "us" | "microseconds" => Some(1e6),
        "ns" | "nanoseconds" => Some(1e3),
        "ps" | "picoseconds" => Some(1.0),
        _ => return None,
    })
}

/// Reads comments and headings. Returns whether the current line is already a row of samples.
fn layout(rows: &mut Rows<impl BufRead>, feed: &mut Feed) -> Result<(Layout, bool), InputError> {
    let mut listed = Vec::new();
    let line = loop {
        if !rows.advance().map_err(|error| feed.refuse(Some(rows.number + 1), error.to_string()))? {
            return Err(feed.refuse(None, "the capture holds no samples: record it again"));
        }
        let line = String::from_utf8_lossy(&rows.line).trim().to_owned();
        // A spreadsheet quotes a comment, or splits it into cells.
        match line
            .trim_start_matches('"')
            .strip_prefix([';', '#'])
            .map(|comment| comment.trim_matches([' ', '"', ',', ';', '\t']))
        {
            Some(comment) => match comment.split_once(':') {
                Some((key, names)) if key.to_lowercase().starts_with("channels") => {
                    listed = cells(&names.replace([';', '\t'], ","), ',').map(String::from).collect();
                }
                Some((key, rate)) if key.eq_ignore_ascii_case("samplerate") => feed.declare_rate(rate),
                _ => {}
            },
            None if line.starts_with("sep=") => {}
            None => break line,
        }
    };
    let separator = [';', '\t', ','].into_iter().find(|separator| line.contains(*separator)).unwrap_or(',');
    let headings: Vec<_> = cells(&line, separator).map(String::from).collect();
    let is_data = headings.iter().all(|cell| cell.parse::<f64>().is_ok());
    let timed = if is_data {
        (headings.len() == listed.len() + 1).then(|| time_unit("time", feed)).flatten()
    } else {
        time_unit(&headings[0], feed)
    };
    let first = usize::from(timed.is_some());
    let unnamed = is_data || headings[first..].iter().any(|heading| heading == "logic");
    let mut names = if unnamed { listed } else { headings[first..].to_vec() };
    names.truncate(headings.len() - first);
    (names.len()..headings.len() - first).for_each(|index| names.push(index.to_string()));

    let wiring = feed.wire(&names)?.into_iter().map(|(line, channel)| (line, channel + first)).collect();
    if timed.flatten().is_none() && feed.scan.rate.is_none() {
        return Err(feed.refuse(
            Some(rows.number),
            "it has neither times nor a sample rate: give the rate with --sample-rate",
        ));
    }
    Ok((Layout { separator, columns: headings.len(), time: timed.flatten(), wiring }, is_data))
}

impl Layout {
    /// A row's time, if it has one, and its levels.
    fn parse(&self, line: &str) -> Result<(Option<f64>, Lines), String> {
        let cells: Vec<_> = cells(line, self.separator).collect();
        if cells.len() < self.columns || cells[self.columns..].iter().any(|cell| !cell.is_empty()) {
            return Err(format!(
                "{} cells under {} headings: if the times have a decimal comma, export them with a point; if the row is cut short, remove it",
                cells.len(),
                self.columns
            ));
        }
        let time = self.time.map(|unit| {
            let time = cells[0].replace(',', ".").parse::<f64>();
            time.map(|time| time * unit)
                .map_err(|_| format!("{:?} is not a time: export times in seconds from the start", cells[0]))
        });
        let levels =
            self.wiring.iter().try_fold(Lines::NONE, |levels, (line, column)| match cells[*column] {
                "0" | "0.0" => Ok(levels),
                "1" | "1.0" => Ok(levels | line.bit()),
                other => {
                    Err(format!("{other:?} is not a level of {line}: export digital channels, as 0 and 1"))
                }
            });
        Ok((time.transpose()?, levels?))
    }
}

pub(super) fn read(text: impl BufRead, feed: &mut Feed) -> Result<(), InputError> {
    let mut rows = Rows { text, line: Vec::new(), number: 0, after_return: false };
    let (layout, mut pending) = layout(&mut rows, feed)?;
    let period = feed.scan.rate.map_or(0.0, |rate| rate.picos());
    let (mut index, mut previous) = (0u64, Vec::new());
    while std::mem::take(&mut pending)
        || rows.advance().map_err(|error| feed.refuse(Some(rows.number + 1), error.to_string()))?
    {
        if rows.line != previous {
            if rows.line.starts_with(b";") {
                continue;
            }
            let (time, levels) = layout
                .parse(&String::from_utf8_lossy(&rows.line))
                .map_err(|why| feed.refuse(Some(rows.number), why))?;
            feed.sample(time.unwrap_or(index as f64 * period), levels)
                .map_err(|why| feed.refuse(Some(rows.number), why))?;
            previous.clone_from(&rows.line);
        }
        index += 1;
    }
    Ok(())
}
