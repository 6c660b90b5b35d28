//! What a driver writer needs: the fastest timings and delays that the tested units are safe at.

use std::collections::BTreeMap;

use lcd_rig_record::{Check, Interval, Subject, grouped, number};
use lcd_rig_specs::{BusWidth, Spec};

/// The most that any check needed of each timing and execution time. `None` once one had no upper bound.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Needs(BTreeMap<Subject, Option<f64>>);

#[derive(Clone, Debug, PartialEq)]
pub struct Advice {
    pub title: String,
    pub datasheet: String,
    pub safe: String,
    /// Whether a driver that is written to the datasheet is too fast.
    pub exceeds_datasheet: bool,
}

impl Needs {
    /// Leaves out a time that was not measured on every controller, since the other may need more.
    pub fn of(checks: &[Check]) -> Self {
        let mut needs =
            Self::from_intervals(checks.iter().filter_map(|check| Some((check.id, check.measured?))));
        for ((id, _), checks) in grouped(checks, |check| (check.id, check.controller)) {
            if checks.iter().all(|check| check.measured.is_none()) {
                needs.0.remove(&id);
            }
        }
        needs
    }

    pub fn from_intervals(intervals: impl Iterator<Item = (Subject, Interval)>) -> Self {
        let mut needs = BTreeMap::<_, Option<f64>>::new();
        for (id, Interval { high, .. }) in intervals {
            needs.entry(id).and_modify(|most| *most = most.zip(high).map(|(a, b)| a.max(b))).or_insert(high);
        }
        Self(needs)
    }

    /// Rounded up to whole nanoseconds and microseconds. A driver cannot use a negative time, so those are zero.
    pub fn advice(&self, spec: &Spec) -> Vec<Advice> {
        let advice = |(id, need): (&Subject, &Option<f64>)| {
            let (printed, symbol) = match *id {
                Subject::Timing(timing) => {
                    (BusWidth::ALL.map(|width| spec.timing.get(timing).limit(width).0), "ns")
                }
                Subject::Execution(instruction) => {
                    ([spec.execution.get(instruction).value.micros(); 2], "µs")
                }
                _ => return None,
            };
            let [eight, four] = printed.map(|value| format!("{} {symbol}", number(value, 3)));
            let safe = need.map(|need| need.ceil().max(0.0));
            Some(Advice {
                title: id.title(),
                datasheet: if eight == four { eight } else { format!("{eight} ({four} on 4 bits)") },
                safe: safe
                    .map_or("none was found".to_owned(), |safe| format!("{} {symbol}", number(safe, 0))),
                exceeds_datasheet: need.is_none_or(|need| need > printed[0].min(printed[1])),
            })
        };
        self.0.iter().filter_map(advice).collect()
    }
}
