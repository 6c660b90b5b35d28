//! What a bench can supply and measure. The suite plans from this, and never asks which board it has.

use lcd_rig_core::fixture::{Circuit, Options, PinMap};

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
    /// Whether it can work a charge pump, which its user may have wired to VO.
    pub pumps_contrast: bool,
    /// Whether it can tell that something draws current, though it has no meter.
    pub senses_load: bool,
    pub feeds_backlight: bool,
    /// The GPIOs, if jumper wires lead from them in place of a socket. Little then limits the current in a short.
    pub jumpers: Option<PinMap>,
}

impl Capabilities {
    /// Of a board with these I2C parts.
    pub fn of(design: &'static BoardDesign, parts: Options) -> Self {
        Self {
            title: &design.title,
            supply: design.supply,
            adjusts_supply: parts.adjustable_supply,
            meters_current: parts.current_sense,
            reads_vdd: parts.current_sense || design.is_hand_wired(),
            sets_contrast: design.sets_contrast,
            pumps_contrast: design.circuit == Circuit::Direct,
            senses_load: design.circuit == Circuit::Direct,
            feeds_backlight: design.feeds_backlight,
            jumpers: design.is_hand_wired().then_some(design.pins),
        }
    }

    /// Of the board that can power the most modules.
    pub fn widest() -> Self {
        Self::of(BoardDesign::widest(), Options::ALL)
    }
}
