//! How long the board takes to pass each edge on.

use lcd_rig_specs::Nanos;
use serde::{Deserialize, Serialize};

use super::Group;
use crate::time::Picos;

/// In nanoseconds: from the rig's pads to the module's pins, and for `sense` the way back.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Delays {
    pub address: f64,
    pub enable_rise: f64,
    pub enable_fall: f64,
    pub data: f64,
    pub sense: f64,
}

impl Default for Delays {
    fn default() -> Self {
        let [address, enable, data] = Group::ALL.map(|group| group.delay().0 as f64 / 1e3);
        Self { address, enable_rise: enable, enable_fall: enable, data, sense: 5.6 }
    }
}

impl Delays {
    /// Two edges of one group lie 30 ns apart at least, and must keep their order.
    pub(crate) const LONGEST: f64 = 25.0;

    pub(crate) fn named(&self) -> [(&'static str, f64); 5] {
        let Self { address, enable_rise, enable_fall, data, sense } = *self;
        [
            ("address", address),
            ("enable_rise", enable_rise),
            ("enable_fall", enable_fall),
            ("data", data),
            ("sense", sense),
        ]
    }
}

/// The same, on the model's clock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Paths([Picos; 5]);

impl From<Delays> for Paths {
    fn from(delays: Delays) -> Self {
        Self(delays.named().map(|(_, nanos)| Nanos(nanos).into()))
    }
}

impl Paths {
    pub(super) fn outwards(&self, group: Group, level: u16) -> Picos {
        let [address, enable_rise, enable_fall, data, _] = self.0;
        match group {
            Group::Address => address,
            Group::Enable if level != 0 => enable_rise,
            Group::Enable => enable_fall,
            Group::Data => data,
        }
    }

    pub(super) fn sense(&self) -> Picos {
        self.0[4]
    }
}
