//! Z1.4's switching rules, for one supplier and part.

use crate::plan::Severity::{self, Normal, Reduced, Tightened};

/// A lot that has been decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Past {
    pub severity: Severity,
    pub rejected: bool,
    /// It had more defective units than its acceptance number, and fewer than reject.
    pub in_the_gap: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NextSeverity {
    /// `None` when acceptance is to stop.
    pub severity: Option<Severity>,
    pub reason: String,
}

/// Where the rules stand, and the lots since the severity last changed: whether each was rejected.
struct Regime {
    advice: NextSeverity,
    spell: Vec<bool>,
}

/// Milder is less.
fn strictness(severity: Severity) -> u8 {
    match severity {
        Reduced => 0,
        Normal => 1,
        Tightened => 2,
    }
}

impl Regime {
    fn new(severity: Option<Severity>, reason: &str) -> Self {
        Self { advice: NextSeverity { severity, reason: reason.to_owned() }, spell: Vec::new() }
    }

    fn accepted_in_a_row(&self) -> usize {
        self.spell.iter().rev().take_while(|rejected| !**rejected).count()
    }

    fn rejected_of_last(&self, lots: usize) -> usize {
        self.spell.iter().rev().take(lots).filter(|rejected| **rejected).count()
    }

    fn after(mut self, lot: &Past) -> Self {
        let adopted = match self.advice.severity {
            None => lot.severity == Tightened,
            Some(Normal) if lot.severity == Reduced => self.accepted_in_a_row() >= 10,
            Some(ruled) => strictness(lot.severity) > strictness(ruled),
        };
        if adopted {
            self = Self::new(Some(lot.severity), "");
        }
        let Some(ruled) = self.advice.severity else { return self };
        // A lot that was inspected more mildly than the rules asked can count against the supplier, but not for it.
        if lot.severity == ruled || lot.rejected {
            self.spell.push(lot.rejected);
        }
        let accepted = self.accepted_in_a_row();
        self.advice.reason = match ruled {
            Normal if self.rejected_of_last(5) >= 2 => return Self::new(Some(Tightened), "two of the last five lots were rejected"),
            Tightened if accepted >= 5 => return Self::new(Some(Normal), "five lots in a row were accepted under tightened inspection"),
            Tightened if self.rejected_of_last(usize::MAX) >= 5 => return Self::new(None, "five lots were rejected under tightened inspection"),
            Reduced if lot.rejected => return Self::new(Some(Normal), "the last lot was rejected under reduced inspection"),
            Reduced if lot.in_the_gap => {
                return Self::new(Some(Normal), "the last lot had more defective units than reduced inspection accepts");
            }
            Normal if accepted >= 10 => "ten lots in a row were accepted, so --severity reduced may be given, once someone approves it".to_owned(),
            Normal => "fewer than two of the last five lots under normal inspection were rejected".to_owned(),
            Tightened => format!("five lots in a row must be accepted under tightened inspection to end it, and {accepted} have been"),
            Reduced => "it was approved, and every lot since has been accepted".to_owned(),
        };
        self
    }
}

/// The severity of the next lot. `history` is oldest first. A stricter severity that someone chose
/// counts as if the rules had. A milder one holds for its own lot only, unless the rules offered it.
pub fn advise(history: &[Past]) -> NextSeverity {
    let first = Regime::new(Some(Normal), "no earlier lot of this supplier and part has been decided");
    history.iter().fold(first, Regime::after).advice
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
    #[case("NNr", Some(Tightened))]
    #[case("NNrrrrrn", Some(Tightened))]
    #[case("NNttrttt", Some(Normal))]
    #[case("NrN", Some(Tightened))]
    #[case("r", Some(Normal))]
    #[case("nt", Some(Tightened))]
    #[case("NNTTTTTr", None)]
    #[case("nnnnnnnnnnrR", Some(Normal))]
    #[case("nnnnnnnnnng", Some(Normal))]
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
