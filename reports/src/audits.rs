//! An audit as rows, sentences and `audit.html`.

use askama::Template;
use lcd_rig_audit::Audit;
use lcd_rig_record::{Outcome, Verdict};
use lcd_rig_specs::input::printable;

use crate::table::Row;
use crate::{caveats, summary};

#[derive(Template)]
#[template(path = "audit.html")]
struct Page<'a> {
    audit: &'a Audit,
}

impl Page<'_> {
    fn notice(&self) -> Option<&'static str> {
        self.audit.notice()
    }

    fn capture(&self) -> String {
        printable(&self.audit.capture)
    }
}

pub fn html(audit: &Audit) -> String {
    Page { audit }.to_string()
}

/// The checks that the capture had something to say about.
pub fn rows(audit: &Audit) -> Vec<Row> {
    audit.checks.iter().filter(|check| check.outcome != Outcome::NotTested).map(Row::from).collect()
}

pub fn reasons(audit: &Audit) -> Vec<String> {
    let mut reasons = summary::check_reasons(&audit.checks, false);
    if audit.verdict == Verdict::Pass && reasons.is_empty() {
        reasons.push("All that the capture shows is within the datasheet.".to_owned());
    }
    reasons.extend(audit.notes.iter().map(|note| printable(note)));
    reasons
}
