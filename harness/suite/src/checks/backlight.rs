//! What the backlight draws from the source that its datasheet prescribes.

use lcd_rig_bench::Capabilities;
use lcd_rig_core::protocol::{self, BacklightReading, Op};
use lcd_rig_core::units::{Microamps, Milliohms};
use lcd_rig_record::rules;
use lcd_rig_record::{Check, Function, Interval, Limit, MeasureUnit, Outcome, Scope, number};
use lcd_rig_specs::{Adapter, Backlight, Milliamps, Signal, Spec, Volts};

use crate::case::{Case, Step};
use crate::script::Script;

/// Where the meter's range and the ballast's rating end, with some room.
const MOST_CURRENT: Milliamps = Milliamps(390.0);
/// More would overheat the regulator in a minute.
const MOST_FOR_LONG: Milliamps = Milliamps(220.0);
const MOST_VOLTAGE: Volts = Volts(12.5);
/// The shunt's 1 % with the INA226's gain error, and that part's offset.
const GAIN_ERROR: f64 = 0.011;
const OFFSET_ERROR_MA: f64 = 0.1;
/// The error of the voltage at the anode, with what the header and a spring probe drop.
const VOLTAGE_ERROR: Volts = Volts(0.025);
/// A source that the rig misses by more than this share comes of a low input. Its own dropout is less.
const DROPOUT: f64 = 0.025;
/// Taken where the datasheet has no resistor.
const LEAST_OHMS: f64 = Backlight::LEAST_OHMS.0;
/// A backlight that draws less than this share of its typical current is dark.
const DARK: f64 = 0.1;
/// Without a printed minimum, one that draws less than this share is marginal.
const DIM: f64 = 1.0 / 3.0;
/// LEDs that take less than this share of their voltage, at their full current, are shorted.
const SHORTED: f64 = 0.7;

/// Why a backlight that the module may have is not lit.
fn why_not_lit(spec: &Spec, capabilities: Capabilities) -> Option<String> {
    let has_one = |(name, variant): (&String, &lcd_rig_specs::Variant)| {
        variant.backlight.as_ref().map(|_| format!("+{name}"))
    };
    let variants: Vec<_> = spec.variants.iter().filter_map(has_one).collect();
    Some(match &spec.backlight {
        _ if !capabilities.feeds_backlight => format!("{} does not feed a backlight", capabilities.title),
        None if variants.is_empty() => "the spec gives no figures for it, so it was left off".to_owned(),
        None => {
            format!("it was left off: say which it is, with {} after the spec's name", variants.join(" or "))
        }
        Some(_) if !Adapter::reaches_backlight(spec) => {
            "the adapter has its anode and cathode on other pins".to_owned()
        }
        Some(light) => beyond_the_rig(light)?,
    })
}

/// Why the rig cannot power this backlight, if it cannot.
pub fn beyond_the_rig(light: &Backlight) -> Option<String> {
    (light.typical > MOST_CURRENT || light.voltage > MOST_VOLTAGE)
        .then(|| format!("the rig gives at most {MOST_CURRENT} and {MOST_VOLTAGE}"))
}

/// Why the backlight that the spec's name demands cannot be tested, if that is so.
pub fn unmet_demand(spec: &Spec, capabilities: Capabilities) -> Option<String> {
    let why = why_not_lit(spec, capabilities).filter(|_| spec.demands_backlight())?;
    Some(format!("{} demands a backlight that lights, and {why}", spec.name))
}

/// `None` for a module that shows no sign of a backlight.
pub fn plan(spec: &Spec, capabilities: Capabilities, scope: Scope) -> Option<Check> {
    let has_pins = spec.pinout.pins.iter().any(|pin| pin.signal == Signal::A);
    let limit = spec.backlight.as_ref().map(|light| Limit {
        at_least: Some(light.min.map_or((light.typical.0 * DIM).floor(), |min| min.0)),
        at_most: light.max.map(|max| max.0),
        assumed: light.source.is_assumed() || light.min.is_none() && light.max.is_none(),
        slowest_legal: None,
    });
    let (unit, reason) = (Some(MeasureUnit::Milliamps), why_not_lit(spec, capabilities));
    (has_pins || limit.is_some()).then(|| Check {
        unit,
        limit,
        reason,
        ..Check::new(Function::Backlight.into(), scope)
    })
}

fn light_up_to(light: &Backlight, ceiling: Milliamps) -> Op {
    Op::Light(protocol::Backlight {
        source: light.voltage.into(),
        resistor: Milliohms((light.resistor.unwrap_or_default().0 * 1e3) as u32),
        ceiling: Microamps((ceiling.0.min(MOST_CURRENT.0) * 1e3) as u32),
    })
}

fn lit(spec: &Spec, capabilities: Capabilities) -> Option<&Backlight> {
    spec.backlight.as_ref().filter(|_| why_not_lit(spec, capabilities).is_none())
}

/// For as long as the glass is looked at: never more than the typical current.
pub fn for_viewing(spec: &Spec, capabilities: Capabilities) -> Option<Op> {
    lit(spec, capabilities).map(|light| light_up_to(light, Milliamps(light.typical.0.min(MOST_FOR_LONG.0))))
}

