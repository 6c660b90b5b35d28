//! Which rows of the serials' column are not serials.

use std::collections::{HashMap, HashSet};

use super::table::Row;
use crate::serials::{folded, has, looks_like_a_command};

const TOTALS: &str = "total totals subtotal sum count summe gesamt gesamtsumme zwischensumme totale totaal итого всего \
    合计 合計 总计 總計 小计 小計 共计 합계";
const BESIDE_TOTALS: &str = "grand sub qty quantity pcs units of box carton";
const PACKING: &str =
    "box carton ctn pallet tray bag lot batch page po pcs pc pieces units qty stk karton 箱";
const PLACEHOLDERS: &str =
    "n/a na n.a. n.a none null nil nan tbd tba tbc missing unknown blank empty true false 无 無";

fn has_digit(text: &str) -> bool {
    text.contains(char::is_numeric)
}

/// Whether a cell up to the serials' column says "Total" or the like. One further right is a remark.
pub(super) fn is_total(row: &Row, column: u32) -> bool {
    row.cells.iter().filter(|cell| cell.column <= column).any(|cell| {
        let text = folded(&cell.text);
        let words = || {
            text.split([' ', ':', '=', '(', ')', '.'])
                .filter(|word| !word.is_empty() && word.parse::<u64>().is_err())
        };
        words().any(|word| has(TOTALS, word))
            && words().all(|word| has(TOTALS, word) || has(BESIDE_TOTALS, word))
    })
}

/// As 1.23457E+11 or 120045.0: a spreadsheet has taken it for a number, and digits may be gone.
pub(super) fn is_mangled(text: &str) -> bool {
    let digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    match text.split_once("E+").or(text.split_once("e+")) {
        Some((mantissa, exponent)) => digits(exponent) && digits(&mantissa.replacen(['.', ','], "", 1)),
        None => text.strip_suffix(".0").or(text.strip_suffix(".00")).is_some_and(digits),
    }
}

/// As A001-A050 or 100 to 150.
fn is_range(text: &str) -> bool {
    let ends = |joint: &'static str| {
        text.match_indices(joint)
            .map(move |(at, _)| (joint, text[..at].trim(), text[at + joint.len()..].trim()))
    };
    ["-", " - ", "–", "~", "..", "...", "…", " to "].into_iter().flat_map(ends).any(|(joint, first, last)| {
        let [stem, other] = [first, last].map(|end| end.trim_end_matches(|c: char| c.is_ascii_digit()));
        stem == other
            && first.len() == last.len()
            && stem.len() < first.len()
            && first < last
            && (joint != "-" || stem.contains(char::is_alphabetic))
    })
}

fn is_time(word: &str) -> bool {
    word.contains(':') && word.split([':', '.']).all(|part| part.parse::<u16>().is_ok())
}

/// As A001/A002.
fn is_several(text: &str) -> bool {
    let parts: Vec<_> = text.split([' ', '/', ';', ',', '、']).filter(|part| !part.is_empty()).collect();
    let stem = |part: &str| part.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let is_whole = |part: &str| {
        stem(part).len() < part.len() && (part.len() >= 6 || part.len() >= 3 && !stem(part).is_empty())
    };
    parts.len() > 1
        && parts
            .iter()
            .all(|part| is_whole(part) && part.len() == parts[0].len() && stem(part) == stem(parts[0]))
}

/// Without what a list puts before a serial: a bullet, a row's number, a label, or the apostrophe
/// that makes a spreadsheet keep zeros.
pub(super) fn unadorned(text: &str) -> &str {
    let is_marker = |word: &str| {
        ["-", "*", "•", "s/n", "s/n:", "sn:", "serial:"].contains(&&*word.to_lowercase())
            || word.strip_suffix(['.', ')']).is_some_and(|number| number.parse::<u16>().is_ok())
    };
    let text =
        text.split_once(' ').filter(|(word, _)| is_marker(word)).map_or(text, |(_, rest)| rest.trim_start());
    text.strip_prefix('\'').filter(|rest| rest.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(text)
}

/// As BOX01 or 30pcs.
fn is_packing(text: &str) -> bool {
    has(PACKING, folded(text).trim_matches(|c: char| !c.is_alphabetic()))
}

/// What this text is, if it is plain from the text alone that it is no serial.
pub(super) fn no_serial(text: &str) -> Option<&'static str> {
    let is_error =
        text.starts_with('#') && !text.contains(char::is_lowercase) && text.contains(['/', '!', '?']);
    if is_error || has(PLACEHOLDERS, &folded(text)) || !text.contains(char::is_alphanumeric) || text == "0" {
        Some("it stands for a missing value")
    } else if text.starts_with(['#', ';'])
        || text.starts_with("//")
        || text.starts_with("--")
        || text.starts_with("==")
    {
        Some("it is a comment")
    } else if looks_like_a_command(text) {
        Some("it looks like a command")
    } else if text.contains(' ') && text.split([' ', 'T']).any(is_time) {
        Some("it has a time of day in it: put a tab or a comma before the serial")
    } else if is_several(text) {
        Some("it holds several serials, and each needs a row")
    } else if is_range(text)
        || text.split_once(['~', '～']).is_some_and(|(first, last)| has_digit(first) && has_digit(last))
    {
        Some("it is a range, and each serial needs a row")
    } else {
        None
    }
}

