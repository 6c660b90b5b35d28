//! What the board gives the module beside its bus: VDD, VO and the backlight's current.

use lcd_rig_bench::BoardDesign;
use lcd_rig_core::fixture::Options;
use lcd_rig_specs::{Milliamps, Volts};

use super::analogue::Analogue;
use super::{Board, Condition};
use crate::time::Picos;

/// The most that a module has been given since it was put in.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Peaks {
    pub vdd: Volts,
    /// From VDD down to VO.
    pub drive: Volts,
    pub backlight: Milliamps,
    /// What was left of VDD when the supply was switched on again.
    pub left_over: Volts,
}

impl Board {
    /// Makes it this board, with every part as after power-up. It starts as board 2.
    pub fn build(&mut self, design: &'static BoardDesign, options: Options) {
        if (design, options) != (self.analogue.design, self.analogue.options) {
            let old = std::mem::replace(&mut self.analogue, Analogue::new(design, options));
            (self.analogue.condition, self.analogue.adapter, self.analogue.leds) =
                (old.condition, old.adapter, old.leds);
        }
    }

    #[cfg(feature = "emu")]
    pub(crate) fn follow_trimming(&mut self) {
        self.follows_trimming = true;
    }

    pub fn condition(&self) -> Condition {
        self.analogue.condition
    }

    /// Changes the rig's state, and leaves the socket as it is.
    pub fn set_condition(&mut self, condition: Condition) {
        self.analogue.condition = condition;
        self.analogue.adapter = condition.adapter.unwrap_or(self.analogue.adapter);
    }

    pub fn peaks(&self) -> Peaks {
        self.peaks
    }

    pub(super) fn set_dac(&mut self, channel: usize, output: Volts, now: Picos) {
        self.analogue.set_dac(channel, output, now);
        self.follow_regulator(now);
    }

    pub(super) fn follow_regulator(&mut self, now: Picos) {
        if self.switched_on {
            let drawn = self.supply_current(now);
            let vdd = self.analogue.settled_vdd(drawn, now);
            if self.follows_trimming && !self.analogue.design.is_hand_wired() {
                self.set_supply(vdd.into());
            }
            let drive = self.analogue.settled_vdd(Milliamps(0.0), now).0 * self.analogue.share(now)
                - self.analogue.vo(now).0;
            self.peaks = Peaks {
                vdd: Volts(self.peaks.vdd.0.max(vdd.0)),
                drive: Volts(self.peaks.drive.0.max(drive)),
                left_over: self.peaks.left_over,
                backlight: Milliamps(self.peaks.backlight.0.max(self.analogue.backlight(now).0.0)),
            };
        }
    }

    /// The voltage across the supply's shunt, and VDD.
    pub(super) fn supply_at_the_meter(&mut self, now: Picos) -> (Volts, Volts) {
        let (drawn, share) = (self.supply_current(now), self.analogue.share(now));
        let is_shorted = self.overcurrent_from != Picos::NEVER;
        let vdd = if is_shorted {
            0.0
        } else {
            self.analogue.settled_vdd(drawn, now).0 * share + self.analogue.left_over(now).0
        };
        (Volts(drawn.0 / 1e3 * self.analogue.shunt_ohms() * share), Volts(vdd))
    }
}
