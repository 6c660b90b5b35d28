//! From a record's checks to its verdict.

use Outcome::*;
use rstest::rstest;

use super::*;

fn check(id: Function, outcome: Outcome) -> Check {
    Check { outcome, ..Check::new(id.into(), Scope::default()) }
}

fn record(outcome: Outcome) -> Record {
    let spec = lcd_rig_specs::load("acm1602u").unwrap();
    let fields = serde_json::json!({
        "format": 1, "spec": "acm1602u", "simulated": true, "verdict": "pass", "profile": "inspect", "strict": false,
        "checks": [check(Function::ReadBack, outcome)], "findings": [], "fingerprints": [], "bad_cells": [], "shmoos": [], "visual": [],
        "cost": Cost::default(), "started": Timestamp::UNIX_EPOCH, "finished": Timestamp::UNIX_EPOCH,
        "versions": {"lcd_rig": "0.1.0", "protocol": 1}, "spec_used": spec,
        "bench": {"kind": "sim", "current_sense": true, "adjustable_supply": true, "skew_ns": 4.0, "loop_delay_ns": {}},
    });
    serde_json::from_value(fields).unwrap()
}

fn answer(as_expected: bool) -> Vec<Sighting> {
    vec![Sighting { pattern: "solid".into(), as_expected }]
}

#[rstest]
#[case(&[], "inconclusive")]
#[case(&[NotTested], "inconclusive")]
#[case(&[NotTested, Pass], "pass")]
#[case(&[Marginal, Pass], "pass")]
#[case(&[Pass, Inconclusive], "inconclusive")]
#[case(&[Inconclusive, Fail, Pass], "fail")]
fn the_worst_outcome_gives_the_verdict(#[case] outcomes: &[Outcome], #[case] name: &str) {
    let verdict = Verdict::of(outcomes.iter().copied());
    assert_eq!(
        (verdict.name(), verdict.headline(), verdict.is_result()),
        (name, &*name.to_uppercase(), true)
    );
}

#[rstest]
#[case(Pass, true, true, Verdict::Pass)]
#[case(Pass, false, false, Verdict::Fail)]
#[case(Marginal, false, true, Verdict::Pass)]
#[case(Marginal, true, true, Verdict::Fail)]
fn strictness_and_the_operator_can_fail_a_unit(
    #[case] outcome: Outcome,
    #[case] strict: bool,
    #[case] as_expected: bool,
    #[case] verdict: Verdict,
) {
    let mut record = Record { strict, ..record(outcome) };
    record.see(answer(as_expected));
    assert_eq!(record.verdict, verdict);
}

#[test]
fn a_run_that_ends_early_has_no_result() {
    let mut record = record(Pass);
    record.end_early(Verdict::Aborted, "Ctrl-C".into());
    assert!(!record.verdict.is_result() && record.error.is_some() && !record.socket_was_empty());
    record.findings.push(Finding::new(FindingKind::Absent, String::new()));
    assert!(record.socket_was_empty());
}

#[rstest]
#[case(record(Pass), false)]
#[case(Record { visual: answer(true), ..record(Pass) }, true)]
#[case(Record { checks: vec![check(Function::GlassDots, Pass)], ..record(Pass) }, true)]
#[case(Record { checks: vec![check(Function::GlassDots, Inconclusive)], ..record(Pass) }, false)]
fn the_glass_was_seen_if_every_dot_was_judged(#[case] record: Record, #[case] expected: bool) {
    assert_eq!(record.glass_was_seen(), expected);
}

#[rstest]
#[case(record(Pass), None)]
#[case(Record { verdict: Verdict::Fail, ..record(Fail) }, None)]
#[case(record(Fail), Some("the checks are not"))]
#[case(Record { findings: vec![Finding::new(FindingKind::Absent, String::new())], ..record(Pass) }, Some("the checks are not"))]
#[case(Record { simulated: false, ..record(Pass) }, Some("does not agree with the bench"))]
#[case(Record { format: RECORD_FORMAT + 1, ..record(Pass) }, Some("newer"))]
fn a_file_is_refused_if_it_claims_too_much(#[case] record: Record, #[case] problem: Option<&str>) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, record.to_json()).unwrap();
    match (Record::load(file.path()), problem) {
        (Err(error), Some(words)) => assert!(error.to_string().contains(words), "{error}"),
        (loaded, problem) => assert_eq!((loaded.unwrap(), problem), (record, None)),
    }
}

