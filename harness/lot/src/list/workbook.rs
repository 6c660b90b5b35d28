//! An Excel workbook as tables.

use std::collections::HashSet;
use std::io::{self, Cursor, Read};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use lcd_rig_specs::input::{InputError, suggestion};

use super::heading;
use super::table::{Cell, Loss, Table};

/// In bytes, for all parts together.
const MAX_UNPACKED: u64 = 64 << 20;
/// A spreadsheet keeps 15 digits of a number.
const LEAST_ROUNDED: f64 = 1e15;

fn unreadable(path: &Path, why: impl std::fmt::Display) -> InputError {
    InputError::new(
        path,
        format!("not an .xlsx workbook that can be read ({why}): save it as .xlsx or as CSV"),
    )
}

/// By unpacking it, since the sizes that an archive declares may be wrong.
fn check_size(path: &Path, bytes: &[u8]) -> Result<(), InputError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| unreadable(path, error))?;
    let mut left = MAX_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| unreadable(path, error))?;
        let size =
            io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(|error| unreadable(path, error))?;
        left = left.checked_sub(size).ok_or_else(|| {
            InputError::new(
                path,
                format!(
                    "it unpacks to more than the limit of {} MiB: list only the units of the sample",
                    MAX_UNPACKED >> 20
                ),
            )
        })?;
    }
    Ok(())
}

/// A whole number as its cell shows it, if the format is one of digits and fixed text, such as `"A"0000`.
fn shown(number: f64, format: &str) -> Option<String> {
    if number.fract() != 0.0 || !(0.0..LEAST_ROUNDED).contains(&number) {
        return None;
    }
    // `None` stands for a digit.
    let (mut places, mut code) =
        (Vec::new(), format.split(';').next().filter(|code| !code.is_empty()).unwrap_or("0").chars());
    let mut zeros = 0;
    while let Some(c) = code.next() {
        match c {
            '0' | '#' => {
                zeros += usize::from(c == '0');
                places.push(None);
            }
            '"' => places.extend(code.by_ref().take_while(|c| *c != '"').map(Some)),
            '\\' => places.push(Some(code.next()?)),
            '@' => places.push(None),
            'G' | 'g' if code.by_ref().take(6).eq("eneral".chars()) => places.push(None),
            // A colour or a locale.
            '[' => drop(code.find(|c| *c == ']')),
            '_' => drop(code.next()),
            '-' | ' ' => places.push(Some(c)),
            _ => return None,
        }
    }
    let (mut digits, first) = (format!("{number:0zeros$}"), places.iter().position(Option::is_none)?);
    let mut text = Vec::new();
    for (index, place) in places.iter().enumerate().rev() {
        text.extend(place.or_else(|| digits.pop()));
        if index == first {
            text.extend(digits.chars().rev());
        }
    }
    Some(text.into_iter().rev().collect())
}

/// Where they are.
fn formulas(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<HashSet<(u32, u32)>, XlsxError> {
    let (mut cells, mut places) = (book.worksheet_cells_reader(sheet)?, HashSet::new());
    while let Some(cell) = cells.next_formula()? {
        if !cell.get_value().is_empty() {
            places.insert(cell.get_position());
        }
    }
    Ok(places)
}

fn sheet(path: &Path, book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Table, InputError> {
    let formulas = formulas(book, name).map_err(|error| unreadable(path, error))?;
    let mut cells = book.worksheet_cells_reader(name).map_err(|error| unreadable(path, error))?;
    let mut table = Table::default();
    table.sheet = Some(name.to_owned());
    while let Some((cell, style)) =
        cells.next_cell_with_style_id().map_err(|error| unreadable(path, error))?
    {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let number = |number: f64| {
            shown(number, format.map_or("", |format| &format.format_code))
                .ok_or((Loss::Number, number.to_string()))
        };
        let text = match cell.get_value() {
            DataRef::Empty if formulas.contains(&cell.get_position()) => {
                Err((Loss::Formula, "a formula".to_owned()))
            }
            DataRef::Empty => continue,
            DataRef::String(text) => Ok(text.clone()),
            DataRef::SharedString(text) => Ok((*text).to_owned()),
            DataRef::Int(value) => number(*value as f64),
            DataRef::Float(value) => number(*value),
            DataRef::Error(error) => Ok(error.to_string()),
            DataRef::Bool(value) => Ok(value.to_string()),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                Err((Loss::Date, "a date".to_owned()))
            }
        };
        let ((row, column), loss) = (cell.get_position(), text.as_ref().err().map(|(loss, _)| *loss));
        // Many cells may share one long text, and no more of it than this is of use.
        let text = text.unwrap_or_else(|(_, text)| text).trim().chars().take(300).collect();
        table.push(path, row as usize + 1, Cell { column, loss, text })?;
    }
    Ok(table)
}

/// The sheet that is named, or else the one visible sheet that has a heading for serials, or any cells.
pub(super) fn table(
    path: &Path,
    bytes: &[u8],
    named: Option<&str>,
    column: Option<&str>,
) -> Result<Table, InputError> {
    check_size(path, bytes)?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(path, error))?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if let Some(named) = named {
        let names = || sheets.iter().map(|sheet| sheet.name.as_str());
        let Some(name) = names().find(|name| name.to_lowercase() == named.to_lowercase()) else {
            let (hint, all) = (suggestion(named, names()), names().collect::<Vec<_>>().join(", "));
            return Err(InputError::new(
                path,
                format!("it has no sheet `{named}`.{hint} Its sheets are: {all}"),
            ));
        };
        return sheet(path, &mut book, name);
    }
    let mut filled = Vec::new();
    for name in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible).map(|sheet| &sheet.name)
    {
        let table = sheet(path, &mut book, name)?;
        if !table.rows.is_empty() {
            filled.push((
                name.as_str(),
                heading::best(&table, column).is_some_and(|heading| heading.rank.is_certain()),
            ));
        }
    }
    if filled.iter().any(|(_, headed)| *headed) {
        filled.retain(|(_, headed)| *headed);
    }
    match filled[..] {
        [] => Ok(Table::default()),
        [(name, _)] => sheet(path, &mut book, name),
        _ => {
            let names: Vec<_> = filled.iter().map(|(name, _)| *name).collect();
            Err(InputError::new(
                path,
                format!(
                    "several sheets may hold the serials: choose one with --sheet, from {}",
                    names.join(", ")
                ),
            ))
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    #[rstest]
    #[case(120_045.0, "General", Some("120045"))]
    #[case(123_456_789_012_345.0, "0", Some("123456789012345"))]
    #[case(42.0, "00000", Some("00042"))]
    #[case(42.0, "\"A\"000", Some("A042"))]
    #[case(1_234_567.0, "\\S\\N00\\-000_ ", Some("SN1234-567"))]
    #[case(1_234_567_890_123_450.0, "0", None)]
    #[case(11.0, "[$-409]00000;[Red]-00000", Some("00011"))]
    #[case(11.0, "\"SN\"General", Some("SN11"))]
    #[case(12.5, "General", None)]
    #[case(1200.0, "#,##0", None)]
    fn a_number_is_read_as_it_is_shown(
        #[case] number: f64,
        #[case] format: &str,
        #[case] shown: Option<&str>,
    ) {
        assert_eq!(super::shown(number, format).as_deref(), shown);
    }
}
