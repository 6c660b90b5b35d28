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
#[serde(from = "Written", into = "Written")]
pub struct BenchFile {
    pub format: u32,
    pub bench: BenchKind,
    /// With neither this nor `named_board`, hardware is whichever board answers.
    pub board: Option<Revision>,
    /// A `board` that has a name in place of a number.
    pub named_board: Option<&'static BoardDesign>,
    pub station: Option<String>,
    /// The debug probe's serial.
    pub probe: Option<String>,
    /// On `usb`: the serial port's name, or the Pico's serial.
    pub port: Option<String>,
    /// On `usb`: an emulator is behind the port.
    pub simulated: bool,
    /// How long a silent rig is waited for.
    pub link_timeout: Option<Nanos>,
    pub swd_khz: u32,
    pub options: Options,
    pub pins: PinMap,
    pub skew: Option<Nanos>,
    pub calibration: Option<Calibration>,
}

/// A [`BenchFile`] as its keys stand in the file.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Written {
    format: u32,
    bench: BenchKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    board: Option<&'static BoardDesign>,
    #[serde(skip_serializing_if = "Option::is_none")]
    station: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    probe: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    port: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    simulated: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    link_timeout: Option<Nanos>,
    swd_khz: u32,
    options: Options,
    pins: PinMap,
    #[serde(skip_serializing_if = "Option::is_none")]
    skew: Option<Nanos>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calibration: Option<Calibration>,
}

/// Moves the fields that a [`BenchFile`] and a [`Written`] have in common, and adds the others.
macro_rules! converted {
    ($from:ident, $($others:tt)*) => {
        Self {
            $($others)*,
            format: $from.format,
            bench: $from.bench,
            station: $from.station,
            probe: $from.probe,
            port: $from.port,
            simulated: $from.simulated,
            link_timeout: $from.link_timeout,
            swd_khz: $from.swd_khz,
            options: $from.options,
            pins: $from.pins,
            skew: $from.skew,
            calibration: $from.calibration,
        }
    };
}

impl From<Written> for BenchFile {
    fn from(written: Written) -> Self {
        let design = written.board;
        converted!(written, board: None, named_board: None).naming(design)
    }
}

impl From<BenchFile> for Written {
    fn from(file: BenchFile) -> Self {
        converted!(file, board: file.stated_board())
    }
}

