//! A stored file's name: `<serial>.<hash of serial>.<time>.<what>.<sim|real>.<hash of contents>.<json|note>`.

use jiff::Timestamp;
use lcd_rig_record::files::stable_hash;
use lcd_rig_record::{Record, Verdict};

use crate::note::Note;
use crate::standing::Attempt;

fn name(serial: &str, time: Timestamp, what: &str, simulated: bool, contents: &str) -> String {
    let readable: String = serial
        .chars()
        .take(32)
        .map(|c| if c.is_ascii_alphanumeric() || c == '-' { c } else { '_' })
        .collect();
    let kind = if simulated { "sim" } else { "real" };
    format!(
        "{readable}.{:016x}.{}.{what}.{kind}.{:016x}",
        stable_hash(serial),
        time.as_nanosecond(),
        stable_hash(contents)
    )
}

pub(super) fn of_record(record: &Record, contents: &str) -> String {
    let serial = record.serial.as_deref().unwrap_or_default();
    name(serial, record.started, record.verdict.name(), record.simulated, contents) + ".json"
}

pub(super) fn of_note(note: &Note, contents: &str) -> String {
    // A name that starts with a dot is not counted.
    let serial = if note.serial.is_empty() { "lot" } else { &note.serial };
    name(serial, note.written, note.says.name(), note.simulated, contents) + ".note"
}

pub(super) fn is_note(name: &str) -> bool {
    name.to_lowercase().contains(".note")
}

/// Drafts, and what file managers leave behind, start with a dot or are neither records nor notes.
pub(super) fn counts(name: &str) -> bool {
    // The usual ending comes first, since it needs no copy in lower case.
    !name.starts_with('.')
        && (name.ends_with(".json") || is_note(name) || name.to_lowercase().contains(".json"))
}

/// Whether the name holds the hash of these contents. A copy may have added to the name, and an
/// editor or a transfer may have laid the same JSON out anew.
pub(super) fn vouches_for(name: &str, contents: &str) -> bool {
    let name = name.to_lowercase();
    let holds = |contents: &str| name.contains(&format!(".{:016x}", stable_hash(contents)));
    holds(contents)
        || serde_json::from_str::<serde_json::Value>(contents).is_ok_and(|value| holds(&format!("{value}\n")))
}

/// All that counting needs of a result, where its name alone tells it.
#[derive(Debug)]
pub(super) struct NamedResult<'a> {
    pub serial: &'a str,
    pub attempt: Attempt,
    pub simulated: bool,
}

impl<'a> NamedResult<'a> {
    pub fn parse(name: &'a str) -> Option<Self> {
        let mut parts = name.split('.');
        let [serial, _, started, verdict, kind, _, "json", ""] =
            [(); 8].map(|()| parts.next().unwrap_or_default())
        else {
            return None;
        };
        let started = Timestamp::from_nanosecond(started.parse().ok()?).ok()?;
        let verdict = [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive]
            .into_iter()
            .find(|known| known.name() == verdict)?;
        let attempt = Attempt { started, verdict, sets_aside: Vec::new() };
        is_of(name, serial).then_some(Self { serial, attempt, simulated: kind != "real" })
    }
}

/// Whether it is named as a record or a note is.
pub(super) fn is_stored(name: &str) -> bool {
    counts(name) && name.split('.').count() >= 7
}

/// The part that all files of one unit share.
pub(super) fn unit_of(name: &str) -> &str {
    name.split('.').nth(1).unwrap_or_default()
}

pub(super) fn is_of(name: &str, serial: &str) -> bool {
    u64::from_str_radix(unit_of(name), 16) == Ok(stable_hash(serial))
}
