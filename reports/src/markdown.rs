//! `summary.md`: a run on one screen, for a CI job's summary page.

use askama::Template;
use lcd_rig_record::{Profile, Record};

use crate::summary;
use crate::table::{Row, worst_of_each};

#[derive(Template)]
#[template(path = "summary.md", escape = "none")]
struct Summary<'a> {
    record: &'a Record,
    rows: Vec<Row>,
}

/// Makes text mean nothing to Markdown, or to the HTML that Markdown lets through.
fn text(text: impl AsRef<str>) -> String {
    text.as_ref().chars().fold(String::new(), |mut out, c| {
        match c {
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '&' => out.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '!' | '$' | '@' | ':' => {
                out.extend(['\\', c])
            }
            _ => out.push(c),
        }
        out
    })
}

pub fn summary_markdown(record: &Record) -> String {
    let rows = worst_of_each(
        record.checks.iter().filter(|check| check.measured.is_some() && record.profile != Profile::Check),
    )
    .into_iter()
    .map(Row::from)
    .collect();
    Summary { record, rows }.to_string()
}
