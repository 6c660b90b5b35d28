//! Whether a module works, with no datasheet to judge it by: [`Profile::Check`](lcd_rig_record::Profile).
//!
//! It is an inspection in which every figure is taken as assumed. So a time fails only where no driver
//! for the family would work with it, and the record holds no limit.

mod ruler;

use lcd_rig_bench::Capabilities;
use lcd_rig_record::{Outcome, Record, rules};
use lcd_rig_specs::{Source, Spec, Volts};
pub use ruler::{Ruler, Seen};
use serde_json::{Value, json};

use crate::rig::{Halt, Rig};
use crate::second_enable;

const NOT_JUDGED: &str = "A check judges nothing by a datasheet.";
/// The least at which the HD44780U's datasheet has it work (p48).
const LEAST_SUPPLY: Volts = Volts(2.7);

fn assume_every_source(value: &mut Value) {
    match value {
        Value::Object(map) => map.iter_mut().for_each(|(key, value)| match key.as_str() {
            "source" => *value = json!(Source::Assumed(NOT_JUDGED.to_owned())),
            _ => assume_every_source(value),
        }),
        Value::Array(items) => items.iter_mut().for_each(assume_every_source),
        _ => {}
    }
}

/// The spec by which this bench checks such a module. One that is rated for more than the bench's
/// fixed supply is run below its range.
pub(crate) fn relaxed(module: &Spec, bench: Capabilities) -> Spec {
    let mut value = json!(module);
    assume_every_source(&mut value);
    let assumed: Spec = serde_json::from_str(&value.to_string()).expect("a spec reads what it wrote");
    let mut spec = Spec { geometry: module.geometry.clone(), errata: Vec::new(), ..assumed };
    if let Some(backlight) = &mut spec.backlight {
        backlight.optional = true;
    }
    if !bench.adjusts_supply && bench.supply.reach.max < spec.supply.nominal {
        (spec.supply.min, spec.supply.nominal) = (LEAST_SUPPLY, bench.supply.fixed);
    }
    spec
}

/// As [`relaxed`], with the controllers that answer if the module is not known, and how asking them ended.
pub(crate) fn spec_for(rig: &mut Rig, module: &Spec) -> (Spec, Result<(), Halt>) {
    let capabilities = rig.bench.info().capabilities();
    let spec = relaxed(module, capabilities);
    match module.size_is_unknown().then(|| second_enable::shows_life(rig, &spec)) {
        Some(Ok(true)) => (relaxed(&Spec::unknown(2), capabilities), Ok(())),
        Some(Err(halt)) => (spec, Err(halt)),
        Some(Ok(false)) | None => (spec, Ok(())),
    }
}

/// Takes out all that would read as a judgement by a datasheet.
pub(crate) fn drop_limits(record: &mut Record) {
    for check in record.checks.iter_mut().filter(|check| check.limit.is_some()) {
        check.limit = None;
        match check.outcome {
            Outcome::Marginal => (check.outcome, check.reason) = (Outcome::Pass, None),
            Outcome::Fail | Outcome::Inconclusive => {
                check.reason = check
                    .reason
                    .take()
                    .map(|reason| reason.replace(rules::ONLY_ASSUMED, "").replace(rules::AND_ASSUMED, ""))
            }
            Outcome::Pass | Outcome::NotTested => {}
        }
    }
    for check in record.checks.iter_mut().filter(|check| check.outcome == Outcome::Marginal) {
        check.outcome = Outcome::Pass;
    }
    ruler::add_unseen_glass(record);
}
