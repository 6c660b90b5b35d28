//! The boards, each as its file in `boards/` describes it.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::LazyLock;

use lcd_rig_core::fixture::{Circuit, Options, PinMap, Revision};
use lcd_rig_specs::{Adapter, Nanos, Spec, SupplyRange, Volts, input};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::budget::Span;
use crate::skew::SkewTerms;

/// Each board's file, with the table that its ngspice deck writes.
const FILES: [(&str, &str); 4] = [
    (include_str!("../boards/wires.json"), include_str!("../../../rig-firmware/hardware/spice/wires.csv")),
    (
        include_str!("../boards/breadboard.json"),
        include_str!("../../../rig-firmware/hardware/spice/breadboard.csv"),
    ),
    (include_str!("../boards/1.json"), ""),
    (include_str!("../boards/2.json"), include_str!("../../../rig-firmware/hardware/spice/edges.csv")),
];

static DESIGNS: LazyLock<[BoardDesign; FILES.len()]> = LazyLock::new(|| {
    FILES.map(|(file, edges)| BoardDesign {
        edges,
        ..input::parse_json(file, Path::new("boards")).expect("a test reads every board's file")
    })
});

/// All that the host knows of one kind of board.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct BoardDesign {
    /// As `--board`, a bench file and a record give it.
    pub name: String,
    /// As a sentence names it.
    pub title: String,
    #[serde(default)]
    pub circuit: Circuit,
    pub pins: PinMap,
    /// The I2C parts that every such board has. `None` if the bench file says which are fitted.
    pub parts: Option<Options>,
    pub supply: SupplyDesign,
    /// How long VDD usually takes to rise, where that is not at once.
    pub rise: Option<Nanos>,
    #[serde(default)]
    pub sets_contrast: bool,
    #[serde(default)]
    pub feeds_backlight: bool,
    /// How long a released line without a pull-up stays high. `None` if nothing drains it.
    pub drain: Option<Nanos>,
    /// The skew for a module that is not known.
    pub skew: Nanos,
    /// With these, the skew is calculated for each module's own input levels.
    pub(crate) skew_terms: Option<SkewTerms>,
    /// The least and the most that the parts' datasheets allow.
    pub loop_delay: Span,
    #[serde(skip)]
    pub(crate) edges: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SupplyDesign {
    /// What the module gets without a regulator.
    pub fixed: Volts,
    /// The range of the regulator, whether or not it is fitted. Where there can be none, that of `fixed`.
    pub reach: SupplyRange,
    /// The most by which VDD can exceed its setting.
    pub error: Volts,
}

impl BoardDesign {
    pub fn all() -> &'static [Self] {
        &*DESIGNS
    }

    /// The board that answers so when it is asked.
    pub fn of(revision: Revision) -> &'static Self {
        Self::all().iter().find(|design| design.revision() == Some(revision)).expect("a test finds each")
    }

    /// The board with the widest supply. No other can power a module that it cannot.
    pub fn widest() -> &'static Self {
        let width = |design: &Self| design.supply.reach.max.0 - design.supply.reach.min.0;
        Self::all().iter().max_by(|a, b| width(a).total_cmp(&width(b))).expect("there are boards")
    }

    /// Whether jumper wires take the place of a socket and its adapters.
    pub fn is_hand_wired(&self) -> bool {
        self.circuit != Circuit::LoadSwitch
    }

    /// What a module needs to be connected to this board. It completes "this module needs".
    pub fn connection(&self, spec: &Spec) -> String {
        match self.is_hand_wired() {
            true if spec.size_is_unknown() => format!("the wires that `lcd-rig wiring {}` shows", self.name),
            true => format!("the wires that `lcd-rig wiring {} {}` shows", self.name, spec.name),
            false if spec.size_is_unknown() => "the adapter for its own pinout".to_owned(),
            false => Adapter::instruction(spec),
        }
    }

    /// `None` for a board that has a name in place of a number.
    pub fn revision(&self) -> Option<Revision> {
        Revision::try_from(self.name.parse::<u8>().ok()?).ok()
    }
}

impl PartialEq for BoardDesign {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for BoardDesign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.title)
    }
}

impl FromStr for &'static BoardDesign {
    type Err = String;
    fn from_str(name: &str) -> Result<Self, String> {
        let all = BoardDesign::all().iter();
        all.clone().find(|design| design.name.eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let names: Vec<_> = all.map(|design| design.name.as_str()).collect();
            let (last, others) = names.split_last().expect("there are boards");
            let hint = if name.len() > 2 { input::suggestion(name, names.clone()) } else { String::new() };
            format!("there is no such board: write {} or {last}.{hint}", others.join(", "))
        })
    }
}

/// A board is written as its number, or else as its name.
impl Serialize for BoardDesign {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.revision() {
            Some(revision) => revision.serialize(serializer),
            None => self.name.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for &'static BoardDesign {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match serde_json::Value::deserialize(deserializer)? {
            serde_json::Value::String(name) => name.parse(),
            other => other.to_string().parse(),
        }
        .map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Budget;

    #[test]
    fn every_board_has_a_usable_pin_map_and_is_found_by_its_name() {
        for design in BoardDesign::all() {
            assert_eq!(design.pins.validate(), Ok(()));
            assert_eq!(design.name.to_uppercase().parse(), Ok(design));
            assert_eq!(serde_json::from_value::<&BoardDesign>(serde_json::json!(design)).unwrap(), design);
        }
    }

    #[test]
    fn a_hand_wired_rigs_skew_is_what_its_deck_gives_for_the_familys_levels() {
        let mut levels = lcd_rig_specs::load("hd44780-16x2").unwrap().logic_levels;
        levels.input_low.value = "0.55 V".parse().unwrap();
        for design in BoardDesign::all().iter().filter(|design| design.is_hand_wired()) {
            let calculated = design.skew_for(&levels, design.supply.reach.max).unwrap();
            assert!((0.0..0.2).contains(&(design.skew - calculated).0), "{design:?}: {calculated}");
        }
    }

    #[test]
    fn the_released_constants_are_the_files() {
        let [one, two] = [Revision::One, Revision::Two].map(BoardDesign::of);
        assert_eq!([one.skew, two.skew], [Budget::UNMEASURED_BOARD_SKEW, Budget::BOARD_2_SKEW]);
        assert_eq!((two.pins, two.supply.error.into()), (PinMap::STANDARD, Revision::SUPPLY_ERROR));
    }
}
