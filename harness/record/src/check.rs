//! One check: its limit, what was measured, and the outcome.

use std::collections::BTreeMap;
use std::fmt;

use lcd_rig_specs::{BusWidth, Controller, Millivolts};
use serde::{Deserialize, Serialize};

use super::subject::Subject;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    NotTested,
    Pass,
    Marginal,
    Inconclusive,
    Fail,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Self::NotTested => "not_tested",
            Self::Pass => "pass",
            Self::Marginal => "marginal",
            Self::Inconclusive => "inconclusive",
            Self::Fail => "fail",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.name().replace('_', " "))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MeasureUnit {
    #[serde(rename = "ns")]
    Nanoseconds,
    #[serde(rename = "us")]
    Microseconds,
    #[serde(rename = "mA")]
    Milliamps,
    #[serde(rename = "mV")]
    Millivolts,
}

impl MeasureUnit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Nanoseconds => "ns",
            Self::Microseconds => "µs",
            Self::Milliamps => "mA",
            Self::Millivolts => "mV",
        }
    }

    /// How many decimals are worth showing.
    pub fn decimals(self) -> usize {
        match self {
            Self::Milliamps => 2,
            Self::Millivolts => 0,
            Self::Nanoseconds | Self::Microseconds => 1,
        }
    }
}

/// Bounds the unit's measured value: a minimum pulse width of 230 ns is `at_most` 230.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Limit {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_most: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at_least: Option<f64>,
    /// For an execution time: `at_most`, scaled to the slowest oscillator that the family allows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slowest_legal: Option<f64>,
    pub assumed: bool,
}

/// Holds the true value. An open end is `None`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub low: Option<f64>,
    pub high: Option<f64>,
}

impl Interval {
    /// Rounded outwards to three decimals.
    pub fn new(low: Option<f64>, high: Option<f64>) -> Self {
        Self {
            low: low.map(|low| (low * 1e3 + 1e-6).floor() / 1e3 + 0.0),
            high: high.map(|high| (high * 1e3 - 1e-6).ceil() / 1e3 + 0.0),
        }
    }

    pub fn contains(self, value: f64) -> bool {
        self.low.is_none_or(|low| low <= value) && self.high.is_none_or(|high| value <= high)
    }

    pub fn middle(self) -> Option<f64> {
        Some(self.low?.midpoint(self.high?))
    }

    pub fn width(self) -> Option<f64> {
        Some(self.high? - self.low?)
    }
}

/// The trials at one setting, in the check's unit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(f64, u32, u32)", into = "(f64, u32, u32)")]
pub struct SweepPoint {
    pub setting: f64,
    pub passed: u32,
    pub failed: u32,
}

impl From<(f64, u32, u32)> for SweepPoint {
    fn from((setting, passed, failed): (f64, u32, u32)) -> Self {
        Self { setting, passed, failed }
    }
}

impl From<SweepPoint> for (f64, u32, u32) {
    fn from(point: SweepPoint) -> Self {
        (point.setting, point.passed, point.failed)
    }
}

/// Under what conditions a check is made. A part is `None` where it makes no difference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Scope {
    pub controller: Option<Controller>,
    pub bus_width: Option<BusWidth>,
    pub supply: Option<Millivolts>,
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.controller.map(|controller| format!("controller {controller}")),
            self.bus_width.map(|width| width.to_string()),
            self.supply.map(|supply| supply.to_string()),
        ];
        f.pad(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub id: Subject,
    pub controller: Option<Controller>,
    pub bus_width: Option<BusWidth>,
    pub supply_mv: Option<Millivolts>,
    pub outcome: Outcome,
    pub unit: Option<MeasureUnit>,
    pub limit: Option<Limit>,
    pub measured: Option<Interval>,
    /// Why the outcome is not a plain pass, or what else there is to know.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sweep: Vec<SweepPoint>,
}

impl Check {
    /// Not tested, so far.
    pub fn new(id: Subject, scope: Scope) -> Self {
        Self {
            id,
            controller: scope.controller,
            bus_width: scope.bus_width,
            supply_mv: scope.supply,
            outcome: Outcome::NotTested,
            unit: None,
            limit: None,
            measured: None,
            reason: None,
            sweep: Vec::new(),
        }
    }

    pub fn scope(&self) -> Scope {
        Scope { controller: self.controller, bus_width: self.bus_width, supply: self.supply_mv }
    }

    /// How far the worst end of the interval lies inside the nearer limit. Negative is outside.
    pub fn margin(&self) -> Option<f64> {
        let (limit, measured) = (self.limit?, self.measured?);
        let above = limit
            .at_most
            .and_then(|limit| Some(limit - measured.high.or(measured.low.filter(|low| *low > limit))?));
        let below = limit
            .at_least
            .and_then(|limit| Some(measured.low.or(measured.high.filter(|high| *high < limit))? - limit));
        [above, below].into_iter().flatten().reduce(f64::min)
    }
}

/// Without trailing zeros.
pub fn number(value: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    format!("{}", (value * scale).round() / scale + 0.0)
}

/// The check with the worst outcome, and among those the least margin. The first wins a tie.
pub fn worst<'a>(checks: impl IntoIterator<Item = &'a Check>) -> Option<&'a Check> {
    let margin = |check: &Check| check.margin().unwrap_or(f64::INFINITY);
    checks.into_iter().min_by(|a, b| b.outcome.cmp(&a.outcome).then(margin(a).total_cmp(&margin(b))))
}

/// Groups checks, in the order of their keys.
pub fn grouped<'a, K: Ord>(
    checks: impl IntoIterator<Item = &'a Check>,
    key: impl Fn(&Check) -> K,
) -> BTreeMap<K, Vec<&'a Check>> {
    let mut groups = BTreeMap::<K, Vec<_>>::new();
    checks.into_iter().for_each(|check| groups.entry(key(check)).or_default().push(check));
    groups
}
