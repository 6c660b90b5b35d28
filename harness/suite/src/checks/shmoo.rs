//! Pass and fail over two parameters at once. The plots inform; they judge nothing.

use lcd_rig_core::burst::{CycleTiming, Knob, MIN_SPACING};
use lcd_rig_core::protocol::{Op, Routine, Strategy, Trials};
use lcd_rig_core::units::Ticks;
use lcd_rig_record::{Shmoo, ShmooAxis, ShmooRow};
use lcd_rig_specs::{Millivolts, Nanos, Timing};

use super::timing;
use super::trial::Setting;
use crate::case::{Case, Step};
use crate::script::Script;

const COLUMNS: i32 = 20;
const SETUP_ROWS: i32 = 12;
const SUPPLY_ROWS: u16 = 5;
const REPEATS: u16 = 2;

/// `count` settings that take in the limit and this unit's edges, with room around: the first, and the step.
fn axis(case: &Case, timing: Timing, setting: Setting, count: i32, least: Ticks) -> (Ticks, Ticks) {
    let limit = case.budget().ticks(case.spec().timing_at(setting.supply).get(timing).limit(setting.width));
    let edges =
        case.live().iter().filter_map(|c| timing::edge(case, timing, timing::scope(case, c, setting)));
    let (low, high) =
        edges.fold((limit, limit), |(low, high), edge| (low.min(edge.works_from), high.max(edge.works_from)));
    let room = case.budget().ticks(Nanos(15.0));
    let step = ((high - low + room * 2).0 + count - 2) / (count - 1);
    let spare = step * (count - 1) - (high - low).0;
    ((low - Ticks(spare / 2)).max(least), Ticks(step))
}

fn row(case: &Case, setting: Setting, against: ShmooAxis, value: f64, stress: CycleTiming) -> Step {
    let nominal = Setting { supply: case.nominal(), ..setting };
    let (harshest, step) = axis(case, Timing::EnablePulseWidth, nominal, COLUMNS, MIN_SPACING);
    let strategy = Strategy::Sweep { repeats: REPEATS };
    let trials =
        Trials { knob: Knob::Pulse, harshest, step, top: COLUMNS as u16 - 1, strategy, recover: true };
    let script = setting
        .script(case)
        .op(Op::Stress(stress))
        .define(Routine::Trial, setting.trial(Timing::EnablePulseWidth));
    Step::new(script.op(Op::Trials(trials)), move |section, case| {
        for controller in case.live().iter() {
            let passed = (0..=trials.top)
                .map(|position| Some(section[controller].trials.get(&position)?.passed as u16));
            let row = ShmooRow { value, passed: passed.collect() };
            match case
                .shmoos
                .iter_mut()
                .find(|shmoo| (shmoo.controller, shmoo.against) == (controller, against))
            {
                Some(shmoo) => shmoo.rows.push(row),
                None => {
                    let pulse_width_ns = (0..=trials.top)
                        .map(|position| case.budget().time(trials.setting(position)).0)
                        .collect();
                    case.shmoos.push(Shmoo {
                        controller,
                        against,
                        pulse_width_ns,
                        trials: REPEATS,
                        rows: vec![row],
                    });
                }
            }
        }
    })
}

pub fn against_data_setup(case: &Case, setting: Setting) -> Vec<Step> {
    let safe = case.pacing.safe;
    let (first, step) = axis(case, Timing::DataSetup, setting, SETUP_ROWS, MIN_SPACING - safe.data_hold);
    let row = |data_setup: Ticks| {
        let value = case.budget().time(data_setup).0;
        row(case, setting, ShmooAxis::DataSetupNs, value, CycleTiming { data_setup, ..safe })
    };
    let rows = (0..SETUP_ROWS).map(|index| row(first + step * index));
    [Step::prepare(setting.enter(case))].into_iter().chain(rows).collect()
}

/// Stays inside the spec's supply range, and the rig's.
pub fn against_supply(case: &Case, setting: Setting) -> Vec<Step> {
    let [min, max] = case.supplies().corners();
    if !case.capabilities().adjusts_supply || min == max {
        return Vec::new();
    }
    let row = |supply: Millivolts| {
        let setting = Setting { supply, ..setting };
        [
            Step::prepare(Script::default().power_cycle(supply, &case.pacing)),
            Step::prepare(setting.enter(case)),
            row(case, setting, ShmooAxis::SupplyMv, supply.0.into(), case.pacing.safe),
        ]
    };
    (0..SUPPLY_ROWS)
        .flat_map(|index| row(Millivolts(min.0 + (max.0 - min.0) * index / (SUPPLY_ROWS - 1))))
        .collect()
}
