//! Z1.4's switching rules, for one supplier and part.

use crate::Severity::{self, Normal, Reduced, Tightened};

/// A lot that has been decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Past {
    pub severity: Severity,
    pub rejected: bool,
    /// It had more defective units than its acceptance number, and fewer than reject.
    pub in_the_gap: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Advice {
    /// `None` when acceptance is to stop.
    pub severity: Option<Severity>,
    pub reason: String,
}

/// The severity of the next lot. `history` is oldest first. A severity that someone chose counts as if the rules had.
pub fn advise(history: &[Past]) -> Advice {
    let advice = |severity, reason: &str| Advice { severity, reason: reason.to_owned() };
    let Some(last) = history.last() else {
        return advice(Some(Normal), "no earlier lot of this supplier and part has been decided");
    };
    // Each rule looks only at the lots since the severity last changed.
    let spell: Vec<_> = history.iter().rev().take_while(|past| past.severity == last.severity).collect();
    let accepted_in_a_row = spell.iter().take_while(|past| !past.rejected).count();
    let rejected = |among: usize| spell.iter().take(among).filter(|past| past.rejected).count();
    match last.severity {
        Normal if rejected(5) >= 2 => advice(Some(Tightened), "two of the last five lots were rejected"),
        Normal if accepted_in_a_row >= 10 => advice(
            Some(Normal),
            "ten lots in a row were accepted, so --severity reduced may be given, once someone approves it",
        ),
        Normal => {
            advice(Some(Normal), "fewer than two of the last five lots under normal inspection were rejected")
        }
        Tightened if accepted_in_a_row >= 5 => {
            advice(Some(Normal), "five lots in a row were accepted under tightened inspection")
        }
        // After each stop, going on was someone's decision, and the count starts again.
        Tightened if last.rejected && rejected(usize::MAX) % 5 == 0 => {
            advice(None, "five lots were rejected under tightened inspection")
        }
        Tightened => advice(
            Some(Tightened),
            &format!("five lots in a row must be accepted to end it, and {accepted_in_a_row} have been"),
        ),
        Reduced if last.rejected => {
            advice(Some(Normal), "the last lot was rejected under reduced inspection")
        }
        Reduced if last.in_the_gap => {
            advice(Some(Normal), "the last lot had more defective units than reduced inspection accepts")
        }
        Reduced => advice(Some(Reduced), "it was approved, and every lot since has been accepted"),
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// A letter for each lot's severity; a capital was rejected, and `g` is reduced and in the gap.
    #[rstest]
    #[case("", Some(Normal))]
    #[case("nNnn", Some(Normal))]
    #[case("NN", Some(Tightened))]
    #[case("NnnnN", Some(Tightened))]
    #[case("NnnnnN", Some(Normal))]
    #[case("NNtttt", Some(Tightened))]
    #[case("NNttTtttt", Some(Tightened))]
    #[case("NNttttt", Some(Normal))]
    #[case("NNtttttN", Some(Normal))]
    #[case("NNTtTTtT", Some(Tightened))]
    #[case("NNTtTTtTT", None)]
    #[case("NNTTTTTt", Some(Tightened))]
    #[case("nnnnnnnnnn", Some(Normal))]
    #[case("nnnnnnnnnnrr", Some(Reduced))]
    #[case("rR", Some(Normal))]
    #[case("rg", Some(Normal))]
    fn the_rules_are_followed(#[case] lots: &str, #[case] expected: Option<Severity>) {
        let past = |lot: char| Past {
            severity: [Normal, Tightened, Reduced, Reduced]["ntrg".find(lot.to_ascii_lowercase()).unwrap()],
            rejected: lot.is_uppercase(),
            in_the_gap: lot == 'g',
        };
        let advice = advise(&lots.chars().map(past).collect::<Vec<_>>());
        assert_eq!(advice.severity, expected, "{}", advice.reason);
        assert_eq!(advice.reason.contains("--severity reduced"), lots == "nnnnnnnnnn");
    }
}
