//! The bench that a record was made on.

use jiff::Timestamp;
use lcd_rig_specs::Millivolts;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::Interval;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub struct BenchRecord {
    /// `sim`, `emu`, `probe` or `usb`.
    pub kind: String,
    pub station: Option<String>,
    pub probe: Option<String>,
    pub current_sense: bool,
    pub adjustable_supply: bool,
    pub tick_ns: Option<f64>,
    pub skew_ns: f64,
    /// The loop delay that read timing was corrected for.
    pub loop_delay_ns: Interval,
    /// When `selftest` measured it. `None` means that it is the spread of the parts' datasheets.
    pub calibrated: Option<Timestamp>,
    /// The circuit's revision. A record without it is of board 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub board: Option<u8>,
    /// In its place, the name of a board that has no number. In the file it is `board` too.
    #[serde(rename(serialize = "board"), default, skip_serializing_if = "Option::is_none")]
    pub named_board: Option<String>,
    /// What the rig read of VDD at its power-ons, for each setting.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub supplies: Vec<SupplyRecord>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SupplyRecord {
    pub set_mv: Millivolts,
    pub lowest_mv: Millivolts,
    pub highest_mv: Millivolts,
}

impl Serialize for BenchRecord {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for BenchRecord {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut keys = serde_json::Map::deserialize(deserializer)?;
        if keys.get("board").is_some_and(serde_json::Value::is_string) {
            let name = keys.remove("board").unwrap_or_default();
            keys.insert("named_board".to_owned(), name);
        }
        Self::deserialize(serde_json::Value::Object(keys)).map_err(de::Error::custom)
    }
}

impl BenchRecord {
    /// Whether a run on this kind of bench can be simulated, or else real. A serial port can lead to either.
    pub(crate) fn admits(&self, simulated: bool) -> bool {
        self.kind == "usb" || simulated == simulation_notice(&self.kind).is_some()
    }
}

/// What a reader must be told of a run on this kind of bench, if it was `simulated`.
pub fn notice_of(bench_kind: &str, simulated: bool) -> Option<&'static str> {
    let behind_a_port = "SIMULATED (bench usb): the bench file says that an emulator is behind the port. No physical module was tested.";
    simulated.then(|| simulation_notice(bench_kind).unwrap_or(behind_a_port))
}

/// The same, for a kind of bench that is always simulated.
pub fn simulation_notice(bench_kind: &str) -> Option<&'static str> {
    match bench_kind {
        "probe" | "usb" => None,
        "emu" => Some(
            "SIMULATED (bench emu): the rig is an emulated RP2040, and the module is a model. No physical module was tested.",
        ),
        _ => Some("SIMULATED (bench sim): the module and the rig are models. No physical module was tested."),
    }
}
