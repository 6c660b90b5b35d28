//! A record in a few sentences.

use lcd_rig_record::{Check, Finding, Outcome, Profile, Record, Subject, Verdict, grouped, worst};
use lcd_rig_specs::Spec;
use lcd_rig_specs::input::printable;

pub use crate::released::summary::*;
use crate::table::Row;

/// The module and its serial, as in "acm4004c A17".
pub fn subject(record: &Record) -> String {
    printable(
        &[Some(&record.spec), record.serial.as_ref()]
            .into_iter()
            .flatten()
            .cloned()
            .collect::<Vec<_>>()
            .join(" "),
    )
}

pub fn count(checks: &[Check], outcome: Outcome) -> usize {
    checks.iter().filter(|check| check.outcome == outcome).count()
}

/// How many checks had each outcome, as in "120 pass, 4 not tested".
pub fn tally(checks: &[Check]) -> String {
    let outcomes =
        [Outcome::Fail, Outcome::Inconclusive, Outcome::Marginal, Outcome::Pass, Outcome::NotTested];
    let counts =
        outcomes.into_iter().map(|outcome| (count(checks, outcome), outcome)).filter(|(count, _)| *count > 0);
    counts.map(|(count, outcome)| format!("{count} {outcome}")).collect::<Vec<_>>().join(", ")
}

/// One sentence for each cause. Alternatives that the bus cannot tell apart share one.
pub fn causes(record: &Record) -> Vec<String> {
    sentences_of(&record.findings)
}

/// Why photographs that were judged on their own have their verdict.
pub fn of_the_glass(findings: &[Finding], checks: &[Check]) -> Vec<String> {
    let reasons = [sentences_of(findings), check_reasons(checks, true)].concat();
    if reasons.is_empty() { vec!["Every dot follows every pattern.".to_owned()] } else { reasons }
}

fn sentences_of(findings: &[Finding]) -> Vec<String> {
    let causes = findings.chunk_by(|a, b| a.cause == b.cause);
    causes
        .map(|alternatives| {
            alternatives.iter().map(|finding| printable(&finding.message)).collect::<Vec<_>>().join(" Or: ")
        })
        .collect()
}

/// Why the verdict is what it is, worst first.
pub fn reasons(record: &Record) -> Vec<String> {
    if let Some(error) = &record.error {
        return vec![printable(error), "Nothing is known about the module.".to_owned()];
    }
    let mut reasons = causes(record);
    let unseen = record.visual.iter().filter(|answer| !answer.as_expected);
    reasons
        .extend(unseen.map(|answer| {
            format!("The glass did not show \"{}\" as it should.", printable(&answer.pattern))
        }));
    let is_slow = |check: &Check| check.outcome == Outcome::Marginal && is_legally_slow(check);
    let (slow, others): (Vec<_>, Vec<_>) = record.checks.iter().cloned().partition(is_slow);
    reasons.extend(check_reasons(&others, !record.findings.is_empty()));
    reasons.extend(slow_oscillator(&slow));
    if record.profile == Profile::Check {
        reasons.extend(what_a_check_found(record));
    } else if record.verdict == Verdict::Pass && reasons.is_empty() {
        reasons.push(
            "Every check that was made is inside its limit, the rig's uncertainty included.".to_owned(),
        );
    } else if record.strict && count(&record.checks, Outcome::Marginal) > 0 {
        reasons.push("This run was strict: a marginal check fails the unit.".to_owned());
    }
    reasons.extend(record.fingerprints.iter().flat_map(|print| print.quirks()));
    reasons
}

