//! Starting a lot: its severity by the switching rules, its plan, and its folder.

use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::path::Path;

use lcd_rig_specs::Spec;

use crate::history::{History, choose_severity};
use crate::plan::Severity;
use crate::sampling::{Aql, InspectionLevel, plan};
use crate::store::{LotFolder, StoreError};
use crate::terms::{LOT_FORMAT, Lot, Terms};

/// What is given to start a lot.
#[derive(Clone, Debug)]
pub struct NewLot {
    pub name: String,
    pub spec: Spec,
    pub supplier: Option<String>,
    pub size: u64,
    pub aql: Aql,
    pub level: InspectionLevel,
    /// Without it, what the switching rules give.
    pub severity: Option<Severity>,
    pub terms: Terms,
}

#[derive(Debug, thiserror::Error)]
pub enum StartError {
    #[error("{0}")]
    Refused(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl NewLot {
    pub const SIZES: std::ops::RangeInclusive<u64> = 1..=1_000_000_000_000;

    /// Also returns the suppliers of earlier lots whose names are nearly this one's, and whose lots did not count.
    pub fn start(self, out: &Path) -> Result<(LotFolder, BTreeSet<String>), StartError> {
        let Self { name, spec, supplier, size, aql, level, severity, terms } = self;
        if name.trim().is_empty() {
            return Err(StartError::Refused(
                "the lot's name is empty: give it one, such as its order number".to_owned(),
            ));
        } else if !Self::SIZES.contains(&size) {
            return Err(StartError::Refused(format!("a lot has from 1 to {} units", Self::SIZES.end())));
        }
        let history = supplier
            .as_ref()
            .map(|supplier| History::of(out, supplier, &spec.name))
            .transpose()
            .map_err(StoreError::from)?;
        let (severity, severity_reason) =
            choose_severity(history.as_ref(), severity, terms.resubmitted).map_err(StartError::Refused)?;
        let (path, started) = (LotFolder::path_of(out, &name), jiff::Timestamp::now());
        let lot = Lot {
            format: LOT_FORMAT,
            name,
            supplier,
            started,
            plan: plan(size, aql, level, severity),
            severity_reason,
            spec,
        };
        match LotFolder::create(out, lot, terms) {
            Ok(folder) => Ok((folder, history.unwrap_or_default().similar_suppliers)),
            Err(error) if error.kind() == ErrorKind::AlreadyExists && path.join("lot.json").exists() => {
                Err(StartError::Refused(format!(
                    "the lot {} exists: go on with `lot inspect` or resume it at the station, or choose another name",
                    path.display()
                )))
            }
            Err(error) => Err(StoreError::Write { path, error }.into()),
        }
    }
}