#[test]
fn only_a_probe_needs_no_notice() {
    assert_eq!(simulation_notice("probe"), None);
    for (kind, words) in [("emu", "emulated RP2040"), ("sim", "are models"), ("other", "are models")] {
        assert!(simulation_notice(kind).is_some_and(|notice| notice.contains(words)));
    }
}

#[test]
fn later_work_adds_to_the_cost() {
    let cost = |n: u32| Cost {
        bench_ms: f64::from(n),
        module_ms: f64::from(2 * n),
        rig_ms: f64::from(3 * n),
        exchanges: u64::from(4 * n),
        link_bytes: u64::from(5 * n),
        bus_operations: u64::from(6 * n),
    };
    let mut record = Record { cost: cost(3), ..record(Pass) };
    record.add_cost(cost(4));
    assert!(record.cost == cost(7) && record.finished > record.started);
}

fn measured(outcome: Outcome, low: Option<f64>, high: Option<f64>) -> Check {
    let limit = Limit { at_least: Some(100.0), at_most: Some(230.0), ..Limit::default() };
    Check { limit: Some(limit), measured: Some(Interval { low, high }), ..check(Function::ReadBack, outcome) }
}

#[rstest]
#[case(Some(200.0), Some(220.0), Some(10.0))]
#[case(Some(95.0), Some(110.0), Some(-5.0))]
#[case(Some(240.0), None, Some(-10.0))]
#[case(Some(230.0), None, Some(130.0))]
#[case(None, Some(90.0), Some(-10.0))]
#[case(None, Some(100.0), Some(130.0))]
#[case(None, None, None)]
fn the_margin_is_to_the_nearer_limit(
    #[case] low: Option<f64>,
    #[case] high: Option<f64>,
    #[case] margin: Option<f64>,
) {
    assert_eq!(measured(Pass, low, high).margin(), margin);
}

#[test]
fn the_worst_check_has_the_worst_outcome_and_then_the_least_margin() {
    let checks = [(Pass, 229.0), (Fail, 240.0), (Fail, 250.0)]
        .map(|(outcome, at)| measured(outcome, Some(at), Some(at)));
    assert_eq!((worst(&checks), worst(&checks[..2])), (Some(&checks[2]), Some(&checks[1])));
    let groups = grouped(&checks, |check| check.outcome);
    assert_eq!(groups.values().map(Vec::len).collect::<Vec<_>>(), [1, 2]);
}

#[rstest]
#[case(1.2349, 2.0001, "Some(1.234) Some(2.001)")]
#[case(0.1 + 0.7, 0.1 + 0.2, "Some(0.8) Some(0.3)")]
#[case(-0.0, 0.0, "Some(0.0) Some(0.0)")]
fn an_interval_is_rounded_outwards(#[case] low: f64, #[case] high: f64, #[case] expected: &str) {
    let Interval { low, high } = Interval::new(Some(low), Some(high));
    assert_eq!(format!("{low:?} {high:?}"), expected);
}

#[test]
fn an_interval_holds_its_ends() {
    let interval = Interval::new(Some(3.0), Some(8.0));
    assert_eq!([2.9, 3.0, 8.0, 8.1].map(|value| interval.contains(value)), [false, true, true, false]);
    assert_eq!((interval.middle(), interval.width()), (Some(5.5), Some(5.0)));
}

#[test]
fn figures_and_names_are_written_plainly() {
    assert_eq!([number(1.256, 2), number(230.0, 1), number(-0.01, 1)], ["1.26", "230", "0"]);
    assert_eq!(
        format!("{NotTested} {} {}", Profile::Inspect, Profile::Qualify),
        "not tested inspect qualify"
    );
    let units = [MeasureUnit::Microseconds, MeasureUnit::Milliamps, MeasureUnit::Millivolts];
    assert_eq!(units.map(|unit| (unit.symbol(), unit.decimals())), [("µs", 1), ("mA", 2), ("mV", 0)]);
    let scope = Scope {
        controller: Some(Controller::Two),
        bus_width: None,
        supply: Some(lcd_rig_specs::Millivolts(4500)),
    };
    assert_eq!(Check::new(Function::ReadBack.into(), scope).scope().to_string(), "controller 2, 4.5 V");
    let point = SweepPoint { setting: 230.0, passed: 3, failed: 4 };
    assert_eq!(serde_json::to_string(&point).unwrap(), "[230.0,3,4]");
    assert_eq!(serde_json::from_str::<SweepPoint>("[230.0,3,4]").unwrap(), point);
}
