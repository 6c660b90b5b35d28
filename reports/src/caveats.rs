//! What a verdict rests on, and what it says nothing about.

use lcd_rig_record::{Check, Outcome, grouped};
use lcd_rig_specs::input::printable;
use lcd_rig_specs::{Erratum, Source, Spec};

/// How many checks one sentence names. A run that ends early leaves all of them unmade.
const MOST_NAMED: usize = 12;

/// What no test over the bus can see.
pub const INVISIBLE: [&str; 7] = [
    "The glass, its contrast, the backlight and the font.",
    "Which row of the glass an address lights; and so, with two controllers, E1 swapped with E2.",
    "The display's shift offset, and whether display, cursor and blink are on: none can be read back.",
    "The upper three bits of CGRAM, which do not show and are not judged.",
    "Edge rates, and read hold time.",
    "Logic levels: the rig drives the full supply and reads at TTL thresholds.",
    "Temperature: the unit is tested at the room's.",
];

/// What is left of that once the glass has been looked at, if it has.
pub fn unseen(glass_was_seen: bool) -> Vec<&'static str> {
    let finer = ["Spots, bubbles and scratches on the glass; the display's shift, and the cursor."];
    if glass_was_seen { [&finer, &INVISIBLE[3..]].concat() } else { INVISIBLE.into() }
}

/// The figures that the datasheet does not give, one sentence for each reason.
pub fn assumptions(spec: &Spec) -> Vec<String> {
    let mut by_reason: Vec<(&str, Vec<String>)> = Vec::new();
    for (place, value, source) in spec.figures() {
        let Source::Assumed(reason) = source else { continue };
        let figure = format!("{place} = {value}");
        match by_reason.iter_mut().find(|(known, _)| known == reason) {
            Some((_, figures)) => figures.push(figure),
            None => by_reason.push((reason, vec![figure])),
        }
    }
    by_reason
        .into_iter()
        .map(|(reason, figures)| printable(&format!("{}. {reason}", figures.join("; "))))
        .collect()
}

/// The datasheet's errata that bear on one of these checks.
pub fn errata(spec: &Spec, checks: &[Check]) -> Vec<String> {
    let judged: Vec<_> = checks
        .iter()
        .filter(|check| check.outcome != Outcome::NotTested || check.measured.is_some())
        .map(|check| check.id.to_string())
        .collect();
    let bears = |erratum: &&Erratum| {
        erratum.affects.iter().any(|start| judged.iter().any(|id| id.starts_with(start)))
    };
    spec.errata.iter().filter(bears).map(erratum).collect()
}

pub fn erratum(Erratum { section, problem, reading, .. }: &Erratum) -> String {
    printable(&format!("Section {section}: {problem} Reading: {reading}"))
}

/// The checks that were not made, one sentence for each reason.
pub fn not_tested(checks: &[Check]) -> Vec<String> {
    let skipped = checks.iter().filter(|check| check.outcome == Outcome::NotTested);
    let sentence = |(reason, checks): (Option<String>, Vec<&Check>)| {
        let titles: Vec<_> =
            grouped(checks.iter().copied(), |check| check.id).into_keys().map(|id| id.title()).collect();
        let what = match titles.split_at_checked(MOST_NAMED) {
            Some((named, rest @ [_, ..])) => format!("{}; and {} more", named.join("; "), rest.len()),
            _ => titles.join("; "),
        };
        printable(&format!("{what}: {}.", reason.unwrap_or_default()))
    };
    grouped(skipped, |check| check.reason.clone()).into_iter().map(sentence).collect()
}

#[cfg(test)]
mod tests {
    use lcd_rig_record::{Scope, Subject};
    use lcd_rig_specs::{Instruction, Timing};

    use super::*;

    #[test]
    fn checks_that_were_not_made_are_named() {
        let unmade = |id| Check { reason: Some("why".to_owned()), ..Check::new(id, Scope::default()) };
        let mut checks = Vec::from(Instruction::ALL.map(Subject::Execution).map(unmade));
        let sentence = &not_tested(&checks)[0];
        assert!(checks.iter().all(|check| sentence.contains(&check.id.title())), "{sentence}");

        checks.extend(Timing::MEASURABLE.map(Subject::Timing).map(unmade));
        assert!(not_tested(&checks)[0].ends_with("; and 5 more: why."));
    }
}
