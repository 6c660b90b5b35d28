use Outcome::*;
use lcd_rig_record::{FindingKind, Function, Limit};
use rstest::rstest;

use super::*;

const ID: Function = Function::ReadBack;
const OTHER_ID: Function = Function::Strobes;
const NOMINAL: Scope =
    Scope { controller: Some(Controller::One), bus_width: None, supply: Some(Millivolts(5000)) };
const LOW: Scope = Scope { supply: Some(Millivolts(4500)), ..NOMINAL };
const HIGH: Scope = Scope { supply: Some(Millivolts(5500)), ..NOMINAL };
const SECOND: Scope = Scope { controller: Some(Controller::Two), ..NOMINAL };

/// The check that the tests change comes last, after others that share its name or its scope.
fn planned() -> Ledger {
    let limit = Some(Limit { at_most: Some(230.0), ..Limit::default() });
    let checks = [(OTHER_ID, NOMINAL), (ID, SECOND), (ID, HIGH), (ID, LOW), (ID, NOMINAL)];
    Ledger::new(checks.map(|(id, scope)| Check { limit, ..Check::new(id.into(), scope) }).to_vec())
}

fn is_it(check: &Check) -> bool {
    check.id == ID.into() && check.scope() == NOMINAL
}

fn measure(ledger: &mut Ledger, value: f64) {
    let terms = Allowance { works_at_setting: false, bound: 900.0 };
    if let Some(check) = ledger.measure(ID.into(), NOMINAL, Interval::new(Some(value), Some(value)), terms) {
        add_note(check, "noted");
    }
}

/// Each letter is one thing that happens to the check.
#[rstest]
#[case("", Inconclusive, "the run gave no answer to this check")]
#[case("p", Pass, "")]
#[case("f", Fail, "wrong")]
#[case("pf", Pass, "")]
#[case("pF", Fail, "later")]
#[case("sp", NotTested, "skipped")]
#[case("r", NotTested, "the rest")]
#[case("pr", Pass, "")]
#[case("pd", Inconclusive, "doubted")]
#[case("fd", Fail, "wrong")]
#[case("m", Pass, "noted")]
#[case("M", Fail, "the whole interval is outside the limit; noted")]
#[case("fm", Fail, "wrong")]
#[case("Mv", NotTested, "void")]
fn the_first_judgement_stands_unless_it_is_overruled(
    #[case] story: &str,
    #[case] outcome: Outcome,
    #[case] reason: &str,
) {
    let mut ledger = planned();
    for event in story.chars() {
        match event {
            'p' => ledger.settle(ID, NOMINAL, None),
            'f' => ledger.settle(ID, NOMINAL, Some("wrong".into())),
            'F' => ledger.fail(ID, NOMINAL, "later".into()),
            's' => ledger.excuse(ID, NOMINAL, "skipped"),
            'r' => ledger.excuse_rest(is_it, "the rest"),
            'd' => ledger.doubt(ID, NOMINAL, "doubted"),
            'm' => measure(&mut ledger, 200.0),
            'M' => measure(&mut ledger, 300.0),
            _ => ledger.void(is_it, "void"),
        }
    }
    assert!(ledger.checks()[..4].iter().all(is_open) && ledger.get(ID, NOMINAL) == Some(&ledger.checks()[4]));
    let check = ledger.close().0.remove(4);
    assert_eq!((check.outcome, check.reason.as_deref().unwrap_or_default()), (outcome, reason));
}

#[test]
fn the_worst_is_of_one_controllers_chosen_checks() {
    let mut ledger = planned();
    for (id, scope, outcome) in
        [(ID, NOMINAL, Pass), (ID, LOW, Marginal), (OTHER_ID, NOMINAL, Inconclusive), (ID, SECOND, Fail)]
    {
        ledger.set(id, scope, outcome, None);
    }
    assert_eq!(ledger.worst(Controller::One, |check| check.id == ID.into()), Marginal);
}

fn finding(kind: FindingKind) -> Finding {
    Finding::new(kind, String::new())
}

#[test]
fn alternatives_share_a_number() {
    let mut ledger = planned();
    ledger.find([FindingKind::DeadController, FindingKind::OpenLine].map(finding));
    ledger.find([finding(FindingKind::Absent)]);
    ledger.find([finding(FindingKind::StuckLine)]);
    ledger.withdraw_findings(|finding| finding.kind == FindingKind::Absent);
    assert_eq!(ledger.close().1.iter().map(|finding| finding.cause).collect::<Vec<_>>(), [1, 1, 3]);
}

/// The outcomes are at the nominal, the low and the high supply. Only the low one is being judged.
#[rstest]
#[case(true, [Marginal, Fail, Pass], [Marginal, Marginal, Pass])]
#[case(true, [Pass, Inconclusive, Fail], [Pass, Marginal, Fail])]
#[case(true, [Inconclusive, Fail, Pass], [Inconclusive, Fail, Pass])]
#[case(true, [Pass, Marginal, Pass], [Pass, Marginal, Pass])]
#[case(true, [Pass, Pass, Pass], [Pass, Pass, Pass])]
#[case(false, [Pass, Fail, Pass], [Pass, Fail, Pass])]
fn a_failure_only_at_an_assumed_supply_is_marginal(
    #[case] is_assumed: bool,
    #[case] before: [Outcome; 3],
    #[case] after: [Outcome; 3],
) {
    let (mut ledger, scopes) = (planned(), [NOMINAL, LOW, HIGH]);
    let spec = lcd_rig_specs::load(if is_assumed { "hd44780-16x2" } else { "wh1602b" }).unwrap();
    scopes.into_iter().zip(before).for_each(|(scope, outcome)| ledger.set(ID, scope, outcome, None));
    ledger.find([finding(FindingKind::StuckLine)]);
    ledger.forgive_assumed_supply(&spec, Millivolts(5000), Millivolts(4500));
    assert_eq!(scopes.map(|scope| ledger.get(ID, scope).unwrap().outcome), after);
    assert_eq!(ledger.get(ID, LOW).unwrap().reason.is_some(), before != after);
    assert_eq!(ledger.findings.is_empty(), !after.contains(&Fail));
}
