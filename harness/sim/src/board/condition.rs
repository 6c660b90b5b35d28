//! The state that the rig itself is in while it tests a unit, as a unit file gives it.

use std::ops::RangeInclusive;

use lcd_rig_core::fixture::AdapterId;
use lcd_rig_specs::Line;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Condition {
    /// Without it, the operator has fitted the right one.
    pub adapter: Option<AdapterId>,
    /// Board 2's 12 V, USB's 5 V on board 1 and `breadboard`, or the 3.3 V of `wires`. Without it, that figure.
    pub input_volts: Option<f64>,
    pub i2c: Option<StuckBus>,
    /// How long the load switch takes to be fully on. It delays the module's reset.
    pub switch_ms: f64,
    /// The time constant with which VDD falls once the switch is open. Only the meters see it.
    pub discharge_ms: f64,
    /// The backlight's anode touches VDD.
    pub anode_on_vdd: bool,
    /// How far the regulators lie above their settings.
    pub regulator_percent: f64,
    /// On a rig with buffers, the wires by which these two lines are read back are swapped.
    pub crossed_sense: Option<[Line; 2]>,
    /// On a hand-wired rig, the wire that reads VDD is missing.
    pub vdd_sense_open: bool,
    /// On a hand-wired rig, VDD is wired to the Pico's own rail as well.
    pub vdd_on_rail: bool,
    /// On `emu`, the SWD transfer that fails, counted from the probe's first.
    pub failed_swd_transfer: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StuckBus {
    SdaLow,
    SclLow,
    /// A part was cut off as it acknowledged a byte. It lets go of SDA for the next eight clocks.
    MidByte,
}

impl Default for Condition {
    fn default() -> Self {
        // Not 0, so that the firmware has something to trim.
        let regulator_percent = 1.0;
        Self {
            adapter: None,
            input_volts: None,
            i2c: None,
            switch_ms: 0.0,
            discharge_ms: 0.0,
            anode_on_vdd: false,
            regulator_percent,
            crossed_sense: None,
            vdd_sense_open: false,
            vdd_on_rail: false,
            failed_swd_transfer: None,
        }
    }
}

impl Condition {
    /// Each figure with its key, and what can be simulated of it.
    pub(crate) fn figures(&self) -> [(&'static str, Option<f64>, RangeInclusive<f64>); 4] {
        [
            ("input_volts", self.input_volts, 0.0..=20.0),
            ("switch_ms", Some(self.switch_ms), 0.0..=100.0),
            ("discharge_ms", Some(self.discharge_ms), 0.0..=1e4),
            ("regulator_percent", Some(self.regulator_percent), -50.0..=50.0),
        ]
    }
}
