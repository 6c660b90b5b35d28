//! The bench file: which probe, how the board is built, and its calibration.

use std::path::Path;

use lcd_rig_core::fixture::{Fixture, Options, PinMap};
use lcd_rig_specs::Nanos;
use lcd_rig_specs::input::{self, InputError, Problem};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::BenchInfo;
use crate::budget::{Budget, Calibration, Span};
use crate::kind::BenchKind;

const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchFile {
    pub format: u32,
    pub bench: BenchKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub station: Option<String>,
    /// The debug probe's serial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probe: Option<String>,
    pub swd_khz: u32,
    pub options: Options,
    pub pins: PinMap,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub skew: Option<Nanos>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calibration: Option<Calibration>,
}

impl Default for BenchFile {
    fn default() -> Self {
        Self::standard(BenchKind::Probe)
    }
}

impl BenchFile {
    /// The standard board: with every option when simulated, and with none assumed on hardware.
    pub fn standard(bench: BenchKind) -> Self {
        Self {
            format: FORMAT,
            bench,
            station: None,
            probe: None,
            swd_khz: 4000,
            options: if bench.is_simulated() { Options::ALL } else { Options::default() },
            pins: PinMap::STANDARD,
            skew: None,
            calibration: None,
        }
    }

    pub fn load(path: &Path) -> Result<Self, InputError> {
        let text = input::read_text(path, input::SMALL_FILE)?;
        input::refuse_newer(&text, path, FORMAT)?;
        let file: Self = input::parse_json(&text, path)?;
        input::refuse(&text, path, file.problems()).map(|()| file)
    }

    /// What to store at `path` for a new calibration. A file that is there keeps its comments and layout.
    pub fn text_with(&self, calibration: Calibration, path: &Path) -> String {
        let typed = input::read_text(path, input::SMALL_FILE).ok();
        let edited = typed.and_then(|text| input::with_key(&text, "calibration", &json!(calibration)));
        edited.unwrap_or_else(|| {
            format!("{:#}\n", json!(Self { calibration: Some(calibration), ..self.clone() }))
        })
    }

    pub fn skew(&self) -> Nanos {
        self.skew.unwrap_or(if self.bench.is_simulated() {
            Budget::DEFAULT_SKEW
        } else {
            Budget::UNMEASURED_BOARD_SKEW
        })
    }

    /// What the file says of a bench with this tick, before the rig has said what it is.
    pub fn info(&self, tick: Nanos) -> BenchInfo {
        BenchInfo {
            kind: self.bench,
            station: self.station.clone(),
            probe: self.probe.clone(),
            firmware: None,
            options: self.options,
            budget: Budget::new(tick, self.skew(), self.calibration.as_ref()),
            calibration: self.calibration.clone(),
        }
    }

    pub fn fixture(&self) -> Fixture {
        Fixture { pins: self.pins, options: self.options }
    }

    fn problems(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut require = |holds: bool, place: &str, message: &str| {
            problems.extend((!holds).then(|| Problem::at(place, message)));
        };
        if let Err(error) = self.pins.validate() {
            require(false, "pins", &error.to_string());
        }
        require(
            self.options.current_sense || !self.options.adjustable_supply,
            "options.adjustable_supply",
            "the supply is trimmed against the INA226: fit one, and set current_sense to true",
        );
        require((100..=50_000).contains(&self.swd_khz), "swd_khz", "write a speed from 100 to 50000");
        require((0.5..=50.0).contains(&self.skew().0), "skew", "write a time from 0.5 ns to 50 ns");
        if let Some(Calibration { bench, loop_delay: Span { low, high }, .. }) = self.calibration {
            let again = "remove `calibration`, and run selftest again";
            require(
                bench == self.bench,
                "calibration.bench",
                &format!("measured on another kind of bench: {again}"),
            );
            let plausible = 0.0 <= low.0 && low < high && high.0 <= 100.0;
            require(plausible, "calibration.loop_delay", &format!("not a span within 0 to 100 ns: {again}"));
        }
        problems
    }
}
