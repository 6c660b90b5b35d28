//! The supplies at which a unit is tested, and what the board is told before it gives any.

use lcd_rig_bench::BenchInfo;
use lcd_rig_core::fixture::{Options, Revision};
use lcd_rig_core::protocol::Load;
use lcd_rig_record::Profile;
use lcd_rig_specs::{Adapter, Millivolts, Signal, Spec, SupplyRange, Volts};

/// What board 1 supplies without its regulator.
const FIXED: Volts = Volts(5.0);
/// The drive of most standard glass.
const USUAL_DRIVE: Volts = Volts(4.5);
/// The drive is set without feedback, so it is kept this far below its absolute maximum.
const DRIVE_MARGIN: f64 = 0.9;

/// What a bench can supply and measure.
#[derive(Clone, Copy, Debug)]
pub struct Equipment {
    pub board: Revision,
    pub options: Options,
}

impl Equipment {
    pub const BOARD_2: Self = Self { board: Revision::Two, options: Options::ALL };

    pub fn of(info: &BenchInfo) -> Self {
        Self { board: info.board, options: info.options }
    }

    /// With its regulator, whether or not that is fitted.
    pub fn range(self) -> SupplyRange {
        SupplyRange { min: Volts(if self.board == Revision::Two { 3.0 } else { 4.5 }), max: Volts(5.5) }
    }

    /// As near to `wanted` as the regulator reaches, and as the module's absolute maximum allows.
    fn setting(self, spec: &Spec, wanted: Volts) -> Millivolts {
        let most = spec.supply_absolute_max.as_ref().map_or(u16::MAX, |most| Millivolts::from(most.value).0);
        let reached = Millivolts::from(Volts(wanted.0.clamp(self.range().min.0, self.range().max.0)));
        reached.min(Millivolts(most.saturating_sub(Revision::SUPPLY_ERROR.0)))
    }

    pub fn nominal(self, spec: &Spec) -> Millivolts {
        if self.options.adjustable_supply { self.setting(spec, spec.supply.nominal) } else { FIXED.into() }
    }

    /// Whether the nominal supply is one that the module may be given.
    pub fn suits(self, spec: &Spec) -> bool {
        let nominal = Volts::from(self.nominal(spec));
        let is_reached = self.range().holds(spec.supply.nominal) && self.range().holds(nominal);
        spec.supply.range().holds(nominal) && (is_reached || !self.options.adjustable_supply)
    }

    /// The ends of the spec's range, as far as the rig may go.
    pub fn corners(self, spec: &Spec) -> [Millivolts; 2] {
        [spec.supply.min, spec.supply.max].map(|end| self.setting(spec, end))
    }

    /// The ends of the spec's range that the rig does not reach.
    pub fn beyond_reach(self, spec: &Spec) -> impl Iterator<Item = Millivolts> {
        [spec.supply.min, spec.supply.max]
            .into_iter()
            .filter(move |end| !self.range().holds(*end))
            .map(Millivolts::from)
    }

    /// The supplies at which timings are measured, nominal first.
    pub fn supplies(self, spec: &Spec, profile: Profile) -> Vec<Millivolts> {
        let mut all = vec![self.nominal(spec)];
        if profile == Profile::Qualify {
            for corner in self.corners(spec) {
                if !all.contains(&corner) {
                    all.push(corner);
                }
            }
        }
        all
    }
}

pub fn load(spec: &Spec) -> Load {
    let has_vo = spec.pinout.pins.iter().any(|pin| pin.signal == Signal::Vo);
    let drive = spec.contrast.as_ref().map_or(USUAL_DRIVE, |contrast| {
        Volts(contrast.drive.0.min(contrast.absolute_max.map_or(f64::MAX, |most| most.0 * DRIVE_MARGIN)))
    });
    Load {
        adapter: Some(Adapter::id_for(spec)),
        least_supply: spec.supply.min.into(),
        most_supply: spec.supply.max.into(),
        drive: if has_vo { drive.into() } else { Millivolts(0) },
        // A glass that needs no more than the nominal supply may be rated for no more than the supply.
        takes_negative_vo: spec.contrast.is_some() && drive > spec.supply.nominal,
    }
}
