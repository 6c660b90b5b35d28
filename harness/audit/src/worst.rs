//! The worst case of each bus timing and each wait, and its judgement once the sample period is known.

use lcd_rig_core::bus::PerController;
use lcd_rig_record::{Check, Function, Interval, Limit, MeasureUnit, Outcome, Scope, Subject, number, rules};
use lcd_rig_specs::{Address, BusWidth, Controller, Instruction, Nanos, Source, Spec, Timing, Timings};

use crate::result::{Event, Waveform};
use crate::series::{MOST_EVENTS, Seen, Series};
use crate::strobes::Strobe;
use crate::time::{Picos, Sampling};
use crate::trace::Trace;

/// No controller of the family is this many times as quick as another's datasheet, so a driver
/// that is fails even an assumed limit.
const QUICKEST: f64 = 4.0;

#[derive(Clone, Debug)]
struct Cases {
    /// By bus width, once a strobe has had it.
    timings: [Option<[Series; Timing::ALL.len()]>; 2],
    waits: [Series; Instruction::ALL.len()],
    polled: [bool; Instruction::ALL.len()],
    /// Once an address has been set: the first few undefined ones, and their count.
    undefined: Option<(Vec<(Picos, Address)>, u64)>,
}

pub(crate) struct Worst<'a> {
    spec: &'a Spec,
    table: &'a Timings,
    cases: PerController<Cases>,
}

/// What a capture can show of times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resolution {
    pub(crate) sampling: Sampling,
    pub(crate) resolves_timing: bool,
    /// Lines then change together exactly when one write changes them.
    pub(crate) is_backpack: bool,
}

impl Resolution {
    pub(crate) fn bounds(self, measured: Picos) -> (Nanos, Nanos) {
        match measured {
            Picos(0) if self.is_backpack => Default::default(),
            _ => self.sampling.bounds(measured.into()),
        }
    }
}

/// A limit, in the terms of a check.
#[derive(Clone, Copy)]
pub(crate) struct Rule {
    pub(crate) figure: Nanos,
    limit: Limit,
    unit: MeasureUnit,
}

impl Rule {
    pub(crate) fn new(figure: Nanos, source: &Source, unit: MeasureUnit, is_maximum: bool) -> Self {
        let value = if unit == MeasureUnit::Nanoseconds { figure.0 } else { figure.micros() };
        let (at_most, at_least) = (is_maximum.then_some(value), (!is_maximum).then_some(value));
        Self {
            figure,
            limit: Limit { at_most, at_least, assumed: source.is_assumed(), slowest_legal: None },
            unit,
        }
    }

    fn in_unit(self, time: Nanos) -> f64 {
        if self.unit == MeasureUnit::Nanoseconds { time.0 } else { time.micros() }
    }

    fn interval(self, seen: &Seen, resolution: Resolution) -> Interval {
        let (low, high) = resolution.bounds(seen.value);
        Interval::new(Some(self.in_unit(low)), Some(self.in_unit(high)))
    }

    pub(crate) fn is_surely_missed(self, seen: &Seen, resolution: Resolution) -> bool {
        rules::judge(Limit { assumed: false, ..self.limit }, self.interval(seen, resolution), false).0
            == Outcome::Fail
    }

    pub(crate) fn settled(self, id: Subject, scope: Scope, outcome: Outcome, reason: &str) -> Check {
        let (unit, limit, reason) = (Some(self.unit), Some(self.limit), Some(reason.to_owned()));
        Check { unit, limit, outcome, reason, ..Check::new(id, scope) }
    }

    /// `None` if it does not occur in the capture.
    pub(crate) fn judge(
        self,
        id: Subject,
        scope: Scope,
        series: &Series,
        resolution: Resolution,
    ) -> Option<Check> {
        let worst = series.worst.as_ref()?;
        let (measured, when) =
            (self.interval(worst, resolution), format!("the worst is at {:.9} s", worst.at.seconds()));
        let cases = format!("cases beyond the limit: {}; {when}", series.count_beyond);
        let floor = match id {
            // The ST7066U needs none.
            Subject::Timing(Timing::AddressSetup) => Some(0.0),
            Subject::Timing(_) | Subject::Execution(_) => self.limit.at_least.map(|least| least / QUICKEST),
            _ => None,
        };
        let (outcome, reason) = match rules::judge(self.limit, measured, false).0 {
            Outcome::Pass => (Outcome::Pass, when),
            outcome if !self.is_surely_missed(worst, resolution) => {
                (outcome, format!("the sample period cannot tell which side of the limit it is on; {when}"))
            }
            Outcome::Marginal if measured.high < floor => (
                Outcome::Fail,
                format!("{cases}; the limit is assumed, but no controller of the family would accept this"),
            ),
            Outcome::Marginal => (Outcome::Marginal, format!("{cases}; {}", rules::ASSUMED)),
            outcome => (outcome, cases),
        };
        let reason = match advice(id).filter(|_| self.is_surely_missed(worst, resolution)) {
            Some(advice) => format!("{reason}. {advice}"),
            None => reason,
        };
        Some(Check { measured: Some(measured), ..self.settled(id, scope, outcome, &reason) })
    }
}

