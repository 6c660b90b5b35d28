//! Illegal units fail on the right check, and on no other.

use lcd_rig_bench::BenchFile;
use lcd_rig_core::fixture::Revision;
use lcd_rig_record::{FindingKind, Outcome, Profile, Record, Subject, Verdict};
use lcd_rig_sim::{Form, Quirk, Unit};
use lcd_rig_specs::{BusWidth, Milliamps, Millivolts, Nanos, Timing};
use lcd_rig_suite::{Job, Unobserved};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;

use crate::common::*;

#[track_caller]
fn assert_fails_only(record: &Record, id: &str) {
    assert_eq!(
        (ids(&record.checks, Outcome::Fail), ids(&record.checks, Outcome::Inconclusive)),
        (vec![id.to_owned()], vec![])
    );
}

fn on_bench(file: &BenchFile, name: &str, json: &str) -> Record {
    let spec = spec(name);
    Job::new(&spec, Profile::Inspect).run(&mut bench_with(&spec, &unit(&spec, json), 1, file).1, &Unobserved)
}

#[rstest]
fn a_timing_fails_alone_from_25_ns_to_5_us_outside_its_limit(#[values(0, 1, 2, 3, 4)] index: usize) {
    let spec = spec(SPECS[index]);
    for timing in
        Timing::MEASURABLE.into_iter().filter(|timing| !spec.timing.get(*timing).source.is_assumed())
    {
        let limit =
            BusWidth::ALL.map(|width| spec.timing.get(timing).limit(width).0).into_iter().fold(0.0, f64::max);
        let test = |(excess, seed): (f64, u64)| {
            let unit = Unit { timing_ns: [(timing, limit + excess)].into(), ..Unit::default() };
            let record = run(&spec, &unit, Profile::Inspect, seed);
            prop_assert_eq!(
                (ids(&record.checks, Outcome::Fail), kinds(&record)),
                (vec![format!("timing.{timing}")], vec![])
            );
            prop_assert!(ids(&record.checks, Outcome::Inconclusive).is_empty());
            for check in record.checks.iter().filter(|check| check.id == Subject::Timing(timing)) {
                prop_assert!(
                    check.measured.is_some_and(|measured| measured.contains(limit + excess)),
                    "{check:?}"
                );
            }
            Ok(())
        };
        // As many in each decade, and both ends.
        let excess = prop_oneof![6 => (0.0..=1.0).prop_map(|share| 25.0 * 200f64.powf(share)), 1 => prop::sample::select(&[25.0, 5000.0][..])];
        let config = Config { rng_seed: RngSeed::Fixed(index as u64 * 8 + timing as u64), ..seeded(8) };
        TestRunner::new(config).run(&(excess, any::<u64>()), test).unwrap();
    }
}

#[rstest]
#[case("acm4004c", r#"{"timing_ns": {"data_setup": 430}}"#, "timing.data_setup")]
#[case("acm1602u", r#"{"timing_ns": {"address_hold": 250}}"#, "timing.address_hold")]
#[case("acm1602u", r#"{"timing_ns": {"read_delay": 750}}"#, "timing.read_delay")]
#[case("lm4857", r#"{"execution_us": {"clear": 150000}}"#, "execution.clear")]
#[case("lm4857", r#"{"execution_us": {"home": 5000000}}"#, "execution.home")]
#[case("lm4857", r#"{"execution_us": {"shift": 115}}"#, "execution.shift")]
#[case("acm1602u", r#"{"execution_us": {"function_set": 3000}}"#, "execution.function_set")]
#[case(
    "acm1602u",
    r#"{"execution_us": {"clear": 2960}, "quirks": ["variable_clear_and_home"]}"#,
    "execution.clear"
)]
#[case("acmmi-1604", r#"{"reset_ms": 46}"#, "power.on_state")]
#[case("acmmi-1604", r#"{"reset_ms": 41.2, "quirks": ["silent_reset"]}"#, "power.on_state")]
#[case("acmmi-1604", r#"{"reset_ms": 50, "quirks": ["no_reset"]}"#, "power.on_state")]
#[case("acm1602u", r#"{"reset_ms": 82}"#, "power.on_state")]
#[case("acm1602u", r#"{"reset_ms": 221}"#, "power.on_state")]
#[case("acm1602u", r#"{"counter_lag_clocks": 8}"#, "bus.settling")]
#[case("acm1602u", r#"{"counter_lag_clocks": 24}"#, "bus.settling")]
#[case("acm1602u", r#"{"counter_lag_clocks": 120}"#, "bus.settling")]
fn a_figure_beyond_its_limit_fails_with_no_fault_named(
    #[case] name: &str,
    #[case] json: &str,
    #[case] id: &str,
) {
    let record = inspect(name, json);
    assert_fails_only(&record, id);
    assert_eq!(kinds(&record), []);
}

