//! The fault campaign: seeded random units over every built-in spec, under the `inspect` profile.

pub mod units;

use std::fmt;

use lcd_rig_reports::record::{Finding, Profile, Record, Verdict};
use lcd_rig_sim::{Fault, Unit};
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus as Random;
use serde_json::Value;

use self::units::KINDS;
use crate::{in_parallel, simulate};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub kind: &'static str,
    pub units: u32,
    /// A faulty unit that passed, or a healthy one that did not.
    pub wrong: u32,
    /// Units with the verdict that their fault calls for.
    pub rejected: u32,
    /// Units whose findings include the true cause, in all its fields.
    pub diagnosed: u32,
    pub most_findings: usize,
}

#[derive(Clone, Debug)]
pub struct Campaign {
    pub healthy: Row,
    pub faulty: Vec<Row>,
    /// Each unit that was misjudged or misdiagnosed, as a command line and a unit file.
    pub misses: Vec<String>,
}

/// Whether a finding has the fault's kind, and its value in every field but the probability.
pub fn names(finding: &Finding, fault: &Fault) -> bool {
    let (Ok(Value::Object(fault)), Ok(finding)) =
        (serde_json::to_value(fault), serde_json::to_value(finding))
    else {
        return false;
    };
    fault.iter().all(|(key, truth)| match (key.as_str(), truth, &finding[key]) {
        ("probability", ..) => true,
        (_, Value::Array(truth), Value::Array(found)) => {
            truth.len() == found.len() && truth.iter().all(|line| found.contains(line))
        }
        (_, Value::Bool(level), found) => *found == u8::from(*level),
        (_, Value::String(address), Value::Number(found)) => {
            found.as_u64().is_some_and(|found| *address == format!("0x{found:02X}"))
        }
        (_, truth, found) => truth == found,
    })
}

impl Row {
    /// Returns whether the unit was judged and diagnosed rightly.
    fn count(&mut self, unit: &Unit, verdict: Verdict, findings: &[Finding]) -> bool {
        let due = match unit.faults.first() {
            None => Verdict::Pass,
            Some(Fault::Absent {}) => Verdict::Error,
            Some(_) => Verdict::Fail,
        };
        let diagnosed = unit.faults.iter().all(|fault| findings.iter().any(|finding| names(finding, fault)));
        self.units += 1;
        self.wrong += u32::from((verdict == Verdict::Pass) != (due == Verdict::Pass));
        self.rejected += u32::from(verdict == due && due != Verdict::Pass);
        self.diagnosed += u32::from(diagnosed);
        self.most_findings = self.most_findings.max(findings.len());
        verdict == due && diagnosed
    }
}

impl Campaign {
    /// Tests `each` healthy units and as many faulty ones. Those are healthy but for one fault.
    pub fn run(each: u64, seed: u64) -> Self {
        let (specs, mut random) = (lcd_rig_specs::built_in(), Random::seed_from_u64(seed));
        let draws: Vec<_> = (0..2 * each)
            .map(|index| {
                let (spec, kind) = (
                    &specs[index as usize % specs.len()],
                    (index >= each).then_some(index as usize % KINDS.len()),
                );
                let mut unit = units::healthy(spec, &mut random);
                unit.faults.extend(kind.map(|kind| units::fault(KINDS[kind], spec, &mut random)));
                (spec, kind, unit, seed.wrapping_add(index))
            })
            .collect();
        let results = in_parallel(&draws, |(spec, _, unit, seed)| {
            let Record { verdict, findings, .. } = simulate(spec, unit, Profile::Inspect, *seed);
            (verdict, findings)
        });
        let row = |kind| Row { kind, ..Row::default() };
        let mut campaign =
            Self { healthy: row("healthy"), faulty: KINDS.map(row).into(), misses: Vec::new() };
        for ((spec, kind, unit, seed), (verdict, findings)) in draws.iter().zip(results) {
            let row = kind.map_or(&mut campaign.healthy, |kind| &mut campaign.faulty[kind]);
            if !row.count(unit, verdict, &findings) {
                let unit = serde_json::to_string(unit).unwrap_or_default();
                let (name, kinds) =
                    (&spec.name, findings.iter().map(|finding| finding.kind).collect::<Vec<_>>());
                campaign.misses.push(format!(
                    "{verdict:?} {kinds:?} from `qualify {name} --profile inspect --seed {seed}` with {unit}"
                ));
            }
        }
        campaign
    }

    pub fn total(&self) -> Row {
        self.faulty.iter().fold(Row { kind: "all faulty", ..Row::default() }, |sum, row| Row {
            units: sum.units + row.units,
            wrong: sum.wrong + row.wrong,
            rejected: sum.rejected + row.rejected,
            diagnosed: sum.diagnosed + row.diagnosed,
            most_findings: sum.most_findings.max(row.most_findings),
            ..sum
        })
    }

    /// No escape, no false reject, and the true cause in at least 99 %.
    pub fn holds(&self) -> bool {
        let total = self.total();
        self.healthy.wrong == 0 && total.wrong == 0 && total.diagnosed * 100 >= total.units * 99
    }
}

impl fmt::Display for Campaign {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Simulated fault | Units | Escapes | Right verdict | True cause named | Most findings |"
        )?;
        writeln!(f, "|---|---:|---:|---:|---:|---:|")?;
        for Row { kind, units, wrong, rejected, diagnosed, most_findings } in
            self.faulty.iter().chain([&self.total()])
        {
            writeln!(f, "| {kind} | {units} | {wrong} | {rejected} | {diagnosed} | {most_findings} |")?;
        }
        writeln!(f, "\nFalse rejects: {} of {} healthy units.", self.healthy.wrong, self.healthy.units)?;
        self.misses.iter().try_for_each(|miss| writeln!(f, "Missed: {miss}"))
    }
}
