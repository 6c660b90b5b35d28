//! Every check that a run owes, with its limit. One that is never reached stays in the record as
//! not tested, so none can go missing in silence.

use lcd_rig_bench::Capabilities;
use lcd_rig_record::{Check, Function, Limit, MeasureUnit, Profile, Scope, Subject};
use lcd_rig_specs::{BusWidth, Instruction, Spec, Timing, Timings};

use crate::checks::{backlight, contrast, functional, memory};
use crate::family;
use crate::supplies::Supplies;

fn timing_limit(table: &Timings, timing: Timing, width: BusWidth) -> Limit {
    let figure = table.get(timing);
    let (value, assumed) = (Some(figure.limit(width).0), figure.source.is_assumed());
    match timing.more_is_better() {
        true => Limit { at_least: value, assumed, ..Limit::default() },
        false => Limit { at_most: value, assumed, ..Limit::default() },
    }
}

fn execution_limit(spec: &Spec, instruction: Instruction) -> Limit {
    let figure = spec.execution.get(instruction);
    Limit {
        at_most: Some(figure.value.micros()),
        slowest_legal: Some((spec.execution.slowest_legal(instruction).0).ceil() / 1e3),
        assumed: figure.source.is_assumed(),
        at_least: None,
    }
}

/// Without a maximum, the bound on the typical figure stands in as an assumed one.
fn current_limit(spec: &Spec) -> Option<Limit> {
    let figures = &spec.supply_current;
    let at_least = figures.min.map(|min| min.0);
    let at_most = figures.max.or(family::current_bound(spec)).map(|max| max.0);
    let assumed = figures.source.is_assumed() || figures.max.is_none() && figures.min.is_none();
    at_least.or(at_most).map(|_| Limit { at_most, at_least, assumed, slowest_legal: None })
}

pub fn checks(spec: &Spec, profile: Profile, capabilities: Capabilities) -> Vec<Check> {
    use Function::*;
    let supplies = Supplies::new(spec, capabilities).tested(profile);
    let module = Scope { supply: Some(supplies[0]), ..Scope::default() };
    let limited =
        |id, scope, unit, limit| Check { unit: Some(unit), limit: Some(limit), ..Check::new(id, scope) };
    let excused = |check: Check, reason: &str| Check { reason: Some(reason.to_owned()), ..check };

    let mut all =
        Vec::from([Presence, Overcurrent, Wiring].map(|function| Check::new(function.into(), module)));
    let current = Check {
        unit: Some(MeasureUnit::Milliamps),
        limit: current_limit(spec),
        ..Check::new(SupplyCurrent.into(), module)
    };
    all.push(if capabilities.meters_current {
        current
    } else {
        excused(current, "this bench has no current meter")
    });
    all.extend(contrast::plan(spec, capabilities, module).into_iter().chain(backlight::plan(
        spec,
        capabilities,
        module,
    )));
    if spec.geometry.controllers > 1 {
        all.push(Check::new(EnablesIndependent.into(), module));
    }

    for controller in spec.controllers().iter().map(Some) {
        let scope = |width| Scope { controller, bus_width: Some(width), ..module };
        let eight = scope(BusWidth::Eight);
        let wait = &spec.power_on.wait;
        let limit = Limit {
            at_most: Some(wait.value.micros()),
            assumed: wait.source.is_assumed(),
            ..Limit::default()
        };
        all.push(limited(PowerOnState.into(), eight, MeasureUnit::Microseconds, limit));
        all.push(Check::new(Strobes.into(), eight));
        let once = functional::ALL.iter().filter(|check| check.subject != FourBits.into());
        all.extend(once.map(|check| Check::new(check.subject, scope(check.width))));
        for &supply in &supplies {
            let scope = |width| Scope { supply: Some(supply), ..scope(width) };
            let eight = scope(BusWidth::Eight);
            let mut here = Vec::from(
                [FirstContact, BusyFlag, Settling].map(|function| Check::new(function.into(), eight)),
            );
            here.extend(memory::CHECKS.map(|function| Check::new(function.into(), eight)));
            here.push(Check::new(FourBits.into(), scope(BusWidth::Four)));
            for width in BusWidth::ALL {
                here.extend(Timing::MEASURABLE.map(|timing| {
                    limited(
                        Subject::Timing(timing),
                        scope(width),
                        MeasureUnit::Nanoseconds,
                        timing_limit(spec.timing_at(supply), timing, width),
                    )
                }));
                if profile == Profile::Qualify {
                    here.push(Check::new(AllLimits.into(), scope(width)));
                    if supply == supplies[0] {
                        here.push(Check::new(Soak.into(), scope(width)));
                    }
                }
            }
            here.extend(Instruction::ALL.map(|i| {
                limited(Subject::Execution(i), eight, MeasureUnit::Microseconds, execution_limit(spec, i))
            }));
            let reachable = supply == supplies[0] || capabilities.adjusts_supply;
            all.extend(
                here.into_iter().map(|check| {
                    if reachable { check } else { excused(check, "this bench's supply is fixed") }
                }),
            );
        }
        for supply in Supplies::new(spec, capabilities).beyond_reach().filter(|_| profile == Profile::Qualify)
        {
            let check = Check::new(FirstContact.into(), Scope { supply: Some(supply), ..eight });
            all.push(excused(check, &format!("the rig cannot supply {supply}, so nothing was tested there")));
        }
        for (timing, why) in [
            (
                Timing::ReadHold,
                "a released bus keeps its level, so read hold cannot be seen without an active load",
            ),
            (Timing::EnableEdge, "the rig cannot slow or measure its own edges"),
        ] {
            let (scope, limit) =
                (Scope { controller, ..module }, timing_limit(&spec.timing, timing, BusWidth::Eight));
            all.push(excused(limited(Subject::Timing(timing), scope, MeasureUnit::Nanoseconds, limit), why));
        }
    }
    all
}
