//! Random operators on two stations, against [`crate::rules`].

use std::cell::RefCell;

use lcd_rig_lot::{Disposition, LotFolder, Plan, Severity, plan};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::desk::{self, Desk, Fate};
use crate::rules::{Fact, Known};

#[derive(Clone, Debug)]
enum Act {
    /// A label, which a scanner may frame, with what comes of its test.
    Scan {
        label: u8,
        framed: bool,
        fate: Fate,
    },
    /// A label in lower case, or a word. If it is doubted, the operator may confirm it.
    Twin {
        label: u8,
        confirms: bool,
        fate: Fate,
    },
    Word(&'static str),
    Reason,
    /// These choose among the units that the station knows of, by their order.
    Rescan {
        choice: usize,
        with_reason: bool,
        fate: Fate,
    },
    Dead(usize),
    Void(usize),
    CopyToTheOther,
}

fn act() -> impl Strategy<Value = Act> {
    use Fate::*;
    let fate = || prop_oneof![24 => Just(Pass), 5 => Just(Fail), 2 => Just(Inconclusive), 3 => Just(EmptySocket), 1 => Just(BenchError), 2 => Just(Killed)];
    prop_oneof![
        12 => (0..16u8, any::<bool>(), fate()).prop_map(|(label, framed, fate)| Act::Scan { label, framed, fate }),
        2 => (0..16u8, any::<bool>(), fate()).prop_map(|(label, confirms, fate)| Act::Twin { label, confirms, fate }),
        1 => proptest::sample::select(&["y", "q", "quit", "exit", "dead A1"][..]).prop_map(Act::Word),
        1 => Just(Act::Reason),
        5 => (0..99usize, any::<bool>(), fate()).prop_map(|(choice, with_reason, fate)| Act::Rescan { choice, with_reason, fate }),
        1 => (0..99usize).prop_map(Act::Dead),
        2 => (0..99usize).prop_map(Act::Void),
        2 => Just(Act::CopyToTheOther),
    ]
}

struct Operator<'a> {
    desk: Desk<'a>,
    has_reason: bool,
}

impl Operator<'_> {
    fn scan(&mut self, known: &mut Known, at: usize, (text, unit): (&str, &str), confirms: bool, fate: Fate) {
        let has_reason = std::mem::take(&mut self.has_reason);
        let units = known.units();
        let is_doubted = !units.contains(unit) && units.iter().any(|other| other.eq_ignore_ascii_case(unit));
        self.desk.enter(text, fate);
        if confirms {
            self.desk.enter(":yes", fate);
        }
        if confirms || !is_doubted {
            let failures =
                known.tries(unit).into_iter().filter(|(_, fate)| has_reason && *fate == Fate::Fail);
            known.0.push(Fact::Tried {
                at,
                unit: unit.to_owned(),
                fate,
                excuses: failures.map(|(at, _)| at).collect(),
            });
        }
    }

    fn give_reason(&mut self) {
        self.desk.enter(":reason swarf", Fate::Pass);
        self.has_reason = true;
    }

    fn act(&mut self, known: &mut Known, at: usize, act: &Act) {
        // Mostly one that needs attention.
        let choose = |choice: usize| {
            let mut units = Vec::from_iter(known.units());
            if choice > 20 {
                units.retain(|unit| known.result(unit) != Some(Fate::Pass));
            }
            units.get(choice % units.len().max(1)).map(|unit| (*unit).to_owned())
        };
        match *act {
            Act::Scan { label, framed, fate } => {
                let unit = format!("A{label}");
                self.scan(
                    known,
                    at,
                    (&if framed { format!("]C0{unit}\u{1D}") } else { unit.clone() }, &unit),
                    false,
                    fate,
                );
            }
            Act::Twin { label, confirms, fate } => {
                self.scan(known, at, (&format!("a{label}"), &format!("a{label}")), confirms, fate)
            }
            Act::Word(word) => {
                self.desk.enter(word, Fate::Pass);
                self.has_reason = false;
            }
            Act::Reason => self.give_reason(),
            Act::Rescan { choice, with_reason, fate } => {
                let Some(unit) = choose(choice) else { return };
                if with_reason {
                    self.give_reason();
                }
                self.scan(known, at, (&unit, &unit), false, fate);
            }
            Act::Dead(choice) => {
                let Some(unit) = choose(choice) else { return };
                self.desk.enter(&format!(":dead {unit}"), Fate::Pass);
                if known.may_be_dead(&unit) {
                    known.0.push(Fact::Tried { at, unit, fate: Fate::Fail, excuses: Vec::new() });
                }
            }
            Act::Void(choice) => {
                let Some(unit) = choose(choice) else { return };
                self.desk.enter(&format!(":void {unit} a carton's label"), Fate::Pass);
                if known.result(&unit).is_none() {
                    known.0.push(Fact::Voided {
                        tries: known.tries(&unit).into_iter().map(|(at, _)| at).collect(),
                    });
                }
            }
            Act::CopyToTheOther => {}
        }
    }
}

