//! Value change dumps, from sigrok, from simulators and from `--vcd`.

use std::collections::HashMap;
use std::io::BufRead;

use lcd_rig_specs::input::InputError;
use lcd_rig_specs::{Line, Lines};
use vcd::{Command, IdCode, Parser, ReferenceIndex, Value};

use super::{Feed, MAX_CHANNELS, Picos};

/// A wider variable is not a bus of these lines.
const WIDEST: u32 = 32;

/// One bit of one variable, counted from its right-hand end.
type Channel = (IdCode, usize);

fn channels(name: &str, width: u32, index: Option<ReferenceIndex>) -> Vec<String> {
    let (from, step) = match index {
        None if width == 1 => return vec![name.to_owned()],
        Some(ReferenceIndex::BitSelect(bit)) => (bit, 1),
        Some(ReferenceIndex::Range(left, right)) => (right, if left >= right { 1 } else { -1 }),
        None => (0, 1),
    };
    (0..i64::from(width.min(WIDEST))).map(|bit| format!("{name}{}", i64::from(from) + bit * step)).collect()
}

pub(super) fn read(text: impl BufRead, feed: &mut Feed) -> Result<(), InputError> {
    // The parser needs a blank after the last word.
    let mut parser = Parser::new(text.chain(&b"\n"[..]));
    let (mut names, mut sources, mut picos_per_unit) = (Vec::new(), Vec::<Channel>::new(), None);
    let mut wired = None::<HashMap<IdCode, Vec<(usize, Line)>>>;
    let (mut now, mut levels, mut unsent) = (0.0, Lines::NONE, false);
    while let Some(command) = parser.next() {
        let line = Some(parser.line());
        let command = command
            .map_err(|error| feed.refuse(line, format!("not valid VCD ({error}): export it again")))?;
        let (code, bits) = match command {
            Command::Comment(comment) => {
                feed.scan.simulated |= comment.trim().starts_with("Simulated by lcd-rig");
                comment.split_once("channels at ").inspect(|(_, rate)| feed.declare_rate(rate));
                continue;
            }
            Command::Timescale(count, unit) => {
                picos_per_unit =
                    Some(f64::from(count) * 1e12 / unit.divisor() as f64).filter(|picos| *picos > 0.0);
                continue;
            }
            Command::VarDef(_, width, code, name, index) => {
                for (bit, name) in channels(&name, width, index).into_iter().enumerate() {
                    // A simulator lists one signal in every scope that it passes through.
                    if !names
                        .iter()
                        .zip(&sources)
                        .rev()
                        .take(4096)
                        .any(|known| known == (&name, &(code, bit)))
                    {
                        names.push(name);
                        sources.push((code, bit));
                    }
                }
                if names.len() > MAX_CHANNELS {
                    return Err(feed.refuse(
                        line,
                        format!(
                            "more than the limit of {MAX_CHANNELS} channels: export only the module's lines"
                        ),
                    ));
                }
                continue;
            }
            Command::Enddefinitions if wired.is_none() => {
                let by_code = wired.insert(HashMap::new());
                for (line, channel) in feed.wire(&names)? {
                    by_code.entry(sources[channel].0).or_default().push((sources[channel].1, line));
                }
                continue;
            }
            Command::Timestamp(count) => {
                let unit = picos_per_unit.ok_or_else(|| {
                    feed.refuse(line, "it has no $timescale: add one, such as `$timescale 1 ns $end`")
                })?;
                if std::mem::take(&mut unsent) {
                    feed.sample(now, levels).map_err(|why| feed.refuse(line, why))?;
                }
                now = count as f64 * unit;
                continue;
            }
            Command::ChangeScalar(code, value) => (code, vec![value]),
            Command::ChangeVector(code, vector) => (code, vector.iter().collect()),
            _ => continue,
        };
        for &(bit, line) in wired.as_ref().and_then(|wired| wired.get(&code)).into_iter().flatten() {
            // A line that floats or is unknown keeps its level, as the bus's capacitance would.
            levels = match bits.iter().rev().nth(bit).unwrap_or(&Value::V0) {
                Value::V0 => levels & !line.bit(),
                Value::V1 => levels | line.bit(),
                Value::X | Value::Z => levels,
            };
            unsent = true;
        }
    }
    if wired.is_none() {
        return Err(feed.refuse(None, "it ends before $enddefinitions: export it again"));
    }
    feed.scan.timescale = picos_per_unit.map(|picos| Picos(picos.ceil() as i64));
    if unsent {
        feed.sample(now, levels).map_err(|why| feed.refuse(Some(parser.line()), why))
    } else {
        Ok(())
    }
}
