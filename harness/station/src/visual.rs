//! The operator's look at the glass of a unit that has passed on the bus.

use lcd_rig_bench::{Bench, BenchError};
use lcd_rig_record::{Record, Sighting, Verdict};
use lcd_rig_specs::Spec;
use lcd_rig_suite::glass::{self, Pattern};

#[derive(Debug, Default)]
pub(crate) struct VisualCheck {
    answers: Vec<Sighting>,
}

impl VisualCheck {
    /// The pattern that is yet to be answered for.
    pub fn pattern(&self) -> Option<Pattern> {
        Pattern::ALL.get(self.answers.len()).copied()
    }

    pub fn answer(&mut self, as_expected: bool) {
        if let Some(pattern) = self.pattern() {
            self.answers.push(Sighting { pattern: pattern.name().to_owned(), as_expected });
        }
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
