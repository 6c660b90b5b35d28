//! The three kinds of bench.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BenchKind {
    Sim,
    Emu,
    #[default]
    Probe,
}

impl BenchKind {
    pub const ALL: [Self; 3] = [Self::Sim, Self::Emu, Self::Probe];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sim => "sim",
            Self::Emu => "emu",
            Self::Probe => "probe",
        }
    }

    pub fn is_simulated(self) -> bool {
        self != Self::Probe
    }
}
