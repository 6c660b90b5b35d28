//! What a lot keeps beside its records: all that happened without a run of the suite.

use jiff::Timestamp;
use lcd_rig_record::LotMark;
use serde::{Deserialize, Serialize};

/// The format of a note that this version writes, and the newest that it reads.
pub(crate) const NOTE_FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Note {
    pub format: u32,
    pub lot: LotMark,
    pub written: Timestamp,
    pub simulated: bool,
    /// Empty in a note on the whole lot.
    pub serial: String,
    pub says: Statement,
    pub by: Option<Author>,
}

/// Who wrote a note, and where.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Author {
    /// `sim`, `emu`, `probe` or `usb`.
    pub bench: String,
    /// Whether that bench is simulated, where its kind does not say. The note keeps it.
    #[serde(skip)]
    pub simulated: bool,
    pub station: Option<String>,
    pub operator: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Statement {
    /// A test has begun. Its record takes this note's place, so only a test that was cut off leaves one.
    Scan,
    /// The unit was seated, and did not answer.
    Dead,
    /// The attempts that started at these times were mistakes.
    Void { attempts: Vec<Timestamp>, reason: String },
    /// The unit has this cosmetic defect.
    Minor { defect: String },
    /// Its cosmetic defects so far were recorded by mistake.
    Clean { reason: String },
    /// These units rejected the lot. Another station's records could otherwise push them out of the sample.
    Rejected { defective: Vec<String>, among: u64 },
    /// These units rejected the lot by its plan for minor defects.
    #[serde(rename = "rejected_minor")]
    RejectedMinor { blemished: Vec<String>, among: u64 },
}

impl Statement {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Scan => "scan",
            Self::Dead => "dead",
            Self::Void { .. } => "void",
            Self::Minor { .. } => "minor",
            Self::Clean { .. } => "clean",
            Self::Rejected { .. } | Self::RejectedMinor { .. } => "rejected",
        }
    }

    pub fn is_rejection(&self) -> bool {
        matches!(self, Self::Rejected { .. } | Self::RejectedMinor { .. })
    }
}
