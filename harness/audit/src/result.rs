//! What an audit of a capture found.

use lcd_rig_record::{Check, Subject, Verdict};
use lcd_rig_specs::{Controller, Spec};
use serde::Serialize;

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

impl Audit {
    pub fn notice(&self) -> Option<&'static str> {
        self.simulated.then_some(
            "SIMULATED: this capture was made by a simulated bench. No physical module was recorded.",
        )
    }
}