/// The current goes only as far beyond a limit as it takes to show that. The supply must go off after it.
pub fn step(case: &Case) -> Option<Step> {
    let light = lit(case.spec(), case.capabilities())?.clone();
    let beyond = |limit: Milliamps| limit.0 * 1.03 + 0.5;
    let ceiling = Milliamps(light.max.or(light.min).map_or(0.0, beyond).max(light.typical.0));
    Some(Step::new(Script::default().op(light_up_to(&light, ceiling)), move |section, case| {
        let scope = case.module_scope();
        if let Some((check, reading)) = case.ledger.open(Function::Backlight, scope).zip(section.backlight) {
            let measured = at_the_source(&light, reading);
            (check.outcome, check.reason) = judge(&light, check.limit.unwrap_or_default(), measured, reading);
            check.measured =
                Some(measured).filter(|_| check.outcome != Outcome::NotTested && !reading.is_fed_elsewhere);
        }
    }))
}

/// How far below the datasheet's source the rig stopped, in volts.
fn shortfall(light: &Backlight, reading: BacklightReading) -> f64 {
    let drop = f64::from(reading.current.0) / 1e6 * light.resistor.unwrap_or_default().0;
    light.voltage.0 - Volts::from(reading.voltage).0 - drop
}

/// The current from the datasheet's source. Where the rig stopped short of it, the LEDs' voltage can only have risen since.
fn at_the_source(light: &Backlight, reading: BacklightReading) -> Interval {
    let (milliamps, ohms) = (f64::from(reading.current.0) / 1e3, light.resistor.unwrap_or_default().0);
    let error = milliamps * GAIN_ERROR + OFFSET_ERROR_MA;
    let short_by = shortfall(light, reading);
    let current_for = |volts: f64| volts.max(0.0) / ohms.max(LEAST_OHMS) * 1e3;
    let low = milliamps - error - current_for(VOLTAGE_ERROR.0 - short_by);
    let high = milliamps + error + current_for(VOLTAGE_ERROR.0 + short_by);
    let is_bounded = !reading.is_limited && (ohms >= LEAST_OHMS || short_by <= VOLTAGE_ERROR.0);
    Interval::new(Some(low.max(0.0)), is_bounded.then_some(high))
}

fn judge(
    light: &Backlight,
    limit: Limit,
    measured: Interval,
    reading: BacklightReading,
) -> (Outcome, Option<String>) {
    let (milliamps, voltage) = (f64::from(reading.current.0) / 1e3, Volts::from(reading.voltage));
    let said = |outcome, reason: String| (outcome, Some(reason));
    if reading.is_fed_elsewhere {
        let why = format!(
            "its anode is at {voltage} before it is fed, so it was left alone: it touches VDD or a line, or a jumper on the module feeds it"
        );
        return said(Outcome::Inconclusive, why);
    }
    let short_by = if reading.is_limited { 0.0 } else { shortfall(light, reading) };
    let low_input = (short_by > light.voltage.0 * DROPOUT).then(|| {
        format!(
            "the rig could give it only {} V of {}: check that the rig's 12 V supply is not low",
            number(light.voltage.0 - short_by, 1),
            light.voltage
        )
    });
    if light.optional && milliamps < 1.0 {
        let why = "it draws nothing: this variant has none, its leads are not connected, or it is dead. \
                   Put +backlight after the spec's name to fail such a unit";
        return said(Outcome::NotTested, low_input.unwrap_or(why.to_owned()));
    }
    // A supply that is a little low makes a sound backlight of many LEDs look dark.
    let cannot_reach_floor = measured.high.zip(limit.at_least).is_some_and(|(high, least)| high < least);
    if milliamps < light.typical.0 * DARK && (short_by <= VOLTAGE_ERROR.0 || cannot_reach_floor) {
        return said(Outcome::Fail, format!("it is dark: it draws {} mA at {voltage}", number(milliamps, 1)));
    }
    if reading.is_limited && voltage.0 < light.forward_voltage().0 * SHORTED {
        return said(
            Outcome::Fail,
            format!("LEDs are shorted: it draws {} mA at only {voltage}", number(milliamps, 0)),
        );
    }
    let floor = Limit { at_most: None, assumed: limit.assumed || light.min.is_none(), ..limit };
    let above = rules::judge(floor, measured, limit.at_least.is_none_or(|least| milliamps >= least));
    let is_below = !reading.is_limited && limit.at_most.is_none_or(|most| milliamps <= most);
    let below = rules::judge(Limit { at_least: None, ..limit }, measured, is_below);
    match if above.0 > below.0 { above } else { below } {
        (Outcome::Pass, _) if reading.is_limited => said(
            Outcome::Pass,
            format!("the datasheet prints no maximum, and the rig went no further than this, at {voltage}"),
        ),
        (Outcome::Marginal | Outcome::Inconclusive, _) if low_input.is_some() => {
            (Outcome::Inconclusive, low_input)
        }
        (Outcome::Marginal, _) if milliamps < light.typical.0 * DARK => said(
            Outcome::Inconclusive,
            format!("it is dark at {voltage}, and the rig could not reach {}", light.voltage),
        ),
        worse => worse,
    }
}
