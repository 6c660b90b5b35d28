//! Single sampling plans of ANSI/ASQ Z1.4.

use std::str::FromStr;

use crate::plan::{Plan, Severity};

const TABLE: &str = include_str!("z14.txt");
const LEVELS: [&str; 7] = ["S-1", "S-2", "S-3", "S-4", "I", "II", "III"];
/// The largest lot of each row, and its code letter at each level.
const CODE_LETTERS: [(u64, &str); 15] = [
    (8, "AAAAAAB"),
    (15, "AAAAABC"),
    (25, "AABBBCD"),
    (50, "ABBCCDE"),
    (90, "BBCCCEF"),
    (150, "BBCDDFG"),
    (280, "BCDEEGH"),
    (500, "BCDEFHJ"),
    (1200, "CCEFGJK"),
    (3200, "CDEGHKL"),
    (10_000, "CDFGJLM"),
    (35_000, "CDFHKMN"),
    (150_000, "DEGJLNP"),
    (500_000, "DEGJMPQ"),
    (u64::MAX, "DEHKNQR"),
];

/// The cells of the table's row that starts with these words.
fn row<'a>(start: &'a [&'a str]) -> impl Iterator<Item = &'static str> {
    let line = TABLE.lines().find(|line| line.split_whitespace().take(start.len()).eq(start.iter().copied()));
    line.unwrap_or_default().split_whitespace().skip(start.len())
}

/// An inspection level, or every unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InspectionLevel(Option<usize>);

impl FromStr for InspectionLevel {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let normalised = |text: &str| text.replace(['-', ' ', '%'], "").to_uppercase();
        match LEVELS.iter().position(|level| normalised(level) == normalised(text)) {
            None if normalised(text) != "100" => {
                Err(format!("use {}, or 100% for every unit", LEVELS.join(", ")))
            }
            column => Ok(Self(column)),
        }
    }
}

/// One of the table's acceptance quality limits, in per cent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aql {
    column: usize,
    percent: f64,
}

impl Aql {
    pub fn percent(self) -> f64 {
        self.percent
    }

    /// As the table writes them.
    pub fn all() -> impl Iterator<Item = &'static str> {
        row(&["AQL"])
    }
}

impl FromStr for Aql {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        // No AQL reaches a thousand, so a comma can only be a decimal mark.
        let percent = text.trim().trim_end_matches('%').trim().replace(',', ".").parse::<f64>().ok();
        let column = row(&["AQL"]).position(|heading| heading.parse().ok() == percent);
        column.zip(percent).map(|(column, percent)| Self { column, percent }).ok_or_else(|| {
            format!("Z1.4 has plans for these only: {}", Self::all().collect::<Vec<_>>().join(", "))
        })
    }
}

/// With every unit inspected by choice, the lot is accepted if no more than the AQL is defective.
pub fn plan(size: u64, aql: Aql, level: InspectionLevel, severity: Severity) -> Plan {
    let letters =
        CODE_LETTERS.iter().find(|(largest, _)| size <= *largest).map_or("", |(_, letters)| letters);
    let letter = level.0.map(|column| &letters[column..=column]);
    let [sample, accept, reject] = match letter {
        Some(letter) => {
            let cell = row(&[severity.name(), letter]).nth(aql.column).expect("the table has every plan");
            let mut figures = cell.split('/').map(|figure| figure.parse().expect("the table holds numbers"));
            [(); 3].map(|()| figures.next().expect("a cell has three figures"))
        }
        None => {
            let allowed = (u128::from(size) * (aql.percent * 1000.0).round() as u128 / 100_000) as u64;
            [size, allowed, allowed + 1]
        }
    };
    Plan {
        sample: size.min(sample),
        accept,
        reject,
        size,
        aql: aql.percent,
        level: level.0.map_or("100%", |column| LEVELS[column]).to_owned(),
        severity,
        code_letter: letter.and_then(|letter| letter.chars().next()),
    }
}

/// The plan for the same lot at this AQL. `None` if the table has none.
pub(crate) fn at_aql(lot: &Plan, percent: f64) -> Option<Plan> {
    Some(plan(lot.size, percent.to_string().parse().ok()?, lot.level.parse().ok()?, lot.severity))
}

/// Whether a stored plan is the one that its terms give.
pub(crate) fn follows_from_its_terms(stored: &Plan) -> bool {
    stored.size > 0 && at_aql(stored, stored.aql).as_ref() == Some(stored)
}

#[cfg(test)]
mod tests {
    use Severity::{Normal, Reduced, Tightened};
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(500, "1.5", "II", Normal, (50, 2, 3))]
    #[case(500, "1,5 %", "ii", Tightened, (50, 1, 2))]
    #[case(500, "1.5", "II", Reduced, (20, 1, 3))]
    #[case(501, "1.5", "II", Normal, (80, 3, 4))]
    #[case(3000, "1", "II", Normal, (125, 3, 4))]
    #[case(3000, "2.5", "s3", Normal, (20, 1, 2))]
    #[case(20, "0.010", "II", Normal, (20, 0, 1))]
    #[case(1000, "0.65", "100%", Normal, (1000, 6, 7))]
    fn a_plan(
        #[case] size: u64,
        #[case] aql: Aql,
        #[case] level: InspectionLevel,
        #[case] severity: Severity,
        #[case] expected: (u64, u64, u64),
    ) {
        let plan = plan(size, aql, level, severity);
        assert_eq!((plan.sample, plan.accept, plan.reject), expected);
    }

    #[test]
    fn an_aql_or_a_level_outside_the_table_is_refused_with_the_choices() {
        assert!("2".parse::<Aql>().unwrap_err().contains("1.0, 1.5, 2.5"));
        assert!("IV".parse::<InspectionLevel>().unwrap_err().contains("S-4, I, II, III"));
    }

    #[test]
    fn a_stored_plan_must_be_the_one_that_its_terms_give() {
        let (aql, level) = ("1.5".parse::<Aql>().unwrap(), "II".parse().unwrap());
        let stored = plan(500, aql, level, Normal);
        assert!(follows_from_its_terms(&stored) && aql.percent() == 1.5);
        assert!(!follows_from_its_terms(&Plan { accept: 3, ..stored.clone() }));
        assert!(!follows_from_its_terms(&plan(0, aql, level, Normal)));
        assert_eq!((at_aql(&stored, 4.0).map(|plan| plan.accept), at_aql(&stored, 2.0)), (Some(5), None));
    }
}
