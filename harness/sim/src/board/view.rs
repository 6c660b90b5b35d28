//! The module in the socket, as it looks from above.

use lcd_rig_specs::{Milliamps, Nanos, Spec};

use super::Board;
use crate::fault::Fault;
use crate::glass::{Crossing, Matrix, Rom, View, turn};
use crate::unit::Unit;

/// The drive of a glass whose spec gives none, in volts.
const USUAL_DRIVE: f64 = 4.5;

impl Board {
    pub(crate) fn unit(&self) -> Option<&(Spec, Unit)> {
        self.unit.as_ref()
    }

    /// How many units have been put in, and the seed of the last.
    pub(crate) fn insertion(&self) -> (u64, u64) {
        self.insertion
    }

    pub(crate) fn feeds_a_backlight(&self) -> bool {
        self.analogue.design.feeds_backlight && self.analogue.leds.is_some()
    }

    /// As a share of what the glass needs. A trimmer is taken to be set right.
    fn contrast_drive(&self, spec: &Spec) -> f64 {
        let supply = self.analogue.settled_vdd(Milliamps(0.0), self.now).0;
        let needed = spec.contrast.as_ref().map_or(USUAL_DRIVE.min(supply), |contrast| contrast.drive.0);
        if !self.analogue.design.sets_contrast {
            1.0
        } else {
            (supply - self.analogue.vo(self.now).0) / needed
        }
    }

    /// `None` with the socket empty.
    pub(crate) fn view(&mut self) -> Option<View> {
        let (spec, unit) = self.unit.as_ref()?;
        let (matrix, rom, module) = (Matrix::of(spec), Rom::of(spec, &unit.glass), self.module.as_ref());
        let [resting, selected] = module.map_or([0.0; 2], |_| turn(self.contrast_drive(spec)));
        let is_selected = |crossing: Crossing| module.is_some_and(|module| module.selects(crossing, &rom));
        let drives = matrix.drive(&unit.faults, is_selected);
        let targets = drives
            .into_iter()
            .map(|(selection, reach)| (resting + (selected - resting) * selection) * reach)
            .collect();

        let changed_at = module.map_or(self.switched_at, |module| module.changed_at());
        let response =
            unit.glass.response_ms.map_or(spec.crystal_response() * 0.6, |ms| Nanos::from_micros(ms * 1e3));
        let turned = self.crystal.look(self.now, targets, changed_at, response.into()).to_vec();
        let light = spec.backlight.as_ref().filter(|_| !unit.faults.contains(&Fault::BacklightDark {}));
        let backlight = light.map_or(0.0, |light| self.analogue.backlight(self.now).0.0 / light.typical.0);
        Some(View { turned, width: matrix.width, backlight: backlight as f32 })
    }
}
