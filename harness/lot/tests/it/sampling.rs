//! The plans are those of Z1.4.

use lcd_rig_lot::{Severity, plan};

use crate::common::reference;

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
