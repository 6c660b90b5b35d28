//! The bench file: which probe, how the board is built, and its calibration.

use std::path::Path;

use lcd_rig_core::fixture::{Fixture, Options, PinMap, Revision};
use lcd_rig_specs::Nanos;
use lcd_rig_specs::input::{self, InputError, Problem};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::budget::{Budget, Calibration, Span};
use crate::kind::BenchKind;
use crate::{BenchInfo, BoardDesign};

const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct BenchFile {
    pub format: u32,
    pub bench: BenchKind,
    /// Without it, hardware is whichever board answers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub board: Option<Revision>,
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
            board: None,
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
        let edited = match self.board {
            Some(board) => edited.and_then(|text| input::with_key(&text, "board", &json!(board))),
            None => edited,
        };
        edited.unwrap_or_else(|| {
            format!("{:#}\n", json!(Self { calibration: Some(calibration), ..self.clone() }))
        })
    }

    /// The board as far as the file shows it. A simulated bench with every part is board 2.
    pub fn revision(&self) -> Revision {
        let is_complete = self.options == Options::ALL && self.pins == PinMap::STANDARD;
        self.board.unwrap_or(if self.bench.is_simulated() && is_complete {
            Revision::Two
        } else {
            Revision::One
        })
    }

    /// The same, as its design.
    pub fn design(&self) -> &'static BoardDesign {
        BoardDesign::of(self.revision())
    }

    /// A simulated bench is given a real board's uncertainty only if the file names the board.
    fn has_real_parts(&self) -> bool {
        !self.bench.is_simulated() || self.board.is_some()
    }

    pub fn skew(&self) -> Nanos {
        self.skew.unwrap_or(if self.has_real_parts() { self.design().skew } else { Budget::DEFAULT_SKEW })
    }

    /// What the file says of a bench with this tick, before the rig has said what it is.
    pub fn info(&self, tick: Nanos) -> BenchInfo {
        let (design, skew, calibration) = (self.design(), self.skew(), self.calibration.as_ref());
        BenchInfo {
            kind: self.bench,
            board: self.revision(),
            design,
            station: self.station.clone(),
            probe: self.probe.clone(),
            firmware: None,
            options: self.fixture().options,
            budget: match self.has_real_parts() {
                true => Budget::of_design(design, tick, skew, calibration),
                false => Budget::new(tick, skew, calibration),
            },
            skew_follows_levels: design.skew_terms.is_some() && self.has_real_parts() && self.skew.is_none(),
            calibration: self.calibration.clone(),
        }
    }

    pub fn fixture(&self) -> Fixture {
        Fixture {
            pins: self.pins,
            options: self.board.and_then(|board| BoardDesign::of(board).parts).unwrap_or(self.options),
        }
    }

    fn problems(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        let mut require = |holds: bool, place: &str, message: &str| {
            if !holds {
                problems.push(Problem::at(place, message));
            }
        };
        if let Err(error) = self.pins.validate() {
            require(false, "pins", &error.to_string());
        }
        require(
            self.board != Some(Revision::Two) || self.pins == PinMap::STANDARD,
            "pins",
            "board 2 has the standard pin map: remove this key",
        );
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
