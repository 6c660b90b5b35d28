//! The kinds of bench: where the rig runs, and how it is reached.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum BenchKind {
    Sim,
    Emu,
    #[default]
    Probe,
    Usb,
}

impl BenchKind {
    /// Those that [`BenchFile::load`](crate::BenchFile::load) gives. [`Self::EVERY`] has the rest too.
    pub const ALL: [Self; 3] = [Self::Sim, Self::Emu, Self::Probe];
    pub const EVERY: &[Self] = &[Self::Sim, Self::Emu, Self::Probe, Self::Usb];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sim => "sim",
            Self::Emu => "emu",
            Self::Probe => "probe",
            Self::Usb => "usb",
        }
    }

    /// Whether lcd-rig itself simulates the module. A bench file can say that one behind `usb` is simulated too.
    pub fn is_simulated(self) -> bool {
        matches!(self, Self::Sim | Self::Emu)
    }
}
