//! Every legal controller passes, and is measured rightly.

use lcd_rig_benchmark::campaign::units;
use lcd_rig_benchmark::{in_parallel, simulate};
use lcd_rig_record::{Function, Profile, Record, Subject, Verdict};
use lcd_rig_sim::{Quirk, Unit};
use lcd_rig_specs::Spec;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

/// What is wrong with the record of a legal unit.
fn errors(spec: &Spec, unit: &Unit, record: &Record) -> Vec<String> {
    let mut errors = Vec::new();
    if record.verdict != Verdict::Pass {
        errors.extend(lcd_rig_reports::summary::reasons(record));
    }
    for check in &record.checks {
        let truth = match (check.id, check.controller, check.supply_mv) {
            (Subject::Execution(instruction), Some(c), Some(supply)) => {
                unit.longest_execution(spec, c, instruction, supply)
            }
            (Subject::Function(Function::PowerOnState), ..) => unit.reset(),
            _ => continue,
        };
        if !check.measured.is_some_and(|measured| measured.contains(truth.micros())) {
            errors.push(format!("{truth} is not in {check:?}"));
        }
    }
    errors.into_iter().map(|error| format!("{} {}: {error}", spec.name, serde_json::json!(unit))).collect()
}

fn quirks_shown(record: &Record) -> Vec<Quirk> {
    let values = record.fingerprints[0].traits.values();
    values.filter_map(|value| serde_json::from_value(value.as_str().into()).ok()).collect()
}

#[test]
fn each_quirk_passes_alone_and_shows_in_the_fingerprint() {
    let specs = lcd_rig_benchmark::modules();
    let quirks = Quirk::ALL.map(|quirk| vec![quirk]).into_iter().chain([vec![]]);
    let runs = quirks
        .flat_map(|quirks| [Profile::Inspect, Profile::Qualify].map(|profile| (quirks.clone(), profile)));
    let runs: Vec<_> = runs.zip(specs.iter().cycle()).collect();
    let errors = in_parallel(&runs, |((quirks, profile), spec)| {
        let unit = Unit { quirks: quirks.clone(), ..Unit::default() };
        let record = simulate(spec, &unit, *profile, 1);
        let mut errors = errors(spec, &unit, &record);
        if quirks_shown(&record) != *quirks {
            errors.push(format!("{quirks:?} shows as {:?}", quirks_shown(&record)));
        }
        errors
    });
    assert!(errors.concat().is_empty(), "{}", errors.concat().join("\n"));
}

#[test]
fn random_mixes_pass_and_each_interval_holds_the_true_maximum() {
    let (specs, mut random) = (lcd_rig_benchmark::modules(), Xoshiro256PlusPlus::seed_from_u64(44780));
    let profiles = [Profile::Inspect].repeat(150).into_iter().chain([Profile::Qualify].repeat(10));
    let runs: Vec<_> = (0..)
        .zip(profiles)
        .zip(specs.iter().cycle())
        .map(|(run, spec)| (run, spec, units::healthy(spec, &mut random)))
        .collect();
    let errors = in_parallel(&runs, |((seed, profile), spec, unit)| {
        errors(spec, unit, &simulate(spec, unit, *profile, *seed))
    });
    assert!(errors.concat().is_empty(), "{}", errors.concat().join("\n"));
}
