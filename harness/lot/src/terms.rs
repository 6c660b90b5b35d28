//! `lot.json`.

use std::path::Path;

use jiff::Timestamp;
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::{self, InputError};
use serde::{Deserialize, Serialize};

use crate::Plan;

/// The format of `lot.json` that this version writes, and the newest that it reads.
pub const LOT_FORMAT: u32 = 1;

/// `lot.json`. It is written once, when the lot is started.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lot {
    pub format: u32,
    pub name: String,
    pub supplier: Option<String>,
    pub started: Timestamp,
    pub plan: Plan,
    /// Why the plan has its severity.
    pub severity_reason: String,
    /// Every unit is tested against this, whatever becomes of the spec's own file.
    pub spec: Spec,
}

impl Lot {
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let text = input::read_text(path, input::SMALL_FILE)?;
        input::refuse_newer(&text, path, LOT_FORMAT)?;
        let lot: Self = input::parse_json(&text, path)?;
        let Plan { sample, accept, reject, size, .. } = lot.plan;
        if !(1..=size).contains(&sample)
            || accept >= reject
            || (sample > 10_000 && sample < size)
            || !lot.spec.is_sound()
        {
            return Err(InputError::new(
                path,
                "its plan or its spec was damaged or edited: restore it from a copy",
            ));
        }
        Ok(lot)
    }
}