fn what_a_check_found(record: &Record) -> Vec<String> {
    let Spec { geometry, supply, .. } = &record.spec_used;
    let (controllers, size) = (
        if geometry.controllers == 1 { "one controller" } else { "two controllers" },
        format!("{}x{}", geometry.columns, geometry.rows),
    );
    let size = match (record.visual.is_empty(), record.spec_used.size_is_unknown()) {
        (false, _) => format!("It is a {size} with {controllers}, and its glass shows the ruler."),
        (true, false) => format!("It has {controllers}, as a {size} should."),
        (true, true) if geometry.controllers > 1 => format!("It has {controllers}, so it is most likely a {size}."),
        (true, true) => "It has one controller, as a 16x2, a 20x4 and every other size up to 80 characters has. Only its glass \
                         shows which. A 40x4 has two: if this is one, its second controller does not answer."
            .to_owned(),
    };
    let works = format!(
        "At {}, every line, both memories, every instruction and the busy flag work, on 8 bits and on 4.",
        supply.nominal
    );
    let found = [works, size].into_iter().filter(|_| record.verdict == Verdict::Pass);
    found
        .chain(["This is no verdict against a datasheet: the command qualify gives that.".to_owned()])
        .collect()
}

/// An outcome, as a check that a module works says it.
pub(crate) fn check_word(outcome: Outcome) -> String {
    match outcome {
        Outcome::Pass => "works".to_owned(),
        Outcome::Fail => "faulty".to_owned(),
        other => other.to_string(),
    }
}

/// What a check that a module works has left out, in sentences.
pub fn unchecked(record: &Record) -> Vec<String> {
    let always =
        "Any datasheet's limits, any other supply, the logic levels, and other temperatures.".to_owned();
    [always].into_iter().chain(crate::caveats::not_tested(&record.checks)).collect()
}

fn is_legally_slow(check: &Check) -> bool {
    let (legal, measured) =
        (check.limit.and_then(|limit| limit.slowest_legal), check.measured.and_then(|measured| measured.low));
    legal.zip(measured).is_some_and(|(legal, measured)| measured <= legal)
}

/// A slow oscillator makes all ten execution times marginal, which is one thing to say.
fn slow_oscillator(checks: &[Check]) -> Option<String> {
    let needs = |long: bool| {
        let of_kind =
            checks.iter().filter(|check| matches!(check.id, Subject::Execution(i) if i.is_long() == long));
        let (count, check) = (grouped(of_kind.clone(), |check| check.id).len(), worst(of_kind)?);
        let others = if count > 1 { format!(" (and {} more like it)", count - 1) } else { String::new() };
        let (needed, printed) = (check.measured?.high?.ceil(), check.limit?.at_most?);
        Some(format!(
            "{needed} µs after {}{others}, not {printed}",
            check.id.title().trim_end_matches(" time")
        ))
    };
    let needs = [needs(false), needs(true)].into_iter().flatten().reduce(|a, b| format!("{a}; and {b}"))?;
    Some(format!(
        "Execution times: marginal. They are legal for a slow oscillator, but a driver that waits the datasheet's times \
         can break on this unit. It needs {needs}."
    ))
}

/// One sentence for each subject that did not pass. With `diagnosed`, a check that only restates a
/// finding is left out.
pub fn check_reasons(checks: &[Check], diagnosed: bool) -> Vec<String> {
    let telling = |check: &&Check| {
        check.outcome > Outcome::Pass
            && !(diagnosed && check.outcome == Outcome::Fail && check.unit.is_none())
    };
    let groups = grouped(checks.iter().filter(telling), |check| (std::cmp::Reverse(check.outcome), check.id));
    let sentence = |group: Vec<&Check>| {
        let (others, row) = (group.len() - 1, Row::from(worst(group)?));
        let conditions = [
            Some(row.scope).filter(|scope| !scope.is_empty()),
            (others > 0).then(|| format!("and {others} more")),
        ];
        let conditions = conditions.into_iter().flatten().reduce(|a, b| format!("{a}; {b}"));
        let conditions = conditions.map(|conditions| format!(" ({conditions})")).unwrap_or_default();
        let figures = if row.measured.is_empty() {
            String::new()
        } else if row.limit.is_empty() {
            format!("{}; ", row.measured)
        } else {
            format!("{} against {}; ", row.measured, row.limit)
        };
        Some(format!(
            "{}: {}{conditions}. {figures}{}.",
            row.title,
            row.outcome,
            if figures.is_empty() { capital(&row.reason) } else { row.reason }
        ))
    };
    groups.into_values().filter_map(sentence).collect()
}

fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
