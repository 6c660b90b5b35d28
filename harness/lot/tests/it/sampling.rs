//! The plans are those of Z1.4.

use lcd_rig_lot::Severity::{self, Normal, Reduced, Tightened};
use lcd_rig_lot::{Aql, Level, plan};
use rstest::rstest;

use crate::common::reference;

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
    #[case] level: Level,
    #[case] severity: Severity,
    #[case] expected: (u64, u64, u64),
) {
    let plan = plan(size, aql, level, severity);
    assert_eq!((plan.sample, plan.accept, plan.reject), expected);
}

#[test]
fn an_aql_or_a_level_outside_the_table_is_refused_with_the_choices() {
    assert!("2".parse::<Aql>().unwrap_err().contains("1.0, 1.5, 2.5"));
    assert!("IV".parse::<Level>().unwrap_err().contains("S-4, I, II, III"));
}

#[test]
fn every_plan_and_code_letter_of_the_reference_tables_is_reproduced() {
    let Some(folder) = reference("sampling") else { return };
    let (plans, letters) = ["z14-single.csv", "README.md"]
        .map(|file| std::fs::read_to_string(folder.join(file)).unwrap())
        .into();
    let rows = letters
        .lines()
        .map(|line| line.split('|').map(str::trim).filter(|cell| !cell.is_empty()).collect::<Vec<_>>());
    let rows: Vec<_> = rows.filter(|row| row.len() == 8 && !row[0].starts_with('-')).collect();
    let (mut smallest, mut reached) = (2, std::collections::BTreeSet::new());
    for row in &rows[1..] {
        let largest = row[0].parse().unwrap_or(10_000_000);
        for (level, letter) in rows[0].iter().zip(row).skip(1) {
            for line in plans.lines().filter(|line| line.split(',').nth(1) == Some(letter)) {
                let cells: Vec<_> = line.split(',').collect();
                let severity =
                    Severity::ALL.into_iter().find(|severity| severity.name() == cells[0]).unwrap();
                let [sample, accept, reject]: [u64; 3] =
                    [3, 4, 5].map(|column| cells[column].parse().unwrap());
                for size in [smallest, largest] {
                    let plan = plan(size, cells[2].parse().unwrap(), level.parse().unwrap(), severity);
                    assert_eq!(
                        (plan.sample, plan.accept, plan.reject),
                        (sample.min(size), accept, reject),
                        "{size} at {level}: {line}"
                    );
                }
                reached.insert(line);
            }
        }
        smallest = largest + 1;
    }
    assert_eq!(reached.len(), plans.lines().count() - 1);
}
