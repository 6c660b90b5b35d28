//! `junit.xml`: one test case for each check. It fails exactly when the exit code is not 0.

use std::time::Duration;

use lcd_rig_record::{Check, Outcome, Profile, Record, Verdict};
use lcd_rig_specs::input::printable;
use quick_junit::{NonSuccessKind, Property, Report, TestCase, TestCaseStatus, TestSuite};

use crate::summary;
use crate::table::Row;

pub fn junit_xml(record: &Record) -> String {
    let kind = if record.profile == Profile::Check { " (a check that it works)" } else { "" };
    let name =
        format!("{}{kind}{}", summary::subject(record), if record.simulated { " (simulated)" } else { "" });
    let mut suite = TestSuite::new(&name);
    suite.set_time(Duration::try_from_secs_f64(record.cost.bench_ms / 1e3).unwrap_or_default());
    suite.add_properties(
        [
            ("spec", printable(&record.spec)),
            ("serial", printable(record.serial.as_deref().unwrap_or_default())),
            ("simulated", record.simulated.to_string()),
            ("bench", printable(&record.bench.kind)),
            ("profile", record.profile.to_string()),
            ("verdict", record.verdict.name().to_owned()),
        ]
        .map(|(name, value)| Property::new(name, value)),
    );

    let mut status = match record.verdict {
        Verdict::Pass => TestCaseStatus::success(),
        Verdict::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        _ => TestCaseStatus::non_success(NonSuccessKind::Error),
    };
    status.set_message(summary::reasons(record).join(" "));
    let cases = [TestCase::new("verdict", status)]
        .into_iter()
        .chain(record.checks.iter().map(|check| case(check, record.strict)));
    suite.add_test_cases(cases.map(|mut case| {
        case.set_classname(&name);
        case
    }));
    let mut report = Report::new("lcd-rig");
    report.add_test_suite(suite);
    let mut xml = report.to_string().expect("XML can always be written to memory");
    // Jenkins' schema (junit-10.xsd) allows `skipped` on a suite, but not on the root, which comes first.
    let attribute = format!(" skipped=\"{}\"", summary::count(&record.checks, Outcome::NotTested));
    if let Some(at) = xml.find(&attribute).filter(|at| !xml[..*at].contains("<testsuite ")) {
        xml.replace_range(at..at + attribute.len(), "");
    }
    xml
}

fn case(check: &Check, strict: bool) -> TestCase {
    let row = Row::from(check);
    let mut status = match check.outcome {
        Outcome::NotTested => TestCaseStatus::skipped(),
        Outcome::Fail => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Outcome::Marginal if strict => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Outcome::Inconclusive => TestCaseStatus::non_success(NonSuccessKind::Error),
        Outcome::Pass | Outcome::Marginal => TestCaseStatus::success(),
    };
    let parts =
        [("", row.outcome.to_string()), ("measured ", row.measured), ("limit ", row.limit), ("", row.reason)];
    let parts: Vec<_> = parts
        .iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(label, text)| format!("{label}{text}"))
        .collect();
    status.set_message(parts.join("; "));
    let mut case = TestCase::new(format!("{} [{}]", row.id, row.scope), status);
    case.set_system_out(parts.join("; "));
    case
}
