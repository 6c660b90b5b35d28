//! A handle on the simulated board, for whoever plays the operator.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcd_rig_specs::Spec;

use super::Board;
use crate::unit::Unit;

/// It starts empty. Clones refer to the same board.
#[derive(Clone, Debug, Default)]
pub struct Socket(Arc<Mutex<Board>>);

impl Socket {
    /// Replaces whatever is in the socket. `seed` fixes all that is random about the unit.
    pub fn insert(&self, spec: &Spec, unit: &Unit, seed: u64) {
        self.board().insert(spec, unit, seed);
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
