//! The supplies at which a unit is tested.

use lcd_rig_core::fixture::Options;
use lcd_rig_record::Profile;
use lcd_rig_specs::{Millivolts, Spec};

/// The supplies at which timings are measured, nominal first.
pub fn supplies(spec: &Spec, profile: Profile, options: Options) -> Vec<Millivolts> {
    let mut all = vec![nominal_supply(spec, options)];
    if profile == Profile::Qualify {
        for corner in [spec.supply.min, spec.supply.max].map(Millivolts::from) {
            all.extend((!all.contains(&corner)).then_some(corner));
        }
    }
    all
}

pub fn nominal_supply(spec: &Spec, options: Options) -> Millivolts {
    if options.adjustable_supply { spec.supply.nominal.into() } else { Millivolts(5000) }
}