impl Default for Written {
    fn default() -> Self {
        BenchFile::default().into()
    }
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
            named_board: None,
            station: None,
            probe: None,
            port: None,
            simulated: false,
            link_timeout: None,
            swd_khz: 4000,
            options: if bench.is_simulated() { Options::ALL } else { Options::default() },
            pins: PinMap::STANDARD,
            skew: None,
            calibration: None,
        }
    }

    /// As [`Self::read`], for a program that knows only the benches of [`BenchKind::ALL`] and numbered boards.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let file = Self::read(path)?;
        match BenchKind::ALL.contains(&file.bench) && file.named_board.is_none() {
            true => Ok(file),
            false => Err(InputError::new(
                path,
                "this program knows neither `usb` nor a board with a name: use a newer one",
            )),
        }
    }

    pub fn read(path: &Path) -> Result<Self, InputError> {
        let text = input::read_text(path, input::SMALL_FILE)?;
        input::refuse_newer(&text, path, FORMAT)?;
        let file: Self = input::parse_json(&text, path)?;
        input::refuse(&text, path, file.problems()).map(|()| file)
    }

    /// With this as its `board`.
    pub fn naming(self, design: Option<&'static BoardDesign>) -> Self {
        let board = design.and_then(BoardDesign::revision);
        Self { board, named_board: design.filter(|_| board.is_none()), ..self }
    }

    /// Its `board`, if it has one.
    pub fn stated_board(&self) -> Option<&'static BoardDesign> {
        self.named_board.or(self.board.map(BoardDesign::of))
    }

    /// The same bench with this board on it. The calibration of another board is dropped. `Err` says
    /// which key stands in the way.
    pub fn with_board(self, design: &'static BoardDesign) -> Result<Self, String> {
        let is_the_same = self.design() == design;
        if !is_the_same && (self.skew.is_some() || self.pins != PinMap::STANDARD) {
            return Err(format!("its `skew` or `pins` are those of {}", self.design().title));
        }
        let calibration = self.calibration.clone().filter(|_| is_the_same);
        Ok(Self { calibration, ..self.naming(Some(design)) })
    }

    /// Whether the module is a model.
    pub fn is_simulated(&self) -> bool {
        self.bench.is_simulated() || self.simulated
    }

    /// What to store at `path` for a new calibration. A file that is there keeps its comments and layout.
    pub fn text_with(&self, calibration: Calibration, path: &Path) -> String {
        let typed = input::read_text(path, input::SMALL_FILE).ok();
        let edited = typed.and_then(|text| input::with_key(&text, "calibration", &json!(calibration)));
        let edited = match self.stated_board() {
            Some(board) => edited.and_then(|text| input::with_key(&text, "board", &json!(board))),
            None => edited,
        };
        edited.unwrap_or_else(|| {
            format!("{:#}\n", json!(Self { calibration: Some(calibration), ..self.clone() }))
        })
    }

    /// The board as far as the file shows it. A simulated bench with every part is board 2.
    pub fn revision(&self) -> Revision {
        let is_complete =
            self.options == Options::ALL && self.pins == PinMap::STANDARD && self.named_board.is_none();
        self.board.unwrap_or(if self.bench.is_simulated() && is_complete {
            Revision::Two
        } else {
            Revision::One
        })
    }

    /// The same, as its design.
    pub fn design(&self) -> &'static BoardDesign {
        self.named_board.unwrap_or(BoardDesign::of(self.revision()))
    }

    /// A simulated bench is given a real board's uncertainty only if the file names the board.
    fn has_real_parts(&self) -> bool {
        !self.bench.is_simulated() || self.stated_board().is_some()
    }

    pub fn skew(&self) -> Nanos {
        self.skew.unwrap_or(if self.has_real_parts() { self.design().skew } else { Budget::DEFAULT_SKEW })
    }

    /// What the file says of a bench with this tick, before the rig has said what it is.
    pub fn info(&self, tick: Nanos) -> BenchInfo {
        let (design, skew, calibration) = (self.design(), self.skew(), self.calibration.as_ref());
        BenchInfo {
            kind: self.bench,
            simulated: self.is_simulated(),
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
            options: self.stated_board().and_then(|design| design.parts).unwrap_or(self.options),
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
        if let Some(design) = self.stated_board().filter(|design| design.parts.is_some()) {
            let message = format!("{} has the standard pin map: remove this key", design.title);
            require(self.pins == design.pins, "pins", &message);
        }
        let (is_usb, only_usb) =
            (self.bench == BenchKind::Usb, "this is for \"bench\": \"usb\": write that, or remove this key");
        require(is_usb || self.port.is_none(), "port", only_usb);
        require(self.bench != BenchKind::Probe || !self.simulated, "simulated", only_usb);
        require(
            self.port.as_ref().is_none_or(|port| !port.trim().is_empty()),
            "port",
            "write a port's name, such as /dev/ttyACM0 or COM3, or the Pico's serial",
        );
        require(
            self.link_timeout.is_none_or(|time| (1e9..=3600e9).contains(&time.0)),
            "link_timeout",
            "write a time from 1 s to 3600 s",
        );
        require(
            self.options.current_sense || !self.options.adjustable_supply,
            "options.adjustable_supply",
            "the supply is trimmed against the INA226: fit one, and set current_sense to true",
        );
        require((100..=50_000).contains(&self.swd_khz), "swd_khz", "write a speed from 100 to 50000");
        require((0.5..=50.0).contains(&self.skew().0), "skew", "write a time from 0.5 ns to 50 ns");
        if let Some(Calibration { bench, board, loop_delay: Span { low, high }, .. }) = self.calibration {
            let again = "remove `calibration`, and run selftest again";
            require(
                bench == self.bench,
                "calibration.bench",
                &format!("measured on another kind of bench: {again}"),
            );
            require(board == self.named_board, "calibration", &format!("measured on another board: {again}"));
            let plausible = 0.0 <= low.0 && low < high && high.0 <= 100.0;
            require(plausible, "calibration.loop_delay", &format!("not a span within 0 to 100 ns: {again}"));
        }
        problems
    }
}
