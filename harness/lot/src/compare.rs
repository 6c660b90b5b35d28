//! One lot against an earlier one.

use std::collections::BTreeSet;

use lcd_rig_record::{Subject, number};
use lcd_rig_specs::input::printable;
use serde::Serialize;

use crate::report::{LotReport, Prevalence, trait_name};
use crate::statistics::Parameter;

/// In standard errors. With some twenty parameters, about one pair of like lots in a thousand is flagged.
const THRESHOLD: f64 = 4.0;
const FEWEST_UNITS: usize = 3;

#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub lot: String,
    /// Whether both lots have enough units to compare.
    pub comparable: bool,
    pub shifts: Vec<Shift>,
    /// The parameters that either lot has too few values of.
    pub not_compared: Vec<String>,
    /// How many inspected units of this lot and of the earlier one did not pass, and so were left out.
    pub left_out: [usize; 2],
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
    pub unit: lcd_rig_record::MeasureUnit,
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

impl LotReport {
    /// The error says why a comparison would mean nothing.
    pub fn comparable_with(&self, earlier: &Self) -> Result<(), String> {
        let (name, spec) = (&earlier.lot.name, &earlier.lot.spec.name);
        if !spec.eq_ignore_ascii_case(&self.lot.spec.name) {
            Err(format!("lot {name} is of {spec}: compare with a lot of the same module"))
        } else if earlier.is_simulated() != self.is_simulated()
            && earlier.count.inspected.min(self.count.inspected) > 0
        {
            Err("one of the two lots is simulated and the other is real: compare like with like".to_owned())
        } else {
            Ok(())
        }
    }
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
        let before = earlier.prevalences();
        let spread = |(text, now): &(&str, Prevalence)| {
            let probed = before
                .iter()
                .find(|(other, _)| trait_name(other) == trait_name(text))
                .map(|(_, other)| other.probed);
            let showing = before.get(text).map_or(0, |before| before.showing);
            probed.is_some_and(|probed| {
                has_spread([now.showing, now.probed].map(|n| n as f64), [showing, probed].map(|n| n as f64))
            })
        };
        let new_traits: Vec<_> =
            report.prevalences().into_iter().filter(spread).map(|(text, _)| text.to_owned()).collect();
        let measured = report.parameters.iter().chain(&earlier.parameters).map(|parameter| &parameter.title);
        let not_compared: BTreeSet<_> =
            measured.filter(|title| !pairs.iter().any(|(now, _)| now.title == **title)).cloned().collect();
        Self {
            lot: earlier.lot.name.clone(),
            comparable: !pairs.is_empty(),
            shifts: pairs.iter().filter(|(now, earlier)| has_moved(now, earlier)).map(shift).collect(),
            not_compared: not_compared.into_iter().collect(),
            left_out: [report, &earlier].map(|lot| lot.units.len() - lot.passed().count()),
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
            sentences.push(format!(
                "This lot or lot {} has too few units that pass to compare their parameters.",
                self.lot
            ));
        } else if sentences.is_empty() {
            sentences.push(format!(
                "It is consistent with lot {}, in every parameter that was compared and in its fingerprint.",
                self.lot
            ));
        }
        if self.comparable && !self.not_compared.is_empty() {
            sentences.push(format!(
                "Not compared, since one lot has too few complete measurements: {}.",
                self.not_compared.join("; ")
            ));
        }
        if let [now, earlier] = self.left_out
            && now + earlier > 0
        {
            sentences.push(format!("The comparison leaves out the units that did not pass: {now} of this lot, and {earlier} of lot {}.", self.lot));
        }
        sentences.iter().map(|sentence| printable(sentence)).collect()
    }
}