/// What a missed bus timing means for the driver.
fn advice(id: Subject) -> Option<&'static str> {
    let Subject::Timing(timing) = id else { return None };
    Some(match timing {
        Timing::EnableCycle => "Leave more time from one rise of E to the next",
        Timing::EnablePulseWidth => "Keep E high for longer",
        Timing::AddressSetup => "Set RS and R/W earlier, before E rises",
        Timing::AddressHold => {
            "RS or R/W changes too early: keep both steady from before E rises until after it falls"
        }
        Timing::DataSetup => "Set the data lines earlier, before E falls",
        Timing::DataHold => "A data line changes too early: keep them steady until after E falls",
        Timing::ReadDelay | Timing::ReadHold | Timing::EnableEdge => return None,
    })
}

pub(crate) const NO_CASE: &str = "this does not occur in the capture";

fn scope(controller: Controller, bus_width: Option<BusWidth>) -> Scope {
    Scope { controller: Some(controller), bus_width, supply: None }
}

impl<'a> Worst<'a> {
    pub(crate) fn new(spec: &'a Spec, table: &'a Timings) -> Self {
        let waits =
            Instruction::ALL.map(|instruction| Series::new(spec.execution.get(instruction).value, false));
        let cases = Cases { timings: [None, None], waits, polled: Default::default(), undefined: None };
        Self { spec, table, cases: PerController([cases.clone(), cases]) }
    }

    pub(crate) fn strobe(&mut self, strobe: &Strobe, width: BusWidth, trace: &Trace) {
        let series = self.cases[strobe.controller].timings[width as usize].get_or_insert_with(|| {
            Timing::ALL
                .map(|timing| Series::new(self.table.get(timing).limit(width), timing.printed_as_maximum()))
        });
        let mut see = |timing: Timing, at: Picos, value: Option<Picos>| {
            if let Some(value) = value {
                series[timing as usize].see(at, value, trace);
            }
        };
        let (pulse, data_setup) = (strobe.fall - strobe.rise, strobe.data_setup.on(width));
        see(Timing::EnableCycle, strobe.rise, strobe.cycle);
        see(Timing::EnablePulseWidth, strobe.rise, Some(pulse));
        see(Timing::AddressSetup, strobe.rise, strobe.address_setup);
        see(Timing::AddressHold, strobe.fall, strobe.address_hold);
        if !strobe.is_read() {
            see(Timing::DataSetup, strobe.fall, data_setup);
            see(Timing::DataHold, strobe.fall, strobe.data_hold.on(width));
        } else if strobe.is_data() {
            // The busy flag may change under a status read, so only a data read shows the module's delay.
            see(
                Timing::ReadDelay,
                strobe.rise,
                data_setup.filter(|setup| *setup < pulse).map(|setup| pulse - setup),
            );
        }
    }

    /// Something was sent this long after an instruction, without the busy flag having been seen clear.
    pub(crate) fn wait(
        &mut self,
        controller: Controller,
        after: Instruction,
        at: Picos,
        waited: Picos,
        trace: &Trace,
    ) {
        self.cases[controller].waits[after as usize].see(at, waited, trace);
    }

    pub(crate) fn polled(&mut self, controller: Controller, after: Instruction) {
        self.cases[controller].polled[after as usize] = true;
    }

    pub(crate) fn address(&mut self, controller: Controller, at: Picos, address: Address, defined: bool) {
        let (first, count) = self.cases[controller].undefined.get_or_insert_default();
        if !defined && first.len() < MOST_EVENTS {
            first.push((at, address));
        }
        *count += u64::from(!defined);
    }

