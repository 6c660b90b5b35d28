//! Which channel of a capture is which line.

use std::str::FromStr;

use lcd_rig_specs::input::suggestion;
use lcd_rig_specs::{Line, Lines};

/// What `--map` says: `E1=<channel>,RS=<channel>`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelMap(Vec<(Line, String)>);

fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_uppercase).collect()
}

/// The line that a channel of this name usually carries.
fn usual(name: &str) -> Option<Line> {
    let name = bare(name);
    match name.strip_prefix("LCD").unwrap_or(&name) {
        "E" | "EN" | "ENA" | "ENABLE" | "E1" | "EN1" | "ENABLE1" | "EU" => Some(Line::E1),
        "E2" | "EN2" | "ENABLE2" | "ED" => Some(Line::E2),
        "RS" => Some(Line::Rs),
        "RW" | "RNW" => Some(Line::Rw),
        other => {
            let digit = ["DATA", "DB", "D"]
                .iter()
                .find_map(|prefix| other.strip_prefix(prefix))
                .filter(|digit| digit.len() == 1)?;
            Lines::DATA.iter().nth(digit.parse().ok()?)
        }
    }
}

impl FromStr for ChannelMap {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let mut map = Vec::new();
        for entry in text.split(',').filter(|entry| !entry.trim().is_empty()) {
            let (name, channel) =
                entry.split_once('=').ok_or(format!("`{entry}` has no `=`: write it as in E1=D0,RS=D1"))?;
            let line =
                usual(name).ok_or(format!("`{name}` is not a line: use RS, RW, E1, E2 or DB0 to DB7"))?;
            if map.iter().any(|(other, _)| *other == line) {
                return Err(format!("{line} is given twice: remove one"));
            }
            map.push((line, channel.trim().to_owned()));
        }
        Ok(Self(map))
    }
}

/// Each line that was recorded, with the index of its channel.
pub(super) type Wiring = Vec<(Line, usize)>;

impl ChannelMap {
    /// `wanted` are the lines that the module has.
    pub(super) fn wire(&self, names: &[String], wanted: Lines) -> Result<Wiring, String> {
        let listed = || names.iter().take(40).cloned().collect::<Vec<_>>().join(", ");
        let mut wiring = Wiring::new();
        for (line, channel) in &self.0 {
            let by_name = |name: &str| {
                names
                    .iter()
                    .position(|other| other == name)
                    .or(names.iter().position(|other| bare(other) == bare(name)))
            };
            let by_number = || channel.parse().ok().filter(|index| *index < names.len());
            let index = by_name(channel)
                .or(by_name(&format!("channel {channel}")))
                .or_else(by_number)
                .ok_or_else(|| {
                    format!(
                        "--map names `{channel}`, which is not a channel.{} It has: {}",
                        suggestion(channel, names.iter().map(String::as_str)),
                        listed()
                    )
                })?;
            if !wanted.has(*line) {
                return Err(format!("--map gives {line}, which this module does not have: leave it out"));
            }
            if let Some((other, _)) = wiring.iter().find(|(_, taken)| *taken == index) {
                return Err(format!(
                    "--map gives the channel `{channel}` to both {other} and {line}: correct one"
                ));
            }
            wiring.push((*line, index));
        }
        let (mapped, taken): (Vec<_>, Vec<_>) = wiring.iter().copied().unzip();
        for line in wanted.iter().filter(|line| !mapped.contains(line)) {
            match (0..names.len())
                .filter(|index| !taken.contains(index) && usual(&names[*index]) == Some(line))
                .collect::<Vec<_>>()[..]
            {
                [] => {}
                [index] => wiring.push((line, index)),
                [a, b, ..] => {
                    return Err(format!(
                        "both `{}` and `{}` could be {line}: choose with --map {line}=<channel>",
                        names[a], names[b]
                    ));
                }
            }
        }
        let low_nibble = Lines::from_data(0x0F);
        let found: Lines = wiring.iter().map(|(line, _)| *line).collect();
        // Some of D0 to D3 alone are an analyser's own names for channels that carry something else.
        wiring.retain(|(line, _)| !low_nibble.has(*line) || found & low_nibble == low_nibble);
        let enable = if (found & Lines::ENABLES).is_empty() { Line::E1.bit() } else { Lines::NONE };
        let missing: Vec<_> =
            ((Lines::from_data(0xF0) | Line::Rs.bit() | enable) & !found).iter().map(Line::name).collect();
        match missing.first() {
            None => Ok(wiring),
            Some(first) => Err(format!(
                "no channel was found for {}: name each, as in --map {first}=<channel>. It has: {}",
                missing.join(", "),
                listed()
            )),
        }
    }
}
