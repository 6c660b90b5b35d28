//! What a bench can supply and measure. The suite plans from this, and never asks which board it has.

use lcd_rig_core::fixture::Options;

use crate::{BoardDesign, SupplyDesign};

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capabilities {
    /// What a message calls the board.
    pub title: &'static str,
    pub supply: SupplyDesign,
    pub adjusts_supply: bool,
    pub meters_current: bool,
    /// Whether the rig sees VDD rise, and reads it at each power-on.
    pub reads_vdd: bool,
    pub sets_contrast: bool,
    pub feeds_backlight: bool,
}

impl Capabilities {
    /// Of a board with these I2C parts.
    pub fn of(design: &'static BoardDesign, parts: Options) -> Self {
        Self {
            title: &design.title,
            supply: design.supply,
            adjusts_supply: parts.adjustable_supply,
            meters_current: parts.current_sense,
            reads_vdd: parts.current_sense,
            sets_contrast: design.sets_contrast,
            feeds_backlight: design.feeds_backlight,
        }
    }

    /// Of the board that can power the most modules.
    pub fn widest() -> Self {
        Self::of(BoardDesign::widest(), Options::ALL)
    }
}
