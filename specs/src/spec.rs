//! A whole spec, as records hold it. The doc comments of the parts that files share are in the generated schema.

use std::collections::BTreeMap;

use lcd_rig_core::bus::{BusWidth, Controller, Controllers, Line, Lines};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::address_map::AddressMap;
use crate::glass::DotGeometry;
use crate::names::{Instruction, Timing};
use crate::quantity::{Celsius, Kilohertz, Level, Milliamps, Nanos, Volts};
use crate::variant::{Backlight, Contrast, Variant};

/// The format of spec files that this version writes.
pub const SPEC_FORMAT: u32 = 1;

/// The slowest oscillator that the HD44780 family allows.
pub const SLOWEST_OSCILLATOR: Kilohertz = Kilohertz(190.0);

/// What a character LCD module's datasheet promises.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    /// For editors; ignored.
    #[serde(rename = "$schema", default, skip_serializing)]
    pub schema: Option<String>,
    /// The version of this file format: 1.
    pub format: u32,
    /// The name in commands and records.
    pub name: String,
    pub maker: String,
    /// The document that the sections refer to.
    pub datasheet: String,
    pub controller_chip: Figure<String>,
    /// The code of the character ROM, if the datasheet gives it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub font_rom: Option<Figure<String>>,
    pub geometry: Geometry,
    pub pinout: Pinout,
    pub address_map: AddressMap,
    /// The table that holds at the nominal supply.
    pub timing: Timings,
    /// The datasheet's other tables, each with its `supply`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub timing_at_other_supplies: Vec<Timings>,
    pub execution: Execution,
    pub supply: Supply,
    pub supply_current: SupplyCurrent,
    /// The supply that must never be exceeded. The rig stays 50 mV below it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub supply_absolute_max: Option<Figure<Volts>>,
    /// Without it, the rig drives the glass with 4.5 V, or with the supply if that is less.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contrast: Option<Contrast>,
    /// Without it, the rig leaves the backlight off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub backlight: Option<Backlight>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub variants: BTreeMap<String, Variant>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dots: Option<DotGeometry>,
    /// The longest that the crystal takes to rise or fall, at 25 C.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub response_time: Option<Figure<Nanos>>,
    pub logic_levels: LogicLevels,
    pub power_on: PowerOn,
    pub temperature: Temperature,
    #[serde(default)]
    pub errata: Vec<Erratum>,
}

/// Where a figure comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Source {
    /// The section of the datasheet that prints it.
    Section(String),
    /// Why it is assumed. A unit that misses an assumed limit is marginal, never failed.
    Assumed(String),
}