/// Returns the disposition once the stations' folders are copied together.
fn play(plan: &Plan, share_a_folder: bool, steps: &[(bool, Act)]) -> Result<Disposition, TestCaseError> {
    let work = tempfile::tempdir().unwrap();
    let outs = ["a", if share_a_folder { "a" } else { "b" }].map(|name| work.path().join(name));
    desk::start(&outs[0], plan.clone());
    desk::copy(&outs[0], &outs[1]);
    let mut operators = outs.each_ref().map(|out| Operator { desk: Desk::open(out), has_reason: false });
    let mut known = [Known::default(), Known::default()];
    let last = [(true, Act::CopyToTheOther), (false, Act::CopyToTheOther)];
    for (at, (second, act)) in steps.iter().chain(&last).enumerate() {
        let (here, there) = (usize::from(*second), usize::from(!*second));
        operators[here].act(&mut known[here], at, act);
        prop_assert_eq!(operators[here].desk.conclude(), known[here].look(plan), "at step {}", at);
        if share_a_folder || matches!(act, Act::CopyToTheOther) {
            desk::copy(&outs[here], &outs[there]);
            let news: Vec<_> =
                known[here].0.iter().filter(|fact| !known[there].0.contains(fact)).cloned().collect();
            known[there].0.extend(news);
            prop_assert_eq!(operators[there].desk.conclude(), known[there].look(plan), "after step {}", at);
        }
    }
    let (report, known) = (LotFolder::open(&outs[0], "L").unwrap().report().unwrap(), &mut known[0]);
    let units: Vec<_> =
        report.units.iter().map(|unit| (unit.serial.clone(), unit.verdict.name().to_owned())).collect();
    let expected: Vec<_> = known
        .inspected()
        .into_iter()
        .map(|(unit, fate)| (unit, format!("{fate:?}").to_lowercase()))
        .collect();
    prop_assert_eq!(
        (units, report.unresolved.len(), report.disposition),
        (expected, known.unresolved(), known.look(plan))
    );
    Ok(report.disposition)
}

#[test]
fn no_two_operators_get_a_wrong_disposition() {
    play_games(60);
}

#[test]
#[ignore = "takes a minute: `cargo xtask bench exhaustive` runs it"]
fn nor_do_they_in_many_more_games() {
    play_games(250);
}

fn play_games(cases: u32) {
    // Samples of 5 that reject with 2, of 3 that reject with 1, and of 3 with a gap below 2.
    let plans = [(20, "10", Severity::Normal), (12, "4", Severity::Normal), (40, "6.5", Severity::Reduced)]
        .map(|(size, aql, severity)| plan(size, aql.parse().unwrap(), "II".parse().unwrap(), severity));
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(44780),
        failure_persistence: None,
        max_shrink_iters: 300,
        ..Config::default()
    };
    let ends = RefCell::new([0; 3]);
    let games = (0..plans.len(), any::<bool>(), proptest::collection::vec((any::<bool>(), act()), 5..40));
    let played = TestRunner::new(config).run(&games, |(plan, shared, steps)| {
        ends.borrow_mut()[play(&plans[plan], shared, &steps)? as usize] += 1;
        Ok(())
    });
    played.unwrap();
    assert!(
        ends.borrow().iter().all(|games| *games >= cases / 10),
        "each disposition must be met often: {ends:?}"
    );
}

#[test]
fn a_rejection_outlasts_another_stations_earlier_units() {
    let work = tempfile::tempdir().unwrap();
    let [a, b] = ["a", "b"].map(|name| work.path().join(name));
    desk::start(&a, plan(20, "10".parse().unwrap(), "II".parse().unwrap(), Severity::Normal));
    desk::copy(&a, &b);
    let (mut first, mut second) = (Desk::open(&a), Desk::open(&b));
    (0..10).for_each(|_| first.enter(":next", Fate::Pass));
    (0..2).for_each(|_| second.enter(":next", Fate::Fail));
    assert_eq!([first.conclude(), second.conclude()], [Disposition::Accept, Disposition::Reject]);
    desk::copy(&b, &a);
    let report = LotFolder::open(&a, "L").unwrap().report().unwrap();
    assert_eq!((report.count.inspected, report.disposition), (12, Disposition::Reject));
}
