//! Finds a pace for a unit that does not work at the family's, so that the check of whatever is slow can fail it.

use lcd_rig_core::burst::{CycleTiming, Knob};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Nanos;

use crate::case::Case;
use crate::checks::contact::TransferTest;
use crate::pace::{Pacing, roomy};
use crate::rig::{Halt, Rig};

/// What is added to a bus timing, from nothing to the most.
const EXTRA: [Nanos; 5] = [Nanos(0.0), Nanos(600.0), Nanos(2000.0), Nanos(6000.0), Nanos(16_000.0)];
/// What the blind waits and the pauses after the busy flag are multiplied by.
const WAITS: [u32; 5] = [1, 2, 4, 20, 130];
const LAGS: [u32; 5] = [1, 2, 4, 8, 16];
/// The sample point lies within the pulse, and all of them within the cycle, so those come later.
const KNOBS: [Knob; 7] = {
    use Knob::*;
    [Sample, AddressSetup, AddressHold, DataSetup, DataHold, Pulse, Cycle]
};

/// How much each part of the pacing is slowed: [`KNOBS`], the pauses after the busy flag, and the blind waits.
/// A slow bus stands in for part of a wait, so it is taken back first.
#[derive(Clone, Copy, Debug)]
struct Slowdown([usize; 9]);

impl Slowdown {
    const SLOWEST: Self = Self([EXTRA.len() - 1; 9]);

    fn pacing(self, case: &Case, base: &Pacing) -> Pacing {
        let [knobs @ .., lag, waits] = self.0;
        let slow = |timing: CycleTiming, (knob, level): (Knob, usize)| {
            timing.with(knob, timing.get(knob) + case.budget().ticks(EXTRA[level]))
        };
        let mut pacing = *base;
        pacing.safe = roomy(KNOBS.into_iter().zip(knobs).fold(base.safe, slow), &case.budget());
        pacing.short_wait = Micros(base.short_wait.0 * WAITS[waits]);
        pacing.rest = Micros(base.rest.0 * LAGS[lag]);
        pacing.long_wait = base.long_wait.max(pacing.short_wait);
        pacing.counter_lag = Micros(base.counter_lag.0 * LAGS[lag]);
        pacing
    }
}

/// With everything far slower than any datasheet allows.
pub fn slowest(case: &Case, base: &Pacing) -> Pacing {
    Slowdown::SLOWEST.pacing(case, base)
}

/// Takes one part after another back towards `base`, for as long as the unit does as well as `at_slowest`.
pub fn fit(rig: &mut Rig, case: &mut Case, base: &Pacing, at_slowest: &TransferTest) -> Result<Pacing, Halt> {
    let mut levels = Slowdown::SLOWEST;
    for part in 0..levels.0.len() {
        for level in 0..EXTRA.len() - 1 {
            let mut tried = levels;
            tried.0[part] = level;
            let transfers = TransferTest::run(rig, case, &tried.pacing(case, base))?;
            if case.live().iter().all(|c| transfers.score(c) >= at_slowest.score(c)) {
                // A wait has no guard band, so one that had to grow gets a level to spare.
                levels.0[part] = if part >= KNOBS.len() && level > 0 { level + 1 } else { level };
                break;
            }
        }
    }
    Ok(levels.pacing(case, base))
}