#[rstest]
#[case("acm1602u", r#"{"timing_ns": {"read_delay": 650}}"#)]
#[case("lm4857", r#"{"execution_us": {"clear": 4200, "shift": 105}}"#)]
#[case("acm1602u", r#"{"reset_ms": 78}"#)]
#[case("acmmi-1604", r#"{"reset_ms": 40}"#)]
fn a_figure_at_its_limit_or_within_an_assumed_ones_bound_is_marginal(#[case] name: &str, #[case] json: &str) {
    let record = inspect(name, json);
    assert!(record.verdict == Verdict::Pass && !ids(&record.checks, Outcome::Marginal).is_empty());
}

#[rstest]
fn one_slow_form_fails_whatever_the_flag_does(
    #[values(
        None,
        Some(Quirk::BusyFlagLowAtFirst),
        Some(Quirk::BusyFlagHighAtFirst),
        Some(Quirk::BusyFlagRandomAtFirst)
    )]
    quirk: Option<Quirk>,
) {
    let spec = spec("acm1602u");
    for form in Form::ALL {
        let time = if form.instruction().is_long() { 2300.0 } else { 70.0 };
        let unit =
            Unit { form_us: [(form, time)].into(), quirks: quirk.into_iter().collect(), ..Unit::default() };
        let record = run(&spec, &unit, Profile::Inspect, 1);
        assert_fails_only(&record, &format!("execution.{}", form.instruction()));
        let failed = record.checks.iter().find(|check| check.outcome == Outcome::Fail).unwrap();
        assert!(failed.measured.unwrap().contains(time), "{form:?}: {failed:?}");
    }
}

