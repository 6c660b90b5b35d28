//! A board's worst skew, at a module's own input levels and supply.

use lcd_rig_specs::{LogicLevels, Nanos, Volts};
use serde::Deserialize;

use crate::BoardDesign;

/// What adds to the spread that a board's ngspice deck finds on the lines.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SkewTerms {
    pads: Nanos,
    /// In rising order of supply.
    drivers: Vec<DriverSpread>,
}

/// From the buffer's least delay to its most, at this supply and above.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct DriverSpread {
    from: Volts,
    spread: Nanos,
}

/// A row of the table that a deck writes.
#[derive(Clone, Copy)]
struct Crossings {
    supply: f64,
    /// How close to a rail an input may switch, in volts.
    margin: f64,
    /// How far apart the crossings of two lines can lie, in nanoseconds.
    spread: f64,
}

impl BoardDesign {
    fn crossings(&self) -> impl Iterator<Item = Crossings> + Clone {
        self.edges.lines().skip(1).map(|line| {
            let mut cells = line.split(',').map(|cell| cell.parse().expect("a test reads every row"));
            let [supply, margin, spread] = [(); 3].map(|()| cells.next().expect("a test reads every row"));
            Crossings { supply, margin, spread }
        })
    }

    /// Rounded up to a tenth of a nanosecond. An input switches somewhere between its two levels, so
    /// the one that is closer to its rail decides. `None` for a board without a deck.
    pub(crate) fn skew_for(&self, levels: &LogicLevels, supply: Volts) -> Option<Nanos> {
        let (terms, rows) = (self.skew_terms.as_ref()?, self.crossings());
        let margin = levels.input_low.value.at(supply).0.min(supply.0 - levels.input_high.value.at(supply).0);
        // The spread grows with the supply and shrinks with the margin, so the next row in those directions holds.
        let volts = supply.0.min(rows.clone().map(|row| row.supply).fold(0.0, f64::max));
        let margin = margin.max(rows.clone().map(|row| row.margin).fold(f64::MAX, f64::min));
        let holding = rows.filter(|row| row.supply >= volts - 1e-9 && row.margin <= margin + 1e-9);
        let lines = holding.map(|row| row.spread).fold(f64::MAX, f64::min);
        let driver = terms.drivers.iter().rfind(|driver| driver.from <= supply).map_or(0.0, |d| d.spread.0);
        Some(Nanos(((driver + terms.pads.0 + lines) * 10.0 - 1e-6).ceil() / 10.0))
    }
}
