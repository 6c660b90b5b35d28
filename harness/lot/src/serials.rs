//! Serial lists: one serial on each line, or a spreadsheet's column of them. Serials are text, so
//! leading zeros and letter case are kept.

use std::path::Path;

use lcd_rig_specs::input::{self, InputError};

/// In bytes: room for half a million serials.
const MAX_LIST: u64 = 16 << 20;
/// In characters. It is what STDF can hold, and far more than a bar code.
const MAX_SERIAL: usize = 255;
/// How far down a heading is looked for, below a spreadsheet's title.
const TITLE_LINES: usize = 10;

/// What is left of a scanned or typed serial without the blanks around it. `None` if that is nothing.
pub fn clean_serial(text: &str) -> Result<Option<String>, String> {
    let serial = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'));
    if serial.chars().count() > MAX_SERIAL {
        return Err(format!("a serial has at most {MAX_SERIAL} characters: check that this is one"));
    }
    Ok((!serial.is_empty()).then(|| serial.to_owned()))
}

fn is_heading(cell: &str) -> bool {
    let word: String = cell.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    let named = ["serial", "serie", "série", "barcode"].iter().any(|part| word.contains(part));
    !word.contains(|c: char| c.is_numeric())
        && (named || ["sn", "sno", "id", "unit", "units", "module", "number"].contains(&&*word))
}

/// A line's cells, if it is a row of CSV with this separator.
fn cells(line: &str, separator: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(separator)
        .from_reader(line.trim_matches(' ').as_bytes());
    let row = reader.records().next().and_then(Result::ok).unwrap_or_default();
    // `="007"` is how spreadsheets are told to keep zeros.
    let unguarded = |cell: &str| {
        cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).to_owned()
    };
    row.iter().map(|cell| unguarded(cell.trim())).collect()
}

/// As in 1.23457E+11: the digits are gone.
fn is_mangled(serial: &str) -> bool {
    let parts = serial
        .split_once("E+")
        .and_then(|(mantissa, exponent)| Some((mantissa.split_once(['.', ','])?, exponent)));
    parts.is_some_and(|((whole, fraction), exponent)| {
        whole.len() == 1 && [whole, fraction, exponent].iter().all(|part| part.parse::<u64>().is_ok())
    })
}

pub fn read_serials(path: &Path) -> Result<Vec<String>, InputError> {
    let text = input::read_text(path, MAX_LIST)?;
    let blank = |line: &str| {
        line.chars().all(|c| c.is_whitespace() || matches!(c, ',' | ';')) || line.trim() == "\"\""
    };
    let mut lines: Vec<_> = (1..).zip(text.lines()).filter(|(_, line)| !blank(line)).collect();
    let declared = lines.first().and_then(|(_, line)| line.trim().strip_prefix("sep=")?.bytes().next());
    lines.drain(..usize::from(declared.is_some()));

    let first = lines.first().map_or("", |(_, line)| *line);
    let separator = declared
        .or(b";\t".iter().copied().find(|byte| first.trim_start().as_bytes().contains(byte)))
        .unwrap_or(b',');
    let is_csv = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    let headings = cells(first, separator);
    let has_digit = |line: &str| line.contains(|c: char| c.is_numeric());
    let unlike_the_rest =
        is_csv && lines.len() > 1 && !has_digit(first) && lines[1..].iter().all(|(_, line)| has_digit(line));
    let named: Vec<_> = (0..headings.len()).filter(|column| is_heading(&headings[*column])).collect();
    let column = named
        .iter()
        .copied()
        .find(|column| headings[*column].to_lowercase().contains("seri"))
        .or(named.first().copied());
    // In a plain list, commas and quotes are part of the serial.
    let is_table = is_csv
        || column.is_some()
        || lines.iter().all(|(_, line)| {
            line.trim().len() > 1 && line.trim().starts_with('"') && line.trim().ends_with('"')
        });

    let is_late_heading = |line: &str| cells(line, separator).iter().any(|cell| is_heading(cell));
    if let Some((number, _)) = lines.iter().take(TITLE_LINES).skip(1).find(|(_, line)| is_late_heading(line))
        && is_csv
    {
        let message = "this looks like the heading, so the lines above it are not serials: remove them";
        return Err(InputError::on_line(path, *number, message));
    }

    let mut serials = Vec::new();
    for &(number, line) in &lines[usize::from(column.is_some() || unlike_the_rest)..] {
        let refuse = |message: String| InputError::on_line(path, number, message);
        if is_table && line.trim_start().starts_with('"') && line.matches('"').count() % 2 == 1 {
            return Err(refuse("a quote is not closed: keep each row on one line".into()));
        }
        let mut row = if is_table { cells(line, separator) } else { vec![line.to_owned()] };
        match column.filter(|_| headings.iter().filter(|heading| !heading.is_empty()).count() > 1) {
            Some(column) => row = row.into_iter().skip(column).take(1).collect(),
            None => row.retain(|cell| !cell.is_empty()),
        }
        if row.len() > 1 {
            return Err(refuse("more than one column: head the serials' column `serial`, or put a serial that has a comma in quotes".into()));
        }
        let serial = clean_serial(row.first().map_or("", String::as_str)).map_err(refuse)?;
        if let Some(serial) = serial.as_deref().filter(|serial| is_mangled(serial)) {
            return Err(refuse(format!(
                "{serial} is a serial that a spreadsheet took for a number: format the column as text, and enter it again"
            )));
        }
        serials.extend(serial);
    }
    if serials.is_empty() {
        Err(InputError::new(path, "it holds no serial: put one on each line"))
    } else {
        Ok(serials)
    }
}
