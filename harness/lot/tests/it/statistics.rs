//! What a lot's report makes of its records.

use lcd_rig_lot::{Collector, Comparison, LOT_FORMAT, Lot, LotReport, Severity, plan};
use lcd_rig_record::{Interval, Record, Subject};
use lcd_rig_specs::Timing;

use crate::common::*;

fn report(records: impl IntoIterator<Item = Record>) -> LotReport {
    let plan = plan(500, "1.5".parse().unwrap(), "II".parse().unwrap(), Severity::Normal);
    let (name, severity_reason, started) = ("lot".to_owned(), String::new(), jiff::Timestamp::now());
    let mut collector = Collector::new(Lot {
        format: LOT_FORMAT,
        name,
        supplier: None,
        started,
        plan,
        severity_reason,
        spec: spec("acm1604d"),
    });
    for (index, record) in records.into_iter().enumerate() {
        collector.add(&Record {
            serial: Some(format!("S{index}")),
            started: jiff::Timestamp::now(),
            ..record
        });
    }
    collector.finish()
}

fn pulse(nanos: u32) -> Record {
    inspect("acm1604d", &format!(r#"{{"timing_ns": {{"enable_pulse_width": {nanos}}}}}"#))
}

/// Fifty units whose pulse widths spread over three ticks around this one.
fn spread(middle: u32) -> Vec<Record> {
    let models = [middle - 5, middle, middle + 5].map(pulse);
    [0, 1, 1, 2].into_iter().cycle().take(50).map(|model| models[model].clone()).collect()
}

#[test]
fn a_unit_that_passes_far_from_the_rest_is_an_outlier() {
    let mut records = spread(150);
    assert_eq!(report(records.clone()).outlier_serials(), [""; 0]);
    (records[7], records[9]) = (pulse(205), pulse(260));
    let report = report(records);
    assert_eq!((report.outlier_serials(), report.count.defective), (vec!["S7"], 1));
    assert_eq!(report.causes(), [("timing.enable_pulse_width", 1)]);
}

#[test]
fn one_tick_is_no_outlier_even_in_a_lot_with_no_spread() {
    let mut records = vec![pulse(150); 50];
    records[3] = pulse(155);
    assert_eq!(report(records).outlier_serials(), [""; 0]);
}

#[test]
fn a_shift_between_two_lots_is_flagged() {
    let comparison = Comparison::new(&report(spread(160)), report(spread(150)));
    assert_eq!(
        comparison.shifts.iter().map(|shift| shift.id).collect::<Vec<_>>(),
        [Subject::Timing(Timing::EnablePulseWidth)]
    );
    assert!(
        !comparison.controller_substituted
            && comparison.sentences()[0].contains("Enable pulse width from 147.4 to 157.4 ns"),
        "{:?}",
        comparison.sentences()
    );
}

#[test]
fn a_failed_unit_hides_no_shift_and_no_outlier() {
    let mut records = spread(115);
    let earlier = report(spread(200));
    (records[7], records[9]) = (pulse(190), pulse(4000));
    let report = report(records);
    let comparison = Comparison::new(&report, earlier);
    assert_eq!(
        (report.outlier_serials(), comparison.shifts.len(), comparison.left_out),
        (vec!["S7"], 1, [1, 0])
    );
    assert!(
        report
            .parameters
            .iter()
            .all(|parameter| parameter.values.len() + parameter.left_out == 50 && parameter.left_out >= 1)
    );
}

#[test]
fn an_open_interval_is_no_value() {
    let mut records = spread(150);
    let id = Subject::Timing(Timing::EnablePulseWidth);
    for check in records[..10].iter_mut().flat_map(|record| &mut record.checks).filter(|check| check.id == id)
    {
        check.measured = Some(Interval { low: None, high: Some(5.0) });
    }
    let report = report(records);
    let parameter = report.parameters.iter().find(|parameter| parameter.id == id).unwrap();
    assert_eq!((parameter.values.len(), parameter.left_out, report.outlier_serials().len()), (40, 10, 0));
    assert!(parameter.ppk().unwrap() > 5.0);
}

#[test]
fn a_trait_that_an_earlier_version_did_not_probe_is_no_difference() {
    let new = inspect("acm1604d", "{}");
    let mut old = new.clone();
    old.fingerprints[0].traits.remove("pull_ups").unwrap();
    assert_eq!(report([old.clone(), old.clone(), new.clone()]).odd_fingerprints(), []);
    assert!(!Comparison::new(&report(vec![new; 5]), report(vec![old; 5])).controller_substituted);
}

#[test]
fn a_substituted_controller_is_flagged_between_lots_and_within_one() {
    let usual = inspect("acm1604d", "{}");
    for json in [r#"{"quirks": ["cgram_five_bits"]}"#, r#"{"oscillator_khz": 540}"#] {
        let other = inspect("acm1604d", json);
        assert!(
            Comparison::new(&report(vec![other.clone(); 5]), report(vec![usual.clone(); 5]))
                .controller_substituted,
            "{json}"
        );
        let mixed = report([usual.clone(), other, usual.clone()]);
        assert_eq!(
            mixed.odd_fingerprints().iter().map(|(serial, _)| *serial).collect::<Vec<_>>(),
            ["S1"],
            "{json}"
        );
    }
}

/// Every time of each unit is drawn afresh, from one bell-shaped distribution, to the rig's resolution.
#[test]
fn lots_from_one_distribution_are_not_flagged() {
    let (model, mut state) = (inspect("acm1604d", "{}"), 1u64);
    let mut normal = || {
        let uniform = |_| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 40) as f64 / f64::from(1 << 24) - 0.5
        };
        (0..12).map(uniform).sum::<f64>()
    };
    let mut draw = |_| {
        let mut record = model.clone();
        for check in &mut record.checks {
            let (step, steps) =
                (if matches!(check.id, Subject::Timing(_)) { 5.0 } else { 0.4 }, (normal() * 0.8).round());
            let moved = |end: Option<f64>| Some(end? + step * steps);
            check.measured =
                check.measured.map(|Interval { low, high }| Interval { low: moved(low), high: moved(high) });
        }
        record
    };
    for size in [5, 20, 50].repeat(20) {
        let (now, earlier) = (report((0..size).map(&mut draw)), report((0..size).map(&mut draw)));
        let comparison = Comparison::new(&now, earlier);
        assert!(comparison.sentences()[0].starts_with("It is consistent"), "{:?}", comparison.sentences());
    }
}