impl Source {
    pub fn is_assumed(&self) -> bool {
        matches!(self, Self::Assumed(_))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Figure<T> {
    pub value: T,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Geometry {
    pub columns: u8,
    pub rows: u8,
    /// 1 or 2: one for each enable pin.
    pub controllers: u8,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pinout {
    pub pins: Vec<Pin>,
    pub source: Source,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    pub pin: u8,
    pub signal: Signal,
}

/// What a pin carries. VO is the contrast voltage, A and K are the backlight, and a single enable is E1.
/// VEE is a negative voltage that the module puts out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "UPPERCASE")]
pub enum Signal {
    Db0,
    Db1,
    Db2,
    Db3,
    Db4,
    Db5,
    Db6,
    Db7,
    Rs,
    #[serde(alias = "R/W")]
    Rw,
    E1,
    E2,
    Vss,
    Vdd,
    Vo,
    A,
    K,
    Nc,
    Vee,
}

impl Signal {
    /// The bus line, if it is one. Both enums list the lines in the same order.
    pub fn line(self) -> Option<Line> {
        Line::ALL.get(self as usize).copied()
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct TimingLimit {
    /// The maximum for `read_delay` and `enable_edge`; the minimum for the others.
    pub value: Nanos,
    /// The limit on a 4-bit bus, where it differs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub four_bit: Option<Nanos>,
    pub source: Source,
}

impl TimingLimit {
    pub fn limit(&self, width: BusWidth) -> Nanos {
        self.four_bit.filter(|_| width == BusWidth::Four).unwrap_or(self.value)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Timings {
    /// Where the table holds, if that is not the module's whole range.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub supply: Option<SupplyRange>,
    pub enable_cycle: TimingLimit,
    pub enable_pulse_width: TimingLimit,
    pub address_setup: TimingLimit,
    pub address_hold: TimingLimit,
    pub data_setup: TimingLimit,
    pub data_hold: TimingLimit,
    pub read_delay: TimingLimit,
    pub read_hold: TimingLimit,
    pub enable_edge: TimingLimit,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SupplyRange {
    pub min: Volts,
    pub max: Volts,
}

impl SupplyRange {
    pub fn holds(self, supply: Volts) -> bool {
        self.min <= supply && supply <= self.max
    }
}

impl std::fmt::Display for SupplyRange {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} to {}", self.min, self.max)
    }
}

impl Timings {
    pub fn get(&self, timing: Timing) -> &TimingLimit {
        match timing {
            Timing::EnableCycle => &self.enable_cycle,
            Timing::EnablePulseWidth => &self.enable_pulse_width,
            Timing::AddressSetup => &self.address_setup,
            Timing::AddressHold => &self.address_hold,
            Timing::DataSetup => &self.data_setup,
            Timing::DataHold => &self.data_hold,
            Timing::ReadDelay => &self.read_delay,
            Timing::ReadHold => &self.read_hold,
            Timing::EnableEdge => &self.enable_edge,
        }
    }
}

/// The longest that each instruction takes, at one oscillator frequency.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Execution {
    pub oscillator: Figure<Kilohertz>,
    pub clear: Figure<Nanos>,
    pub home: Figure<Nanos>,
    pub entry_mode: Figure<Nanos>,
    pub display_control: Figure<Nanos>,
    pub shift: Figure<Nanos>,
    pub function_set: Figure<Nanos>,
    pub set_cgram_address: Figure<Nanos>,
    pub set_ddram_address: Figure<Nanos>,
    pub write_data: Figure<Nanos>,
    pub read_data: Figure<Nanos>,
}

impl Execution {
    pub fn get(&self, instruction: Instruction) -> &Figure<Nanos> {
        match instruction {
            Instruction::Clear => &self.clear,
            Instruction::Home => &self.home,
            Instruction::EntryMode => &self.entry_mode,
            Instruction::DisplayControl => &self.display_control,
            Instruction::Shift => &self.shift,
            Instruction::FunctionSet => &self.function_set,
            Instruction::SetCgramAddress => &self.set_cgram_address,
            Instruction::SetDdramAddress => &self.set_ddram_address,
            Instruction::WriteData => &self.write_data,
            Instruction::ReadData => &self.read_data,
        }
    }

    pub(crate) fn times_mut(&mut self) -> [&mut Figure<Nanos>; 10] {
        [
            &mut self.clear,
            &mut self.home,
            &mut self.entry_mode,
            &mut self.display_control,
            &mut self.shift,
            &mut self.function_set,
            &mut self.set_cgram_address,
            &mut self.set_ddram_address,
            &mut self.write_data,
            &mut self.read_data,
        ]
    }

    /// The printed time, scaled to the slowest oscillator that the family allows.
    pub fn slowest_legal(&self, instruction: Instruction) -> Nanos {
        self.get(instruction).value * (self.oscillator.value.0 / SLOWEST_OSCILLATOR.0).max(1.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Supply {
    pub min: Volts,
    pub nominal: Volts,
    pub max: Volts,
    pub source: Source,
}

impl Supply {
    pub fn range(&self) -> SupplyRange {
        SupplyRange { min: self.min, max: self.max }
    }
}

/// Without the backlight. A figure that the datasheet does not give is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SupplyCurrent {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min: Option<Milliamps>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub typical: Option<Milliamps>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max: Option<Milliamps>,
    pub source: Source,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct LogicLevels {
    /// The least that counts as high.
    pub input_high: Figure<Level>,
    /// The most that counts as low.
    pub input_low: Figure<Level>,
    pub output_high: Figure<Level>,
    pub output_low: Figure<Level>,
}

/// The waits of initialisation by instruction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct PowerOn {
    /// From the supply being up to the first instruction.
    pub wait: Figure<Nanos>,
    pub after_first_function_set: Figure<Nanos>,
    pub after_second_function_set: Figure<Nanos>,
}

impl PowerOn {
    /// Whether the initialisation is the ST7066U's or the KS0066U's, which lack the HD44780's long first wait.
    pub fn is_short_flow(&self) -> bool {
        self.after_first_function_set.value < Nanos::from_micros(1000.0)
    }
}

/// The operating range of the standard grade.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Temperature {
    pub min: Celsius,
    pub max: Celsius,
    pub source: Source,
}

/// A place where the datasheet is wrong or unclear.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Erratum {
    pub section: String,
    pub problem: String,
    /// How this spec reads it.
    pub reading: String,
    /// The checks that it bears on, by id or by the start of one. Reports show it beside them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub affects: Vec<String>,
}

impl Spec {
    pub fn controllers(&self) -> Controllers {
        Controller::ALL.into_iter().take(self.geometry.controllers.into()).collect()
    }

    /// Every timing table, with its place in the file. The first is that of the nominal supply.
    pub fn timing_tables(&self) -> impl Iterator<Item = (String, &Timings)> {
        let others = self.timing_at_other_supplies.iter().enumerate();
        let others = others.map(|(index, table)| (format!("timing_at_other_supplies[{index}]"), table));
        std::iter::once(("timing".to_owned(), &self.timing)).chain(others)
    }

    /// Where two tables meet, both promises hold, so that of the higher supply is taken: it is the faster.
    pub fn timing_at(&self, supply: impl Into<Volts>) -> &Timings {
        let supply = supply.into();
        let tables = std::iter::once(&self.timing).chain(&self.timing_at_other_supplies);
        let holding =
            tables.filter_map(|table| Some((table.supply.filter(|range| range.holds(supply))?, table)));
        holding.max_by(|a, b| a.0.min.0.total_cmp(&b.0.min.0)).map_or(&self.timing, |(_, table)| table)
    }

    /// The bus lines that the module has.
    pub fn lines(&self) -> Lines {
        Lines::DATA | Lines::ADDRESS | self.controllers().iter().map(Controller::enable).collect()
    }

    pub fn pin_of(&self, line: Line) -> Option<u8> {
        self.pinout.pins.iter().find(|pin| pin.signal.line() == Some(line)).map(|pin| pin.pin)
    }

    pub fn vee_pin(&self) -> Option<u8> {
        self.pinout.pins.iter().find(|pin| pin.signal == Signal::Vee).map(|pin| pin.pin)
    }

    /// A line with its pin, as in "DB1 (pin 7)".
    pub fn describe(&self, line: Line) -> String {
        self.pin_of(line).map_or(line.to_string(), |pin| format!("{line} (pin {pin})"))
    }

    /// Every figure, as its place in the file, its value and its source.
    pub fn figures(&self) -> Vec<(String, String, &Source)> {
        fn of<'a, T: ToString>(place: &str, figure: &'a Figure<T>) -> (String, String, &'a Source) {
            (place.to_owned(), figure.value.to_string(), &figure.source)
        }
        let Self {
            geometry, address_map, supply, supply_current, logic_levels, power_on, temperature, ..
        } = self;
        let starts = self.row_starts(|run| run.start.to_string());
        let listed = |min: Option<Milliamps>, typical, max| {
            let currents = [("min", min), ("typical", typical), ("max", max)];
            let currents: Vec<_> =
                currents.iter().filter_map(|(name, value)| Some(format!("{} {name}", (*value)?))).collect();
            if currents.is_empty() { "no limit".to_owned() } else { currents.join(", ") }
        };
        let currents = listed(supply_current.min, supply_current.typical, supply_current.max);
        let mut all = vec![
            of("controller_chip", &self.controller_chip),
            ("geometry".into(), format!("{} x {}", geometry.columns, geometry.rows), &geometry.source),
            ("pinout".into(), format!("{} pins", self.pinout.pins.len()), &self.pinout.source),
            ("address_map".into(), format!("rows at {starts}"), &address_map.source),
        ];
        all.extend(self.font_rom.as_ref().map(|rom| of("font_rom", rom)));
        for (place, table) in self.timing_tables() {
            all.extend(Timing::ALL.map(|timing| {
                let limit = table.get(timing);
                let four_bit =
                    limit.four_bit.map(|value| format!(" ({value} on 4 bits)")).unwrap_or_default();
                (format!("{place}.{timing}"), format!("{}{four_bit}", limit.value), &limit.source)
            }));
        }
        all.push(of("execution.oscillator", &self.execution.oscillator));
        all.extend(Instruction::ALL.map(|i| of(&format!("execution.{i}"), self.execution.get(i))));
        all.extend([
            ("supply".into(), supply.range().to_string(), &supply.source),
            ("supply_current".into(), currents, &supply_current.source),
            of("logic_levels.input_high", &logic_levels.input_high),
            of("logic_levels.input_low", &logic_levels.input_low),
            of("logic_levels.output_high", &logic_levels.output_high),
            of("logic_levels.output_low", &logic_levels.output_low),
            of("power_on.wait", &power_on.wait),
            of("power_on.after_first_function_set", &power_on.after_first_function_set),
            of("power_on.after_second_function_set", &power_on.after_second_function_set),
            (
                "temperature".into(),
                format!("{} to {}", temperature.min, temperature.max),
                &temperature.source,
            ),
        ]);
        all.extend(self.supply_absolute_max.as_ref().map(|most| of("supply_absolute_max", most)));
        all.extend(self.dots.as_ref().map(
            |DotGeometry { size: [width, height], pitch: [across, down], source, .. }| {
                ("dots".to_owned(), format!("{width} x {height}, every {across} x {down}"), source)
            },
        ));
        all.extend(self.response_time.as_ref().map(|time| of("response_time", time)));
        for (place, contrast, backlight) in self.variant_figures() {
            all.extend(contrast.map(|Contrast { drive, absolute_max, source }| {
                let most = absolute_max.map(|most| format!(", {most} absolute max")).unwrap_or_default();
                (format!("{place}contrast"), format!("{drive}{most}"), source)
            }));
            all.extend(backlight.map(|light| {
                let currents = listed(light.min, Some(light.typical), light.max);
                (
                    format!("{place}backlight"),
                    format!("{currents} from {}", light.source_text()),
                    &light.source,
                )
            }));
        }
        all
    }

    /// The spec's own contrast and backlight, and then each variant's, with the start of their place in the file.
    pub(crate) fn variant_figures(
        &self,
    ) -> impl Iterator<Item = (String, Option<&Contrast>, Option<&Backlight>)> {
        let others = self.variants.iter().map(|(name, variant)| {
            (format!("variants.{name}."), variant.contrast.as_ref(), variant.backlight.as_ref())
        });
        std::iter::once((String::new(), self.contrast.as_ref(), self.backlight.as_ref())).chain(others)
    }
}
