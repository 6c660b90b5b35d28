//! A lot's count, and each unit's history, from records and notes.

use jiff::Timestamp;
use lcd_rig_bench::{BenchError, BenchFile, BenchKind};
use lcd_rig_record::{
    Check, Finding, FindingKind, Function, GlassRecord, LotMark, Outcome, Profile, Retest, Scope, Sighting,
};
use rstest::rstest;

use super::*;
use crate::count::Disposition;
use crate::plan::tests::plan;

fn time(second: i64) -> Timestamp {
    Timestamp::from_second(second).unwrap()
}

/// With one check, which has this outcome.
fn record(serial: &str, second: i64, verdict: Verdict, outcome: Outcome) -> Record {
    let spec = lcd_rig_specs::load("acm1602u").unwrap();
    let blank = lcd_rig_suite::Job::new(&spec, Profile::Inspect)
        .unopened(&BenchFile::standard(BenchKind::Sim), BenchError::NoProbe);
    let checks = vec![Check { outcome, ..Check::new(Function::ReadBack.into(), Scope::default()) }];
    Record {
        serial: Some(serial.into()),
        started: time(second),
        finished: time(second),
        verdict,
        checks,
        ..blank
    }
}

/// What happens to one serial, a second apart:
///
/// - results: `p`ass, `f`ail, `i`nconclusive, and `P` for a pass that sets all earlier failures aside;
/// - no result: `e`mpty socket, `b`roke off after answering, `n`o bench, and a `s`can that was cut off;
/// - the camera found `g`lass with no dots, or `G`lass with some unseen;
/// - the operator says `d`ead, `v`oid, `m`inor or `c`lean.
fn tell(tally: &mut Tally, serial: &str, from: i64, story: &str) {
    for (second, letter) in (from..).zip(story.chars()) {
        let (made, earlier) =
            (|verdict, outcome| record(serial, second, verdict, outcome), (from..second).map(time));
        let glass = |dot_map| Record {
            glass: Some(GlassRecord { dot_map, ..GlassRecord::default() }),
            ..made(Verdict::Inconclusive, Outcome::Pass)
        };
        let happened = match letter {
            'p' => Ok(made(Verdict::Pass, Outcome::Pass)),
            'f' => Ok(made(Verdict::Fail, Outcome::Fail)),
            'i' => Ok(made(Verdict::Inconclusive, Outcome::Inconclusive)),
            'P' => Ok(Record {
                retest: Some(Retest { reason: "reseated".into(), sets_aside: earlier.collect() }),
                ..made(Verdict::Pass, Outcome::Pass)
            }),
            'e' => Ok(Record {
                findings: vec![Finding::new(FindingKind::Absent, String::new())],
                ..made(Verdict::Error, Outcome::NotTested)
            }),
            'b' => Ok(made(Verdict::Error, Outcome::Pass)),
            'n' => Ok(made(Verdict::Error, Outcome::NotTested)),
            'g' => Ok(glass(Vec::new())),
            'G' => Ok(glass(vec!["?".into()])),
            's' => Err(Statement::Scan),
            'd' => Err(Statement::Dead),
            'v' => Err(Statement::Void { attempts: earlier.collect(), reason: "misread".into() }),
            'm' => Err(Statement::Minor { defect: format!("scratch {second}") }),
            _ => Err(Statement::Clean { reason: "dust".into() }),
        };
        match happened {
            Ok(record) => tally.add_record(&record),
            Err(says) => tally.add_note(&note(serial, second, says)),
        }
    }
}

fn note(serial: &str, second: i64, says: Statement) -> Note {
    let lot = LotMark { name: "L".into(), seal: String::new() };
    Note { format: 1, lot, written: time(second), simulated: true, serial: serial.into(), says, by: None }
}

/// The serials are U0, U1 and so on, ten seconds apart.
fn tally(stories: &str) -> Tally {
    let mut tally = Tally::default();
    for (index, story) in (0..).zip(stories.split(' ')) {
        tell(&mut tally, &format!("U{index}"), 100 + 10 * index, story);
    }
    tally
}

fn unit(story: &str) -> UnitHistory {
    tally(story).unit("U0").unwrap().clone()
}