    pub(crate) fn judge(&self, resolution: Resolution) -> (Vec<Check>, Vec<Event>) {
        let (mut checks, mut events) = (Vec::new(), Vec::new());
        for controller in self.spec.controllers().iter() {
            let cases = &self.cases[controller];
            let mut judge =
                |rule: Rule, id, width, series: Option<&Series>, excuse: Option<(Outcome, &str)>| {
                    let scope = scope(controller, width);
                    let series = series.filter(|_| excuse.is_none());
                    events.extend(
                        series
                            .into_iter()
                            .flat_map(|series| events_of(rule, id, controller, series, resolution)),
                    );
                    let (outcome, reason) = excuse.unwrap_or((Outcome::NotTested, NO_CASE));
                    let judged = series.and_then(|series| rule.judge(id, scope, series, resolution));
                    checks.push(judged.unwrap_or_else(|| rule.settled(id, scope, outcome, reason)));
                };
            let mut widths: Vec<_> = BusWidth::ALL
                .into_iter()
                .filter(|width| cases.timings[*width as usize].is_some())
                .map(Some)
                .collect();
            if widths.is_empty() {
                widths.push(None);
            }
            for (width, timing) in
                widths.into_iter().flat_map(|width| Timing::ALL.map(|timing| (width, timing)))
            {
                let (figure, used) = (self.table.get(timing), width.unwrap_or_default());
                let rule = Rule::new(
                    figure.limit(used),
                    &figure.source,
                    MeasureUnit::Nanoseconds,
                    timing.printed_as_maximum(),
                );
                let unseen = match timing {
                    Timing::ReadHold | Timing::EnableEdge => Some("a logic analyser cannot see it"),
                    Timing::ReadDelay if resolution.is_backpack => {
                        Some("it cannot be seen through a backpack")
                    }
                    _ => (!resolution.resolves_timing).then_some("the sample rate cannot resolve it"),
                };
                let series = cases.timings[used as usize].as_ref().map(|series| &series[timing as usize]);
                judge(
                    rule,
                    Subject::Timing(timing),
                    width,
                    series,
                    unseen.map(|why| (Outcome::NotTested, why)),
                );
            }
            for instruction in Instruction::ALL {
                let (figure, series) =
                    (self.spec.execution.get(instruction), &cases.waits[instruction as usize]);
                let always_polled = series.worst.is_none() && cases.polled[instruction as usize];
                let excuse = always_polled.then_some((Outcome::Pass, "the busy flag was polled every time"));
                let rule = Rule::new(figure.value, &figure.source, MeasureUnit::Microseconds, false);
                judge(rule, Subject::Execution(instruction), None, Some(series), excuse);
            }
            checks.push(self.judge_addresses(controller, &mut events));
        }
        events.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        (checks, events)
    }

    /// No datasheet says what such an address does, so it is pointed out and does not fail the product.
    fn judge_addresses(&self, controller: Controller, events: &mut Vec<Event>) -> Check {
        let id = Function::DefinedAddresses.into();
        let (outcome, reason) = match &self.cases[controller].undefined {
            None => (Outcome::NotTested, Some(NO_CASE.to_owned())),
            Some((_, 0)) => (Outcome::Pass, None),
            Some((first, count)) => {
                events.extend(first.iter().map(|(at, address)| Event {
                    time_s: at.seconds(),
                    id,
                    controller,
                    message: format!("The undefined DDRAM address {address} is set"),
                    waveform: Waveform::default(),
                }));
                let (at, address) = first[0];
                let what =
                    format!("undefined addresses set: {count}, the first {address} at {:.9} s", at.seconds());
                (
                    Outcome::Marginal,
                    Some(format!(
                        "{what}; controllers differ in where characters then go, and they are not shown"
                    )),
                )
            }
        };
        Check { outcome, reason, ..Check::new(id, scope(controller, None)) }
    }
}

fn events_of(
    rule: Rule,
    id: Subject,
    controller: Controller,
    series: &Series,
    resolution: Resolution,
) -> impl Iterator<Item = Event> {
    series.listed().filter(move |seen| rule.is_surely_missed(seen, resolution)).map(move |seen| {
        let (value, figure) =
            (format!("{} {}", number(rule.in_unit(seen.value.into()), 1), rule.unit.symbol()), rule.figure);
        let message = match id {
            Subject::Execution(instruction) => {
                format!("Sent too soon: {value} after {}, which takes {figure}", instruction.title())
            }
            _ if resolution.is_backpack && seen.value == Picos(0) => {
                format!("{} of {value}, against {figure}: change E in a write of its own", id.title())
            }
            _ => format!("{} of {value}, against {figure}", id.title()),
        };
        let is_worst = series.worst.as_ref().is_some_and(|worst| worst.at == seen.at);
        let waveform = if is_worst { seen.waveform.clone() } else { Waveform::default() };
        Event { time_s: seen.at.seconds(), id, controller, message, waveform }
    })
}
