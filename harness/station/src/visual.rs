//! The operator's look at the glass of a unit that has passed on the bus.

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_record::{Record, Sighting, Verdict};
use lcd_rig_specs::Spec;
use lcd_rig_suite::glass::{self, Pattern};

use crate::{Input, Question};

#[derive(Debug, Default)]
pub struct VisualCheck {
    answers: Vec<Sighting>,
}

impl VisualCheck {
    pub const YES_OR_NO: &str = "Answer y or n first.";

    /// The pattern that is yet to be answered for.
    pub(crate) fn pattern(&self) -> Option<Pattern> {
        Pattern::ALL.get(self.answers.len()).copied()
    }

    /// `None` once every pattern has its answer.
    pub fn question(&self, spec: &Spec) -> Option<Question> {
        let pattern = self.pattern()?;
        Some(Question::Glass {
            pattern: pattern.name(),
            picture: pattern.picture(spec),
            dots: pattern.dots(spec),
        })
    }

    /// Returns whether the input was an answer.
    pub fn hear(&mut self, input: &Input) -> bool {
        let answer = self.pattern().zip(input.yes_or_no());
        self.answers.extend(
            answer.map(|(pattern, as_expected)| Sighting { pattern: pattern.name().to_owned(), as_expected }),
        );
        answer.is_some()
    }

    /// Shows that pattern, or switches off after the last.
    pub fn show(&self, bench: &mut dyn Bench, spec: &Spec) -> Result<(), BenchError> {
        match self.pattern() {
            Some(pattern) => pattern.show(bench, spec),
            None => glass::switch_off(bench),
        }
    }

    /// One "no" is a result, even if the operator then leaves or the bench fails.
    pub fn enter_in(self, record: &mut Record, failure: Option<&BenchError>) {
        match failure {
            _ if self.answers.iter().any(|answer| !answer.as_expected) => record.see(self.answers),
            Some(error) => record.end_early(Verdict::Error, error.to_string()),
            None if self.pattern().is_some() => {
                record.end_early(Verdict::Aborted, "the glass was not looked at".to_owned())
            }
            None => record.see(self.answers),
        }
    }
}
