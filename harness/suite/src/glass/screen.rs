//! Sequences that put characters on the glass.

use lcd_rig_bench::{BenchError, BenchInfo};
use lcd_rig_core::protocol::Op;
use lcd_rig_core::units::Micros;
use lcd_rig_glass::CUSTOM_CHARACTERS;
use lcd_rig_specs::Memory::{Cgram, Ddram};
use lcd_rig_specs::{BusWidth, Controllers, Spec};

use crate::checks::backlight;
use crate::hd44780::HOME;
use crate::pace::Pacing;
use crate::script::Script;
use crate::supplies::{self, Supplies};
use crate::unsupported::unsuited;

/// Slow enough for any unit that has passed on the bus, if only marginally.
pub(super) fn pacing(spec: &Spec, info: &BenchInfo) -> Pacing {
    let usual = Pacing::new(spec, &info.budget);
    let doubled = |time: Micros| Micros(2 * time.0);
    Pacing {
        power_on: doubled(usual.power_on),
        short_wait: doubled(usual.short_wait),
        long_wait: doubled(usual.long_wait),
        rest: usual.counter_lag,
        ..usual
    }
}

/// Powers the module and its backlight, initialises it, and defines the custom characters.
pub(crate) fn switch_on(spec: &Spec, info: &BenchInfo) -> Result<Script, BenchError> {
    unsuited(spec, info).map_or(Ok(()), |why| Err(BenchError::Unsuited(why)))?;
    let (capabilities, pacing) = (info.capabilities(), pacing(spec, info));
    Ok(Script::on(spec.controllers())
        .after(pacing.set_up().into())
        .op(Op::Load(Some(supplies::load(spec))))
        .power_cycle(Supplies::new(spec, capabilities).nominal(), &pacing)
        .each(backlight::for_viewing(spec, capabilities), Script::op)
        .each(capabilities.pumps_contrast.then_some(Op::PumpContrast), Script::op)
        .initialise(BusWidth::Eight, &pacing)
        .command(HOME)
        .go_to(Cgram, 0)
        .each(CUSTOM_CHARACTERS.concat(), Script::write))
}

/// `codes` are in the order of reading. The first of each run is read back, which shows that the module is still there.
pub(super) fn fill(spec: &Spec, codes: &[u8]) -> Script {
    Script::default().each(spec.runs(), |script, run| {
        let first =
            usize::from(run.row - 1) * usize::from(spec.geometry.columns) + usize::from(run.column - 1);
        script
            .op(Op::Select(Controllers::only(run.controller)))
            .go_to(Ddram, run.start.0)
            .each(codes[first..][..run.length.into()].iter().copied(), Script::write)
            .go_to(Ddram, run.start.0)
            .expect(codes[first])
    })
}
