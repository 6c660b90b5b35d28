//! The supplies at which a unit is tested, and what the board is told before it gives any.

use lcd_rig_bench::Capabilities;
use lcd_rig_core::protocol::Load;
use lcd_rig_record::Profile;
use lcd_rig_specs::{Adapter, Millivolts, Signal, Spec, Volts};

/// The drive of most standard glass.
const USUAL_DRIVE: Volts = Volts(4.5);
/// The drive is set without feedback, so it is kept this far below its absolute maximum.
const DRIVE_MARGIN: f64 = 0.9;

/// What a bench gives a module of one spec.
#[derive(Clone, Copy, Debug)]
pub struct Supplies<'a> {
    spec: &'a Spec,
    bench: Capabilities,
}

impl<'a> Supplies<'a> {
    pub fn new(spec: &'a Spec, bench: Capabilities) -> Self {
        Self { spec, bench }
    }

    /// As near to `wanted` as the regulator reaches, and as the module's absolute maximum allows.
    fn setting(self, wanted: Volts) -> Millivolts {
        let (reach, error) = (self.bench.supply.reach, Millivolts::from(self.bench.supply.error));
        let most =
            self.spec.supply_absolute_max.as_ref().map_or(u16::MAX, |most| Millivolts::from(most.value).0);
        let reached = Millivolts::from(Volts(wanted.0.clamp(reach.min.0, reach.max.0)));
        reached.min(Millivolts(most.saturating_sub(error.0)))
    }

    pub fn nominal(self) -> Millivolts {
        if self.bench.adjusts_supply {
            self.setting(self.spec.supply.nominal)
        } else {
            self.bench.supply.fixed.into()
        }
    }

    /// Whether the nominal supply is one that the module may be given.
    pub fn suit(self) -> bool {
        let (nominal, reach) = (Volts::from(self.nominal()), self.bench.supply.reach);
        let is_reached = reach.holds(self.spec.supply.nominal) && reach.holds(nominal);
        // A socket on USB's supply takes any module whose range holds that, whatever its nominal supply.
        let takes_any = !self.bench.adjusts_supply && self.bench.jumpers.is_none();
        self.spec.supply.range().holds(nominal) && (is_reached || takes_any)
    }

    /// The ends of the spec's range, as far as the rig may go.
    pub fn corners(self) -> [Millivolts; 2] {
        [self.spec.supply.min, self.spec.supply.max].map(|end| self.setting(end))
    }

    /// The ends of the spec's range that the rig does not reach.
    pub fn beyond_reach(self) -> impl Iterator<Item = Millivolts> {
        let (reach, ends) = (self.bench.supply.reach, [self.spec.supply.min, self.spec.supply.max]);
        ends.into_iter().filter(move |end| !reach.holds(*end)).map(Millivolts::from)
    }

    /// The supplies at which timings are measured, nominal first.
    pub fn tested(self, profile: Profile) -> Vec<Millivolts> {
        let mut all = vec![self.nominal()];
        if profile == Profile::Qualify {
            for corner in self.corners() {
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
        adapter: (!spec.size_is_unknown()).then(|| Adapter::id_for(spec)),
        least_supply: spec.supply.min.into(),
        most_supply: spec.supply.max.into(),
        drive: if has_vo { drive.into() } else { Millivolts(0) },
        // A glass that needs no more than the nominal supply may be rated for no more than the supply.
        takes_negative_vo: spec.contrast.is_some() && drive > spec.supply.nominal,
    }
}
