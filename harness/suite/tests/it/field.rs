//! Failures that people have reported on real modules.

use lcd_rig_record::{FindingKind, Outcome, Profile, Record, Verdict};
use lcd_rig_reports::{report_html, summary};
use lcd_rig_sim::Unit;
use lcd_rig_specs::{Controller, Line, Nanos};
use rstest::rstest;

use crate::common::*;

#[test]
fn two_bridged_lines_are_one_finding_with_their_pins() {
    let record =
        inspect("acm4004c", r#"{"faults": [{"kind": "bridge", "lines": ["DB1", "DB2"], "wired": "and"}]}"#);
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec![FindingKind::Bridge]));
    assert_eq!(record.findings[0].lines, [Line::Db1, Line::Db2]);
    assert!(record.findings[0].message.starts_with("DB1 (pin 7) and DB2 (pin 6) are bridged"));
    assert_eq!(ids(&record.checks, Outcome::Fail), ["bus.lines"]);
    assert!(record.checks.iter().all(|check| check.outcome != Outcome::NotTested || check.reason.is_some()));
}

#[test]
fn addresses_that_collapse_are_each_found() {
    let faults: Vec<_> = (0x61..=0x67)
        .map(|address| format!(r#"{{"kind": "address_alias", "address": {address}, "lands_on": "0x60"}}"#))
        .collect();
    let record = inspect("acm4004c", &format!(r#"{{"faults": [{}]}}"#, faults.join(",")));
    let found: Vec<_> = record
        .findings
        .iter()
        .map(|finding| (finding.kind, finding.address.unwrap(), finding.lands_on.unwrap()))
        .collect();
    assert_eq!(
        found,
        Vec::from_iter((0x61..=0x67).map(|address| (FindingKind::AddressAlias, address, 0x60)))
    );
    assert_eq!(
        (record.verdict, ids(&record.checks, Outcome::Fail)),
        (Verdict::Fail, vec!["address_map.ddram".to_owned()])
    );
}

#[test]
fn a_slow_oscillator_is_legal_and_the_report_gives_the_delay() {
    let record = inspect("acm4004c", r#"{"oscillator_khz": 205}"#);
    let marginal = ids(&record.checks, Outcome::Marginal);
    assert!(
        record.verdict == Verdict::Pass
            && marginal.len() == 10
            && marginal.iter().all(|id| id.starts_with("execution."))
    );
    assert!(
        report_html(&record)
            .contains(r#"<td>Shift time</td><td class="figure">40 µs</td><td class="figure">50 µs</td>"#)
    );
    assert_eq!(Record { strict: true, ..record }.judged(), Verdict::Fail);
}

#[test]
fn a_slow_clear_fails_alone() {
    let record = inspect("acm1604d", r#"{"execution_us": {"clear": 4500}}"#);
    assert_eq!(ids(&record.checks, Outcome::Fail), ["execution.clear"]);
    assert_eq!(record.checks.iter().filter(|check| check.outcome > Outcome::Pass).count(), 1);
}

#[test]
fn a_dead_controller_does_not_stop_the_other_being_tested() {
    let (record, healthy) = (
        inspect("acm4004c", r#"{"faults": [{"kind": "dead_controller", "controller": 2}]}"#),
        inspect("acm4004c", "{}"),
    );
    assert_eq!(
        (record.verdict, kinds(&record)),
        (Verdict::Fail, vec![FindingKind::DeadController, FindingKind::OpenLine])
    );
    assert!(record.findings[0].message.starts_with("Controller 2 (rows 3 and 4)"));
    let first = |record: &Record| {
        record
            .checks
            .iter()
            .filter(|check| check.controller == Some(Controller::One))
            .map(|check| (check.id, check.outcome))
            .collect::<Vec<_>>()
    };
    assert_eq!(first(&record), first(&healthy));
}

#[rstest]
fn a_quirk_passes_and_is_reported(#[values("status_low_nibble_first", "cgram_five_bits")] quirk: &str) {
    let record = inspect("acm1602u", &format!(r#"{{"quirks": ["{quirk}"]}}"#));
    assert!(
        record.verdict == Verdict::Pass && record.checks.iter().all(|check| check.outcome <= Outcome::Pass)
    );
    assert!(summary::reasons(&record).concat().contains(quirk));
    assert!(!inspect("acm1602u", "{}").to_json().contains(quirk));
}

/// The instruction outlasts the wait before the first poll, which reads the nibbles in the usual order.
#[rstest]
#[case(120.0, &[])]
#[case(40.0, &["execution.set_ddram_address"])]
fn a_slow_controller_with_its_status_low_nibble_first_is_judged_by_its_time(
    #[case] limit_us: f64,
    #[case] failed: &[&str],
) {
    let mut spec = spec("acm1602u");
    spec.execution.set_ddram_address.value = Nanos::from_micros(limit_us);
    let json = r#"{"quirks": ["status_low_nibble_first"], "execution_us": {"set_ddram_address": 100}}"#;
    let record = run(&spec, &unit(&spec, json), Profile::Inspect, 1);
    assert_eq!(ids(&record.checks, Outcome::Fail), failed);
    assert_eq!(record.verdict == Verdict::Pass, failed.is_empty());
}

#[test]
fn a_slow_bus_is_not_taken_for_a_quirk_of_the_busy_flag() {
    let record = inspect("acm4004c", r#"{"controller_2": {"timing_ns": {"enable_pulse_width": 12000}}}"#);
    assert_eq!(record.verdict, Verdict::Fail);
    assert!(!summary::reasons(&record).concat().contains("quirk"));
}

#[test]
fn one_controllers_times_are_not_called_safe_for_both() {
    let has_advice = |json| report_html(&inspect("acm4004c", json)).contains("For the driver writer");
    assert!(has_advice("{}"));
    assert!(!has_advice(r#"{"faults": [{"kind": "busy_stuck", "controller": 2, "level": 0}]}"#));
}

#[rstest]
#[case("bridged-db1-db2", "acm1602u", Verdict::Fail, &["bus.lines"])]
#[case("addresses-collapse", "acm4004c", Verdict::Fail, &["address_map.ddram"])]
#[case("slow-oscillator", "acm4004c", Verdict::Pass, &[])]
#[case("slow-clear", "acm1604d", Verdict::Fail, &["execution.clear"])]
#[case("dead-lower-half", "acm4004c", Verdict::Fail, &["bus.strobes"])]
#[case("reversed-status", "acm1602u", Verdict::Pass, &[])]
fn the_reference_units_are_qualified_alike(
    #[case] file: &str,
    #[case] name: &str,
    #[case] verdict: Verdict,
    #[case] failed: &[&str],
) {
    let (spec, Some(path)) = (spec(name), reference(&format!("units/{file}.json"))) else { return };
    let record = run(&spec, &Unit::load(&path, &spec).unwrap(), Profile::Qualify, 1);
    assert_eq!(record.verdict, verdict);
    assert_eq!(ids(&record.checks, Outcome::Fail), failed);
}
