//! A sampling plan, and the risk that it takes.

use std::fmt;

use lcd_rig_record::number;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Normal,
    Tightened,
    Reduced,
}

impl Severity {
    pub const ALL: [Self; 3] = [Self::Normal, Self::Tightened, Self::Reduced];

    pub fn name(self) -> &'static str {
        ["normal", "tightened", "reduced"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub sample: u64,
    /// With at most this many defective units in the sample, the lot is accepted.
    pub accept: u64,
    /// With this many it is rejected. Only reduced plans leave a gap, in which it is accepted.
    pub reject: u64,
    pub size: u64,
    /// In per cent.
    pub aql: f64,
    pub level: String,
    pub severity: Severity,
    /// `None` when every unit is to be inspected by choice.
    pub code_letter: Option<char>,
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { sample, accept, reject, size, aql, level, severity, code_letter } = self;
        write!(f, "inspect {sample} of {size}; accept with {accept} defective, reject with {reject} ")?;
        match code_letter {
            Some(letter) => write!(f, "(Z1.4 level {level}, code {letter}, {}, AQL {aql})", severity.name()),
            None => write!(f, "(100 % inspection, AQL {aql})"),
        }
    }
}

impl Plan {
    /// The chance that a lot with this share of defective units is accepted: the hypergeometric law.
    pub fn chance_of_acceptance(&self, share: f64) -> f64 {
        let (size, sample) = (self.size, self.sample.min(self.size));
        let defective = ((share * size as f64).round() as u64).min(size);
        if sample == size {
            return f64::from(defective < self.reject);
        }
        let ln_choose =
            |n: u64, k: u64| (0..k.min(n - k)).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum::<f64>();
        let possible = (0..self.reject.min(sample + 1))
            .filter(|found| *found <= defective && sample - found <= size - defective);
        let ways = |found| {
            ln_choose(defective, found) + ln_choose(size - defective, sample - found)
                - ln_choose(size, sample)
        };
        possible.map(|found| ways(found).exp()).sum::<f64>().min(1.0)
    }

    /// The operating characteristic in a sentence.
    pub fn risk(&self) -> String {
        let per_cent = |units: u64| number(100.0 * units as f64 / self.size as f64, 3);
        if self.sample >= self.size {
            return format!(
                "Every unit is tested, so there is no sampling risk: the lot is accepted with up to {} defective, which is {} %.",
                self.reject - 1,
                per_cent(self.reject - 1)
            );
        }
        // A lot has a whole number of defective units.
        let at_aql = ((self.aql / 100.0 * self.size as f64).round() as u64).max(1);
        format!(
            "A lot that is {} % defective is accepted {} % of the time. It takes {} % defective for a lot to be rejected nine times in ten.",
            per_cent(at_aql),
            number(100.0 * self.chance_of_acceptance(at_aql as f64 / self.size as f64), 1),
            number(100.0 * self.share_accepted_at(0.1), 1)
        )
    }

    /// The least share of defective units that is accepted no more often than this.
    pub fn share_accepted_at(&self, chance: f64) -> f64 {
        let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
            middle if self.chance_of_acceptance(middle) > chance => (middle, high),
            middle => (low, middle),
        };
        let share = (0..24).fold((0.0, 1.0), halve).1;
        (share * self.size as f64).round() / self.size as f64
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub(crate) fn plan(size: u64, sample: u64, accept: u64, reject: u64) -> Plan {
        Plan {
            sample,
            accept,
            reject,
            size,
            aql: 1.5,
            level: "II".into(),
            severity: Severity::Normal,
            code_letter: Some('H'),
        }
    }

    #[test]
    fn the_risk_is_told_of_a_lot_that_can_exist() {
        assert!(plan(100, 100, 1, 2).risk().ends_with("accepted with up to 1 defective, which is 1 %."));
        assert!(
            plan(20, 8, 0, 1).risk().starts_with("A lot that is 5 % defective is accepted 60 % of the time.")
        );
    }

    #[test]
    fn the_operating_characteristic_is_hypergeometric() {
        // Two defective units among ten, and a sample of three that must hold none: C(8,3) / C(10,3).
        assert!((plan(10, 3, 0, 1).chance_of_acceptance(0.2) - 56.0 / 120.0).abs() < 1e-12);
        // A huge lot is binomial: 0.95^50 + 50 * 0.05 * 0.95^49 + 1225 * 0.05^2 * 0.95^48.
        assert!((plan(100_000_000, 50, 2, 3).chance_of_acceptance(0.05) - 0.540_533).abs() < 1e-5);
        assert_eq!([0.02, 0.03].map(|share| plan(100, 100, 2, 3).chance_of_acceptance(share)), [1.0, 0.0]);
        assert!((plan(100_000_000, 50, 2, 3).share_accepted_at(0.1) - 0.103).abs() < 1e-3);
    }
}
