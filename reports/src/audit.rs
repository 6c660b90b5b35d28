//! What an audit of a capture found, and `audit.html`.

use askama::Template;
use lcd_rig_record::{Check, Outcome, Subject, Verdict};
use lcd_rig_specs::input::printable;
use lcd_rig_specs::{Controller, Spec};
use serde::Serialize;

use crate::table::Row;
use crate::{caveats, summary};

/// In its checks, `measured` is the product's worst case, and `limit` is what the datasheet asks of it.
#[derive(Clone, Debug, Serialize)]
pub struct Audit {
    pub format: u32,
    pub spec: String,
    pub capture: String,
    /// Whether the capture says that a simulated bench made it.
    pub simulated: bool,
    pub verdict: Verdict,
    pub sample_period_ns: f64,
    pub checks: Vec<Check>,
    /// The first few of each kind, in order of time.
    pub events: Vec<Event>,
    /// For each controller, its 80 bytes at the capture's end: 00-27, then 40-67.
    pub ddram: Vec<Vec<u8>>,
    /// A line for each row of the glass, if the display is on.
    pub screen: Vec<String>,
    pub notes: Vec<String>,
    pub spec_used: Spec,
}

/// One moment at which the product did what it should not.
#[derive(Clone, Debug, Serialize)]
pub struct Event {
    pub time_s: f64,
    pub id: Subject,
    pub controller: Controller,
    pub message: String,
}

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

impl Audit {
    pub fn html(&self) -> String {
        Page { audit: self }.to_string()
    }

    pub fn notice(&self) -> Option<&'static str> {
        self.simulated.then_some(
            "SIMULATED: this capture was made by a simulated bench. No physical module was recorded.",
        )
    }

    /// The checks that the capture had something to say about.
    pub fn rows(&self) -> Vec<Row> {
        self.checks.iter().filter(|check| check.outcome != Outcome::NotTested).map(Row::from).collect()
    }

    pub fn reasons(&self) -> Vec<String> {
        let mut reasons = summary::check_reasons(&self.checks, false);
        if self.verdict == Verdict::Pass && reasons.is_empty() {
            reasons.push("All that the capture shows is within the datasheet.".to_owned());
        }
        reasons.extend(self.notes.iter().map(|note| printable(note)));
        reasons
    }
}