#[rstest]
#[case("p p p", Disposition::Accept)]
#[case("p p", Disposition::Incomplete)]
#[case("p p p s", Disposition::Incomplete)]
#[case("p p p e", Disposition::Incomplete)]
#[case("p p p ev", Disposition::Accept)]
#[case("p p p eve", Disposition::Incomplete)]
#[case("p p ed", Disposition::Reject)]
#[case("p p fv", Disposition::Reject)]
#[case("p p fp", Disposition::Reject)]
#[case("p p fP", Disposition::Accept)]
#[case("pm pm p", Disposition::Reject)]
#[case("pm pmc p", Disposition::Accept)]
#[case("pm p p", Disposition::Accept)]
fn a_lot_of_three_takes_no_defect_and_one_blemish(#[case] stories: &str, #[case] expected: Disposition) {
    let (tally, plan) = (Tally { minor_plan: Some(plan(50, 3, 1, 2)), ..tally(stories) }, plan(50, 3, 0, 1));
    assert_eq!(tally.count(&plan, 0).decide(&plan).0, expected);
}

#[rstest]
#[case("e", true, false, true)]
#[case("ev", false, true, true)]
#[case("pv", false, false, false)]
#[case("s", true, false, true)]
#[case("n", true, false, true)]
#[case("b", true, false, false)]
#[case("be", true, false, true)]
#[case("eb", true, false, false)]
#[case("pe", false, false, true)]
#[case("ep", false, false, false)]
#[case("i", false, false, false)]
#[case("G", false, false, false)]
#[case("pgn", false, false, false)]
fn what_may_be_said_of_a_unit(
    #[case] story: &str,
    #[case] is_unresolved: bool,
    #[case] is_voided: bool,
    #[case] may_be_dead: bool,
) {
    let unit = unit(story);
    assert_eq!(
        (unit.is_unresolved(), unit.is_voided(), unit.may_be_dead()),
        (is_unresolved, is_voided, may_be_dead)
    );
}

/// The camera looks after the bus has answered, so the silence of the glass is the later.
#[rstest]
#[case(Verdict::Inconclusive, true)]
#[case(Verdict::Pass, false)]
fn a_glass_that_shows_the_camera_nothing_may_be_dead(#[case] verdict: Verdict, #[case] expected: bool) {
    let mut unit = UnitHistory::default();
    let glass = Some(GlassRecord::default());
    unit.add_record(&Record { glass, finished: time(2), ..record("U0", 1, verdict, Outcome::Pass) });
    assert_eq!(unit.may_be_dead(), expected);
}

#[test]
fn a_unit_keeps_the_place_of_its_first_scan_and_a_copied_record_counts_once() {
    let mut tally = tally("evp p");
    tell(&mut tally, "U1", 110, "p");
    tell(&mut tally, "A", 105, "p");
    let ranked: Vec<_> =
        tally.ranked().into_iter().map(|(serial, standing)| (serial, standing.since)).collect();
    assert_eq!(ranked, [("U0", time(100)), ("A", time(105)), ("U1", time(110))]);
    assert_eq!(tally.unit("U1").unwrap().attempts().len(), 1);
}

#[test]
fn only_the_minor_defects_since_the_last_withdrawal_stand() {
    assert_eq!(unit("pmcmm").minor_defects(), ["scratch 103", "scratch 104"]);
    assert_eq!(tally("pcm").minor_defects_of("U0"), ["scratch 102"]);
}

#[rstest]
#[case("s", false)]
#[case("sp", true)]
#[case("sv", true)]
#[case("sm", true)]
fn a_forgotten_scan_takes_nothing_else_with_it(#[case] story: &str, #[case] stays: bool) {
    let mut tally = tally(story);
    tally.forget("U0", |attempt| attempt.started == time(100));
    assert_eq!(tally.unit("U0").is_some(), stays);
    assert_eq!(tally.unresolved().count(), 0);
}

#[rstest]
#[case("fP", true)]
#[case("fp", false)]
#[case("fPf", false)]
#[case("p", false)]
#[case("i", false)]
fn a_unit_is_cleared_only_by_a_retest_with_a_reason(#[case] story: &str, #[case] expected: bool) {
    assert_eq!(unit(story).is_cleared(), expected);
}

/// Another station's earlier units push the failure out of the sample.
#[test]
fn a_noted_rejection_stands_until_its_unit_is_cleared() {
    let (mut tally, whole_lot, plan) = (tally("p f p f"), plan(3, 3, 0, 1), plan(500, 3, 0, 1));
    assert_eq!(tally.new_rejection(&whole_lot), tally.new_rejection(&plan));
    let rejection = tally.new_rejection(&plan).unwrap();
    assert_eq!(rejection, Statement::Rejected { defective: vec!["U1".into()], among: 2 });
    tally.add_note(&note("", 200, rejection));
    assert_eq!(tally.new_rejection(&plan), None);
    (0..9).for_each(|second| tell(&mut tally, &format!("E{second}"), second, "p"));
    assert_eq!(tally.count(&plan, 0).rejection, Some(Share { defective: 1, among: 2 }));
    tally.forget("U1", |_| true);
    tally.forget("U3", |_| true);
    let is_rejected = |plan, unreadable| tally.count(plan, unreadable).rejection.is_some();
    assert_eq!(
        [is_rejected(&whole_lot, 0), is_rejected(&whole_lot, 1), is_rejected(&plan, 1)],
        [true, false, true]
    );
    tell(&mut tally, "U1", 110, "fP");
    assert_eq!(tally.count(&plan, 0).rejection, None);
}

