//! What a failure is counted under.

use crate::{Outcome, Record, Verdict, worst};

/// The cause of a failure in a few words, for counting and for an operator's screen.
pub fn brief_cause(record: &Record) -> Option<String> {
    let first = record.findings.chunk_by(|a, b| a.cause == b.cause).next();
    let finding = first.map(|alternatives| {
        alternatives.iter().map(|finding| finding.kind.title()).collect::<Vec<_>>().join(" / ")
    });
    let check = || {
        worst(&record.checks).filter(|check| check.outcome > Outcome::Pass).map(|check| check.id.to_string())
    };
    let glass = || record.visual.iter().any(|sighting| !sighting.as_expected).then(|| "Glass".to_owned());
    finding.or_else(glass).or_else(check).filter(|_| record.verdict != Verdict::Pass)
}
