//! A text file as a table: CSV with any usual separator, or one serial on each line.

use std::path::Path;

use lcd_rig_specs::input::InputError;

use super::heading;
use super::table::{Cell, TOP_ROWS, Table};

/// In bytes.
const LONGEST_LINE: usize = 64 << 10;
const SEPARATORS: [u8; 4] = *b"\t;,|";

/// The first rows of CSV. A quoted cell may hold line ends.
fn delimited(path: &Path, text: &str, separator: u8, most_rows: usize) -> Result<Table, InputError> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let (mut table, mut row, mut line, mut at) = (Table::default(), csv::StringRecord::new(), 1, 0);
    while table.rows.len() < most_rows
        && reader.read_record(&mut row).map_err(|error| InputError::on_line(path, line, error.to_string()))?
    {
        let end = reader.position().byte() as usize;
        let raw = text[at..end].trim_start_matches('\n');
        line += end - at - raw.len();
        // An open quote takes in the rows below it, up to the next quote or the end.
        let is_closed =
            |cell: &str| !cell.contains('\n') || raw.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
        if !row.iter().all(is_closed) {
            return Err(InputError::on_line(path, line, "a quote is not closed: close it, or remove it"));
        }
        for (column, cell) in (0..).zip(&row) {
            let cell = cell.trim();
            // `="007"` is how spreadsheets are told to keep zeros, and a blank before a quote hides it from CSV.
            let quoted = cell
                .strip_prefix('=')
                .unwrap_or(cell)
                .strip_prefix('"')
                .and_then(|cell| cell.strip_suffix('"'));
            table.push(path, line, Cell { column, loss: None, text: quoted.unwrap_or(cell).into() })?;
        }
        (line, at) = (line + raw.matches('\n').count(), end);
    }
    Ok(table)
}

/// Commas and quotes are part of the serial, but for a separator at the line's end. A tab or a
/// run of blanks parts columns.
fn plain(path: &Path, text: &str) -> Result<Table, InputError> {
    let mut table = Table::default();
    for (number, line) in (1..).zip(text.lines()) {
        let cells = line.trim().trim_end_matches([',', ';']).split('\t');
        let cells = cells.flat_map(|cell| {
            cell.split("  ").enumerate().filter(|(index, part)| *index == 0 || !part.trim().is_empty())
        });
        for (column, (_, cell)) in (0..).zip(cells) {
            table.push(path, number, Cell { column, loss: None, text: cell.trim().into() })?;
        }
    }
    Ok(table)
}

pub(super) fn table(path: &Path, text: &str, wanted: Option<&str>) -> Result<Table, InputError> {
    if let Some((number, _)) = (1..).zip(text.lines()).find(|(_, line)| line.len() > LONGEST_LINE) {
        let why = format!("longer than the limit of {} KiB: put one serial on each line", LONGEST_LINE >> 10);
        return Err(InputError::on_line(path, number, why));
    }
    if let Some([separator, b'\n', ..]) = text.strip_prefix("sep=").map(str::as_bytes) {
        return delimited(path, &text["sep=;".len()..], *separator, usize::MAX);
    }
    let tops = SEPARATORS
        .map(|separator| (separator, delimited(path, text, separator, TOP_ROWS).unwrap_or_default()));
    let headed =
        tops.iter().filter_map(|(separator, top)| Some((heading::best(top, wanted)?.rank, *separator)));
    let headed = headed
        .max_by_key(|(rank, _)| *rank)
        .filter(|(rank, _)| rank.cells > 1)
        .map(|(_, separator)| separator);
    // With no heading, a separator is one that most rows have.
    let parted = |top: &Table| top.rows.iter().filter(|row| row.cells.len() > 1).count() * 2 > top.rows.len();
    let common = tops.iter().find(|(_, top)| parted(top)).map(|(separator, _)| *separator);

    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty()).take(TOP_ROWS);
    let is_quoted = |line: &&str| {
        line.len() > 1
            && line.trim_start_matches('=').starts_with('"')
            && line.trim_end_matches([',', ';']).ends_with('"')
    };
    let is_csv = path
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("csv") || ending.eq_ignore_ascii_case("tsv"))
        || lines().filter(is_quoted).count() * 2 > lines().count();
    let occurs = |separator: &u8| {
        lines().filter(|line| line.as_bytes().contains(separator)).count() * 2 > lines().count()
    };
    let by_kind = is_csv.then(|| SEPARATORS.into_iter().find(occurs).unwrap_or(b','));
    match headed.or(common).or(by_kind) {
        Some(separator) => delimited(path, text, separator, usize::MAX),
        None => plain(path, text),
    }
}
