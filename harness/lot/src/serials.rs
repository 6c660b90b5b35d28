//! One serial, as it is scanned or typed. Serials are text, so leading zeros and letter case are kept.

use std::fmt;
use std::str::FromStr;

use regex_lite::Regex;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

/// In characters. It is what STDF can hold, and far more than a bar code.
const MAX_SERIAL: usize = 255;

/// What an operator types who means a command or an answer.
const COMMAND_WORDS: &str = "y yy yes ja oui si n nn no nein non ok q qq quit exit bye stop end done finish help next skip dead void \
    reason retest retry again undo cancel abort clear status report pass fail lot ls cd cargo lcd-rig";

/// Escape, which the arrow keys begin with, Backspace and Delete. They are no framing.
const EDITING_KEYS: [char; 3] = ['\u{1B}', '\u{8}', '\u{7F}'];
/// Cyrillic and Greek capitals, and the Latin ones that look the same.
const LOOK_ALIKES: [&str; 2] = ["АВЕКМНОРСТУХΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABEKMHOPCTYXABEZHIKMNOPTYX"];

/// Whether the word is among these.
pub(crate) fn has(words: &str, word: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn is_invisible(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}')
}

fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || c.is_control() && !EDITING_KEYS.contains(&c) || is_invisible(c)
    })
}

/// Without what a scanner adds: control characters at either end, a symbology identifier such as
/// `]C0` (ISO/IEC 15424), and Code 39's start and stop.
fn unframed(text: &str) -> &str {
    let text = trimmed(text);
    let text = match text.as_bytes() {
        [b']', symbology, modifier, ..]
            if symbology.is_ascii_alphabetic() && modifier.is_ascii_alphanumeric() =>
        {
            trimmed(&text[3..])
        }
        _ => text,
    };
    text.strip_prefix('*').and_then(|text| text.strip_suffix('*')).map_or(text, trimmed)
}

pub(crate) fn is_framed(text: &str) -> bool {
    unframed(text) != text.trim_matches(|c: char| c.is_whitespace() || is_invisible(c))
}

/// What is left of a scanned or typed serial without its framing. `None` if that is nothing.
pub fn clean_serial(text: &str) -> Result<Option<String>, String> {
    let serial = unframed(text);
    if serial.chars().count() > MAX_SERIAL {
        return Err(format!("a serial has at most {MAX_SERIAL} characters: check that this is one"));
    }
    Ok((!serial.is_empty()).then(|| serial.to_owned()))
}

/// Equal for two texts that Caps Lock, an input method or a scanner may have made of one label.
pub fn folded(text: &str) -> String {
    let text = unframed(text);
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_ascii_lowercase();
    }
    let shown = text.nfkc().filter(|c| !c.is_control() && !is_invisible(*c));
    shown
        .map(|c| if matches!(c, '\u{2010}'..='\u{2015}' | '\u{2212}') { '-' } else { c })
        .flat_map(char::to_lowercase)
        .collect()
}

/// As [`folded`], and equal too for serials that only look the same.
pub fn twin_key(serial: &str) -> String {
    let key = folded(serial);
    if key.is_ascii() {
        return key;
    }
    let latin = |c: char| {
        LOOK_ALIKES[0]
            .chars()
            .zip(LOOK_ALIKES[1].chars())
            .find(|(other, _)| *other == c)
            .map_or(c, |(_, latin)| latin)
    };
    key.to_uppercase().chars().map(latin).flat_map(char::to_lowercase).collect()
}

pub fn has_stray_key(serial: &str) -> bool {
    serial.contains(EDITING_KEYS) || serial.contains(['\t', '\u{FFFD}'])
}

/// As `quit`, `y`, `;next` or `dead A17` do.
pub fn looks_like_a_command(text: &str) -> bool {
    let text = folded(text);
    let word =
        text.split_whitespace().next().unwrap_or_default().trim_matches(|c: char| c.is_ascii_punctuation());
    text.starts_with(':') || !text.contains(char::is_alphanumeric) || has(COMMAND_WORDS, word)
}

/// A regular expression that the whole of each serial must match.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct SerialPattern {
    text: String,
    whole: Regex,
}

impl SerialPattern {
    pub fn matches(&self, serial: &str) -> bool {
        self.whole.is_match(serial)
    }
}

impl FromStr for SerialPattern {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        if text.is_empty() {
            return Err("an empty pattern matches no serial: write one such as 'A[0-9]{3}'".to_owned());
        }
        // Alone first, since a stray bracket could pair with those around it.
        let whole = Regex::new(text).and_then(|_| Regex::new(&format!("^(?:{text})$")));
        let whole = whole.map_err(|error| {
            format!("not a regular expression ({error}): write one such as 'A[0-9]{{3}}'")
        })?;
        Ok(Self { text: text.to_owned(), whole })
    }
}

impl TryFrom<String> for SerialPattern {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<SerialPattern> for String {
    fn from(pattern: SerialPattern) -> Self {
        pattern.text
    }
}

impl fmt::Display for SerialPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}