/// "A-9" for both AB-12 and X-345.
fn shape(text: &str) -> String {
    let class = |c: char| {
        if c.is_numeric() {
            '9'
        } else if c.is_alphabetic() {
            'A'
        } else {
            c
        }
    };
    let mut classes: Vec<_> = text.chars().map(class).collect();
    classes.dedup();
    classes.into_iter().collect()
}

/// Several words, as a title or a remark has.
fn is_phrase(text: &str) -> bool {
    let is_word = |word: &str| {
        !has_digit(word) && word.chars().filter(|c| c.is_alphabetic()).map(char::len_utf8).sum::<usize>() >= 3
    };
    text.contains(char::is_whitespace) && text.split_whitespace().any(is_word)
        || text.contains(": ")
        || text.contains('：')
}

/// A row that may be a serial.
#[derive(Debug)]
pub(super) struct Candidate<'a> {
    pub row: &'a Row,
    pub serial: String,
    pub below_a_total: bool,
    /// Whether it has cells beyond the last heading, as when a comma has shifted them.
    pub overflows: bool,
    /// Whether nothing follows it, not even a line end.
    pub ends_the_file: bool,
}

/// Why each candidate is unlike the others, if it is. `headed` says that a heading is above the first.
pub(super) fn unlike_the_rest(candidates: &[Candidate], headed: bool) -> Vec<Option<&'static str>> {
    let serials = || candidates.iter().map(|candidate| candidate.serial.as_str());
    let (mut shapes, mut above_totals) = (HashMap::<String, usize>::new(), HashSet::new());
    for Candidate { serial, below_a_total, .. } in candidates {
        *shapes.entry(shape(serial)).or_default() += 1;
        if !below_a_total {
            above_totals.insert(shape(serial));
        }
    }
    let others = candidates.len().saturating_sub(1);
    let coded: Vec<_> = serials().filter(|serial| has_digit(serial) && !is_phrase(serial)).collect();
    let lengths: HashSet<_> = coded.iter().map(|serial| serial.len()).collect();
    let (phrases, words) = (
        serials().filter(|serial| is_phrase(serial)).count(),
        serials().filter(|serial| !has_digit(serial) && !is_phrase(serial)).count(),
    );

    let packing = serials().filter(|serial| is_packing(serial)).count();
    let (usual, most) = shapes
        .iter()
        .max_by_key(|(shape, count)| (**count, *shape))
        .map_or(("", 0), |(shape, count)| (shape, *count));

    let characters: Vec<_> = serials().map(|serial| serial.chars().count()).collect();
    let last_is_short = matches!(&characters[..], [usual, rest @ .., last]
        if last < usual && !rest.is_empty() && rest.iter().all(|length| length == usual));

    let judge =
        |(index, Candidate { serial, below_a_total, overflows, ends_the_file, .. }): (usize, &Candidate)| {
            let (own, at_an_end) = (shape(serial), index == others || index == 0 && !headed);
            if is_phrase(serial) {
                // Serials such as "Box 1 unit 7" have digits, and most rows have their shape.
                let is_usual = has_digit(serial) && shapes[&own] > 1 && shapes[&own] * 2 > candidates.len()
                    || phrases == candidates.len() && headed;
                return (!is_usual).then_some("it reads like a title or a remark");
            }
            // A serial of random letters and digits may happen to have no digit.
            let by_chance = lengths.contains(&serial.len())
                && (serial.bytes().all(|byte| byte.is_ascii_hexdigit())
                    || !at_an_end && serial.bytes().all(|byte| byte.is_ascii_uppercase()));
            let is_word = !has_digit(serial)
                && serial.chars().filter(|c| c.is_alphabetic()).map(char::len_utf8).sum::<usize>() >= 3;
            let is_figure = !serial.contains(char::is_alphabetic);
            // The other end of the list may be odd as well.
            let stands_alone = shapes[&own] == 1
                && (most >= 2 && most + 1 == coded.len() || most >= 4 && most + 2 == coded.len());
            let is_a_count = index == others
                && serial.parse().is_ok_and(|count: usize| count == others)
                && coded.iter().rev().skip(1).all(|other| other.len() > serial.len() + 1)
                && others > 0;
            if is_word && !coded.is_empty() && coded.len() + 1 >= words && !by_chance {
                Some("it is a word, and the serials have digits")
            } else if *below_a_total && !above_totals.is_empty() && !above_totals.contains(&own) {
                Some("it is below a total, and unlike the serials above")
            } else if is_packing(serial) && packing * 2 <= candidates.len() {
                Some("it names a box or a quantity")
            } else if *overflows && own != usual {
                Some("it has more cells than there are headings, and is unlike the other serials")
            } else if is_a_count || stands_alone && (index == 0 && !headed || index == others && is_figure) {
                Some("it is at one end of the list, and unlike every other row")
            } else if *ends_the_file && last_is_short {
                Some("it is shorter than the others and has no line end, so the file may be cut short")
            } else {
                None
            }
        };
    candidates.iter().enumerate().map(judge).collect()
}
