//! What an inspection tells its view. Serials are as they were given; sentences are safe to print.

use lcd_rig_lot::Count;
use lcd_rig_record::{Record, Verdict};

#[derive(Debug)]
pub enum Event {
    /// Its record is on the disk.
    Tested(Box<Tested>),
    /// The unit now counts as defective.
    Dead {
        serial: String,
    },
    Voided {
        serial: String,
    },
    /// The unit's cosmetic defects are now these.
    Blemished {
        serial: String,
        defects: Vec<String>,
    },
    /// A listed serial was not tested, since it has a result.
    HasResult {
        serial: String,
    },
    /// Nothing was done, and this is why.
    Refused(String),
    /// Several units in a row have this one cause, so the fault may be the socket's.
    SuspectSocket {
        cause: String,
        units: usize,
    },
    /// How the lot stands now.
    Counted(Count),
}

#[derive(Debug)]
pub struct Tested {
    pub record: Record,
    /// What the unit counts as. `None` while it has no result.
    pub counts_as: Option<Verdict>,
    /// Whether it had a result before.
    pub is_retest: bool,
    /// Whether the operator may confirm that it is dead.
    pub may_be_dead: bool,
    /// Whether the operator gave a reason for it.
    pub had_reason: bool,
    /// Whether the bench itself failed, so that the supply may still be on.
    pub bench_failed: bool,
}

/// What an inspection waits for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// The next unit, or a command.
    Scan,
    /// Whether to test this text as a new unit, in spite of the doubt. Any input but a yes drops it.
    Confirm { serial: String, doubt: String },
    /// Whether the glass shows this picture.
    Glass { pattern: &'static str, picture: Vec<String>, dots: Vec<String> },
}

impl Tested {
    /// What the operator must be told if the reason for a retest was not stored.
    pub fn unused_reason(&self) -> Option<&'static str> {
        let is_unused =
            self.had_reason && self.record.verdict == Verdict::Pass && self.record.retest.is_none();
        (is_unused && self.counts_as != Some(Verdict::Fail)).then_some(
            "The reason was not used: this folder holds no failure of this unit. If it failed elsewhere, copy that record here and retest it.",
        )
    }
}