#[test]
fn an_oscillator_that_is_too_slow_only_at_the_low_corner_fails_there() {
    let spec = spec("acm1602u");
    let unit = unit(&spec, r#"{"oscillator_khz": 195, "oscillator_percent_per_volt": 9}"#);
    let record = run(&spec, &unit, Profile::Qualify, 1);
    let failed: Vec<_> = record.checks.iter().filter(|check| check.outcome > Outcome::Marginal).collect();
    assert_eq!(failed.len(), 10);
    assert!(
        failed
            .iter()
            .all(|check| matches!(check.id, Subject::Execution(_))
                && check.supply_mv == Some(Millivolts(4500)))
    );
}

#[rstest]
#[case("lm4857", 110.0, Verdict::Fail)]
#[case("acm1602u", 0.0, Verdict::Inconclusive)]
#[case("acmmi-1604", 0.0, Verdict::Fail)]
fn a_current_that_the_meter_cannot_place_never_passes(
    #[case] name: &str,
    #[case] current: f64,
    #[case] verdict: Verdict,
) {
    let record = inspect(name, &format!(r#"{{"supply_current_ma": {current}}}"#));
    assert_eq!((record.verdict, kinds(&record)), (verdict, vec![]));
}

#[rstest]
#[case(Revision::One, 9.0)]
#[case(Revision::Two, 60.0)]
fn a_current_beyond_the_meters_range_never_passes(#[case] board: Revision, #[case] current: f64) {
    let mut spec = spec("lm4857");
    spec.supply_current.typical = Some(Milliamps(30.0));
    let (unit, file) = (
        Unit { supply_current_ma: Some(current), ..Unit::default() },
        BenchFile { board: Some(board), ..standard() },
    );
    let record =
        Job::new(&spec, Profile::Inspect).run(&mut bench_with(&spec, &unit, 1, &file).1, &Unobserved);
    assert_eq!(ids(&record.checks, Outcome::Inconclusive), ["power.supply_current"]);
}

#[test]
fn a_current_with_no_maximum_fails_above_three_times_the_typical() {
    let mut spec = spec("acm1602u");
    spec.supply_current.max = None;
    let verdict = |milliamps| {
        run(&spec, &Unit { supply_current_ma: Some(milliamps), ..Unit::default() }, Profile::Inspect, 1)
            .verdict
    };
    assert_eq!([3.6, 3.9].map(verdict), [Verdict::Pass, Verdict::Fail]);
}

#[rstest]
fn an_open_vdd_is_named_with_a_meter_or_without(#[values(true, false)] meter: bool) {
    let file = if meter { standard() } else { BenchFile { options: Default::default(), ..standard() } };
    let record = on_bench(&file, "acm1602u", r#"{"faults": [{"kind": "open_vdd"}]}"#);
    assert_fails_only(&record, "power.supply_current");
    assert_eq!(kinds(&record), [FindingKind::OpenVdd]);
    assert_eq!(on_bench(&file, "acm1602u", r#"{"quirks": ["no_pull_ups"]}"#).verdict, Verdict::Pass);
}

#[rstest]
#[case("cgram", [32, 33], 40)]
#[case("ddram", [82, 84], 96)]
#[case("ddram", [0x27, 0x67], 0)]
fn two_couplings_that_cancel_are_both_found(
    #[case] memory: &str,
    #[case] cells: [u8; 2],
    #[case] victim: u8,
) {
    let faults = cells.map(|at| format!(r#"{{"kind": "ram_coupling", "memory": "{memory}", "address": {at}, "bit": 0, "victim": {victim}}}"#));
    let record = inspect("acm1602u", &format!(r#"{{"faults": [{}]}}"#, faults.join(",")));
    assert_fails_only(&record, &format!("memory.{memory}"));
    let found: Vec<_> = record.findings.iter().map(|finding| (finding.address, finding.victim)).collect();
    assert_eq!(found, cells.map(|at| (Some(at), Some(victim))));
}

#[rstest]
fn the_rarest_bad_strobe_that_a_profile_states_is_named(
    #[values(("dropped_strobe", FindingKind::DroppedStrobe), ("added_strobe", FindingKind::AddedStrobe))]
    fault: (&str, FindingKind),
    #[values((Profile::Inspect, 1e-3, 8), (Profile::Qualify, 1e-4, 3))] rate: (Profile, f64, u64),
) {
    let (spec, (profile, probability, seeds)) = (spec("acm1604d"), rate);
    let unit =
        unit(&spec, &format!(r#"{{"faults": [{{"kind": "{}", "probability": {probability}}}]}}"#, fault.0));
    for seed in 0..seeds {
        assert_eq!(kinds(&run(&spec, &unit, profile, seed)), [fault.1], "seed {seed}");
    }
}

#[test]
fn a_rarer_dropped_strobe_is_never_taken_for_another_fault() {
    let spec = spec("acm1602u");
    let unit = unit(&spec, r#"{"faults": [{"kind": "dropped_strobe", "probability": 0.0001}]}"#);
    for seed in 0..24 {
        let record = run(&spec, &unit, Profile::Inspect, seed);
        assert!(kinds(&record).iter().all(|kind| *kind == FindingKind::DroppedStrobe), "seed {seed}");
        assert!(ids(&record.checks, Outcome::Fail).iter().all(|id| id == "bus.strobes"), "seed {seed}");
    }
}

#[rstest]
#[case(r#"{"execution_us": {"display_control": 0.5}}"#)]
#[case(r#"{"faults": [{"kind": "ignored_instruction", "instruction": "display_control"}]}"#)]
#[case(r#"{"execution_us": {"entry_mode": 0.5}, "faults": [{"kind": "ignored_instruction", "instruction": "display_control"}]}"#)]
fn a_display_control_that_takes_no_time_is_left_to_the_glass(#[case] json: &str) {
    let record = inspect("acm1602u", json);
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Inconclusive, vec![]));
    assert_eq!(ids(&record.checks, Outcome::Inconclusive), ["instruction.display_control"]);
}

#[test]
fn a_quick_instruction_that_takes_effect_is_not_ignored() {
    assert_eq!(
        inspect("acm1602u", r#"{"execution_us": {"entry_mode": 0.5, "home": 0.5}}"#).verdict,
        Verdict::Pass
    );
}

#[rstest]
#[case(160.0, Outcome::Marginal, "up to 11 ns kinder")]
#[case(169.0, Outcome::Inconclusive, "does not work at a setting of 159.15 ns")]
fn a_straddling_interval_says_what_was_tried(
    #[case] delay: f64,
    #[case] outcome: Outcome,
    #[case] reason: &str,
) {
    let file = BenchFile { skew: Some(Nanos(13.0)), ..standard() };
    let record = on_bench(&file, "acm4004c", &format!(r#"{{"timing_ns": {{"read_delay": {delay}}}}}"#));
    let check = record.checks.iter().find(|check| check.id == Subject::Timing(Timing::ReadDelay)).unwrap();
    assert!(check.outcome == outcome && check.reason.as_ref().unwrap().contains(reason), "{check:?}");
    assert!(!record.to_json().contains("works at the limit"));
}

/// The 40x4's controllers are polled in turn, so its polls are the coarsest.
#[rstest]
fn a_form_that_is_within_a_poll_of_the_others_still_fails(#[values(230, 250, 275)] khz: u32) {
    let legal = spec("acm4004c").execution.slowest_legal(lcd_rig_specs::Instruction::EntryMode).micros();
    let unit = serde_json::json!({"oscillator_khz": khz, "form_us": {"entry_mode_with_shift": legal + 1.2}});
    assert_eq!(inspect("acm4004c", &unit.to_string()).verdict, Verdict::Fail);
}