#[test]
fn a_noted_rejection_for_minor_defects_stands_until_they_are_withdrawn() {
    let (minor_plan, plan) = (Some(plan(500, 4, 1, 2)), plan(500, 4, 0, 1));
    let lot = |stories| Tally { minor_plan: minor_plan.clone(), ..tally(stories) };
    assert_eq!(lot("pm p p p").new_minor_rejection(), None);
    let rejection = lot("pm p pm pm").new_minor_rejection().unwrap();
    assert_eq!(rejection, Statement::RejectedMinor { blemished: vec!["U0".into(), "U2".into()], among: 3 });

    let noted = |stories| {
        let mut tally = lot(stories);
        tally.add_note(&note("", 200, rejection.clone()));
        let MinorCount { found, rejects, .. } = tally.count(&plan, 0).minor.unwrap();
        (found, rejects, tally.new_minor_rejection().is_some(), tally.missing_files(&plan))
    };
    assert_eq!(noted("pm p pm pm"), (3, true, false, None));
    assert_eq!(noted("pmc p pm p"), (1, false, false, None));
    assert_eq!(noted("pmc p pm pm"), (2, true, true, None));
    let missing = "Files are missing for units that rejected it: U0. Restore them.".to_owned();
    assert_eq!(noted("p p pm p"), (2, true, false, Some(missing)));
}

#[rstest]
#[case("p f", false)]
#[case("p p", true)]
#[case("p", true)]
#[case("p fP", false)]
fn a_rejection_names_a_unit_whose_failure_has_gone(#[case] stories: &str, #[case] is_named: bool) {
    let mut tally = tally(stories);
    tally.add_note(&note("", 200, Statement::Rejected { defective: vec!["U1".into()], among: 2 }));
    let missing = tally.missing_files(&plan(3, 3, 0, 1));
    assert_eq!(missing.map(|sentence| sentence.contains(": U1.")), is_named.then_some(true));
}

/// The failure is on one check, or on the operator's look at the glass.
#[rstest]
#[case(Outcome::Fail, false, true, Outcome::Pass, true)]
#[case(Outcome::Fail, false, true, Outcome::NotTested, false)]
#[case(Outcome::Marginal, true, true, Outcome::NotTested, false)]
#[case(Outcome::Marginal, false, true, Outcome::NotTested, true)]
#[case(Outcome::Pass, true, true, Outcome::NotTested, true)]
#[case(Outcome::Pass, false, false, Outcome::Pass, false)]
fn a_retest_speaks_only_to_a_failure_whose_checks_it_repeats(
    #[case] outcome: Outcome,
    #[case] strict: bool,
    #[case] as_expected: bool,
    #[case] retested: Outcome,
    #[case] is_repeated: bool,
) {
    let mut unit = unit("pd");
    let visual = vec![Sighting { pattern: "solid".into(), as_expected }];
    unit.add_record(&Record { strict, visual: visual.clone(), ..record("U0", 102, Verdict::Fail, outcome) });
    let (both, only_the_death) = (vec![time(101), time(102)], vec![time(101)]);
    let mut retest = record("U0", 103, Verdict::Pass, retested);
    retest
        .checks
        .push(Check { outcome: Outcome::Pass, ..Check::new(Function::FourBits.into(), Scope::default()) });
    assert_eq!(&unit.failures_retried_by(&retest), if is_repeated { &both } else { &only_the_death });
    assert_eq!(
        unit.failures_retried_by(&Record { visual, ..record("U0", 103, Verdict::Pass, Outcome::Pass) }),
        both
    );
    assert_eq!(unit.failures_retried_by(&Record { verdict: Verdict::Fail, ..retest }), both);
}

#[rstest]
#[case(0, None)]
#[case(2, Some("no result: S0, S1. "))]
#[case(20, Some("S18, S19. "))]
#[case(23, Some("S19 and 3 more. "))]
fn the_reasons_name_what_holds_the_lot(#[case] units: usize, #[case] named: Option<&str>) {
    let serials: Vec<_> = (0..units).map(|index| format!("S{index}")).collect();
    let reasons = first_reasons("why".into(), &["a file".into()], serials.iter().map(String::as_str));
    assert_eq!(reasons[..2], ["why", "a file"]);
    assert_eq!(reasons.get(2).map(|last| last.contains(named.unwrap_or_default())), named.map(|_| true));
}
