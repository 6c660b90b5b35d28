//! One lot against an earlier one.

use lcd_rig_record::{Subject, number};
use lcd_rig_specs::input::printable;
use serde::Serialize;

use crate::{LotReport, Parameter};

/// In standard errors. With some twenty parameters, about one pair of like lots in a thousand is flagged.
const THRESHOLD: f64 = 4.0;
const FEWEST_UNITS: usize = 3;

#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub lot: String,
    /// Whether both lots have enough units to compare.
    pub comparable: bool,
    pub shifts: Vec<Shift>,
    pub controller_substituted: bool,
    /// The traits that are new, or much commoner.
    pub new_traits: Vec<String>,
    #[serde(skip)]
    pub earlier: Vec<Parameter>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Shift {
    pub id: Subject,
    pub title: String,
    pub unit: lcd_rig_record::Unit,
    pub earlier_mean: f64,
    pub mean: f64,
}

/// Welch's test, on a difference that is also large enough for the rig to see.
fn has_moved(now: &Parameter, earlier: &Parameter) -> bool {
    let [(a, m), (b, n)] =
        [now, earlier].map(|p| (p.deviation().powi(2) / p.values.len() as f64, p.values.len() as f64));
    let freedom = (a + b).powi(2) / (a * a / (m - 1.0) + b * b / (n - 1.0));
    // Student's quantile from the normal one, by the first terms of the Cornish-Fisher expansion.
    let z2 = THRESHOLD * THRESHOLD;
    let needed = THRESHOLD
        * (1.0
            + (z2 + 1.0) / (4.0 * freedom)
            + (5.0 * z2 * z2 + 16.0 * z2 + 3.0) / (96.0 * freedom * freedom));
    let moved = (now.mean() - earlier.mean()).abs();
    moved > needed * (a + b).sqrt() && moved >= now.step / 2.0
}

/// Whether a trait has become the rule from nowhere, or commoner than chance explains.
fn has_spread([now, total]: [f64; 2], [earlier, earlier_total]: [f64; 2]) -> bool {
    let pooled = (now + earlier) / (total + earlier_total);
    let error = (pooled * (1.0 - pooled) * (1.0 / total + 1.0 / earlier_total)).sqrt();
    (earlier == 0.0 && now * 2.0 > total) || now / total - earlier / earlier_total > THRESHOLD * error
}

impl Comparison {
    pub fn new(report: &LotReport, earlier: impl Into<LotReport>) -> Self {
        let earlier = earlier.into();
        let enough = |parameter: &&Parameter| parameter.values.len() >= FEWEST_UNITS;
        let pairs: Vec<_> = (report.parameters.iter().filter(enough))
            .filter_map(|now| {
                Some((now, earlier.parameters.iter().filter(enough).find(|other| other.title == now.title)?))
            })
            .collect();
        let shift = |(now, earlier): &(&Parameter, &Parameter)| Shift {
            id: now.id,
            title: now.title.clone(),
            unit: now.unit,
            earlier_mean: earlier.mean(),
            mean: now.mean(),
        };
        let ((counts, total), (earlier_counts, earlier_total)) =
            (report.trait_counts(), earlier.trait_counts());
        let spread = |(text, count): &(&str, usize)| {
            let before = earlier_counts.get(text).copied().unwrap_or(0);
            earlier_total > 0
                && has_spread([*count, total].map(|n| n as f64), [before, earlier_total].map(|n| n as f64))
        };
        let new_traits: Vec<_> = counts.into_iter().filter(spread).map(|(text, _)| text.to_owned()).collect();
        Self {
            lot: earlier.lot.name.clone(),
            comparable: !pairs.is_empty(),
            shifts: pairs.iter().filter(|(now, earlier)| has_moved(now, earlier)).map(shift).collect(),
            controller_substituted: !new_traits.is_empty(),
            new_traits,
            earlier: earlier.parameters.clone(),
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if self.controller_substituted {
            sentences.push(format!(
                "The controller seems to have been substituted since lot {}: now {}.",
                self.lot,
                self.new_traits.join("; ")
            ));
        }
        let shift = |Shift { title, unit, earlier_mean, mean, .. }: &Shift| {
            format!(
                "{title} from {} to {} {}",
                number(*earlier_mean, unit.decimals()),
                number(*mean, unit.decimals()),
                unit.symbol()
            )
        };
        if !self.shifts.is_empty() {
            let shifts: Vec<_> = self.shifts.iter().map(shift).collect();
            sentences.push(format!(
                "The distribution has moved since lot {}: {}.",
                self.lot,
                shifts.join("; ")
            ));
        }
        if !self.comparable {
            sentences
                .push(format!("This lot or lot {} has too few units to compare their parameters.", self.lot));
        } else if sentences.is_empty() {
            sentences.push(format!(
                "It is consistent with lot {}, in every parameter and in its fingerprint.",
                self.lot
            ));
        }
        sentences.iter().map(|sentence| printable(sentence)).collect()
    }
}
