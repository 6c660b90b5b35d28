//! The worst case of each time in a capture, and its judgement once the sample period is known.

use std::collections::{BTreeMap, BTreeSet};

use lcd_rig_record::{Check, Function, Interval, Limit, Outcome, Scope, Subject, Unit, number, rules};
use lcd_rig_specs::{Address, BusWidth, Controller, Instruction, Nanos, Spec, Timing};

use super::capture::Picos;
use super::strobes::Strobe;
use crate::Event;

/// How many moments are listed for each check, beside its worst.
const MOST_EVENTS: usize = 10;

/// A time that was measured, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Seen {
    at: Picos,
    value: Nanos,
}

#[derive(Debug)]
struct Series {
    worst: Seen,
    /// The first few that were beyond the limit, and how many there were.
    beyond: Vec<Seen>,
    count_beyond: u64,
}

pub(super) struct Worst<'a> {
    spec: &'a Spec,
    series: BTreeMap<(Subject, Scope), Series>,
    widths: BTreeSet<(Controller, BusWidth)>,
    polled: BTreeSet<(Controller, Instruction)>,
    /// For each controller that was given an address: the first few undefined ones, and their count.
    undefined: BTreeMap<Controller, (Vec<(Picos, Address)>, u64)>,
}

fn scope(controller: Controller, bus_width: Option<BusWidth>) -> Scope {
    Scope { controller: Some(controller), bus_width, supply: None }
}

impl<'a> Worst<'a> {
    pub(super) fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            series: BTreeMap::new(),
            widths: BTreeSet::new(),
            polled: BTreeSet::new(),
            undefined: BTreeMap::new(),
        }
    }

    /// The figure in the spec, whether it is assumed, and whether it is a maximum.
    fn limit(&self, id: Subject, scope: Scope) -> (Nanos, bool, bool) {
        match id {
            Subject::Timing(timing) => {
                let figure = self.spec.timing.get(timing);
                (
                    figure.limit(scope.bus_width.unwrap_or_default()),
                    figure.source.is_assumed(),
                    timing.printed_as_maximum(),
                )
            }
            Subject::Execution(instruction) => {
                let figure = self.spec.execution.get(instruction);
                (figure.value, figure.source.is_assumed(), false)
            }
            _ => (Nanos(0.0), true, false),
        }
    }

    fn see(&mut self, id: Subject, scope: Scope, at: Picos, value: Picos) {
        let (seen, (limit, _, is_maximum)) = (Seen { at, value: value.into() }, self.limit(id, scope));
        let is_worse = |than: Nanos| if is_maximum { seen.value > than } else { seen.value < than };
        let series = self.series.entry((id, scope)).or_insert(Series {
            worst: seen,
            beyond: Vec::new(),
            count_beyond: 0,
        });
        if is_worse(series.worst.value) {
            series.worst = seen;
        }
        if is_worse(limit) {
            series.count_beyond += 1;
            series.beyond.extend((series.beyond.len() < MOST_EVENTS).then_some(seen));
        }
    }

    pub(super) fn strobe(&mut self, strobe: &Strobe, width: BusWidth) {
        self.widths.insert((strobe.controller, width));
        let (pulse, written) =
            (strobe.fall - strobe.rise, |time: Option<Picos>| time.filter(|_| !strobe.is_read()));
        // The busy flag may change under a status read, so only a data read shows the module's delay.
        let answered = strobe
            .data_setup
            .on(width)
            .filter(|before_fall| strobe.is_read() && strobe.is_data() && *before_fall < pulse);
        for (timing, at, value) in [
            (Timing::EnableCycle, strobe.rise, strobe.cycle),
            (Timing::EnablePulseWidth, strobe.rise, Some(pulse)),
            (Timing::AddressSetup, strobe.rise, strobe.address_setup),
            (Timing::AddressHold, strobe.fall, strobe.address_hold),
            (Timing::DataSetup, strobe.fall, written(strobe.data_setup.on(width))),
            (Timing::DataHold, strobe.fall, written(strobe.data_hold.on(width))),
            (Timing::ReadDelay, strobe.rise, answered.map(|before_fall| pulse - before_fall)),
        ] {
            value.into_iter().for_each(|value| {
                self.see(Subject::Timing(timing), scope(strobe.controller, Some(width)), at, value)
            });
        }
    }

    /// Something was sent this long after an instruction, without the busy flag having been seen clear.
    pub(super) fn wait(&mut self, controller: Controller, after: Instruction, at: Picos, waited: Picos) {
        self.see(Subject::Execution(after), scope(controller, None), at, waited);
    }

    pub(super) fn polled(&mut self, controller: Controller, after: Instruction) {
        self.polled.insert((controller, after));
    }

    pub(super) fn address(&mut self, controller: Controller, at: Picos, address: Address, defined: bool) {
        let (first, count) = self.undefined.entry(controller).or_default();
        first.extend((!defined && first.len() < MOST_EVENTS).then_some((at, address)));
        *count += u64::from(!defined);
    }

    /// Each edge is known to within one `period`. Without `resolves`, bus timings are not judged.
    pub(super) fn judge(&self, period: Nanos, resolves: bool) -> (Vec<Check>, Vec<Event>) {
        let (mut checks, mut events) = (Vec::new(), Vec::new());
        for controller in self.spec.controllers().iter() {
            let mut widths: Vec<_> = BusWidth::ALL
                .into_iter()
                .filter(|width| self.widths.contains(&(controller, *width)))
                .map(Some)
                .collect();
            widths.extend(widths.is_empty().then_some(None));
            let timings = widths.into_iter().flat_map(|width| {
                Timing::ALL.map(|timing| (Subject::Timing(timing), scope(controller, width)))
            });
            let executions = Instruction::ALL
                .map(|instruction| (Subject::Execution(instruction), scope(controller, None)));
            for (id, scope) in timings.chain(executions) {
                checks.push(self.judge_time(id, scope, period, resolves, &mut events));
            }
            checks.push(self.judge_addresses(controller, &mut events));
        }
        events.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        (checks, events)
    }

    fn judge_time(
        &self,
        id: Subject,
        scope: Scope,
        period: Nanos,
        resolves: bool,
        events: &mut Vec<Event>,
    ) -> Check {
        let controller = scope.controller.unwrap_or_default();
        let (unit, size) = if matches!(id, Subject::Timing(_)) {
            (Unit::Nanoseconds, 1.0)
        } else {
            (Unit::Microseconds, 1e3)
        };
        let (figure, assumed, is_maximum) = self.limit(id, scope);
        let (at_most, at_least) =
            (is_maximum.then_some(figure.0 / size), (!is_maximum).then_some(figure.0 / size));
        let limit = Limit { at_most, at_least, assumed, slowest_legal: None };
        let blank = Check { unit: Some(unit), limit: Some(limit), ..Check::new(id, scope) };
        let settled =
            |outcome, reason: &str| Check { outcome, reason: Some(reason.to_owned()), ..blank.clone() };
        let series = match (id, self.series.get(&(id, scope))) {
            (Subject::Timing(Timing::ReadHold | Timing::EnableEdge), _) => {
                return settled(Outcome::NotTested, "a logic analyser cannot see it");
            }
            (Subject::Timing(_), _) if !resolves => {
                return settled(Outcome::NotTested, "the sample rate cannot resolve it");
            }
            (Subject::Execution(instruction), None) if self.polled.contains(&(controller, instruction)) => {
                return settled(Outcome::Pass, "the busy flag was polled every time");
            }
            (_, None) => return settled(Outcome::NotTested, "the capture has no case of it"),
            (_, Some(series)) => series,
        };
        let interval = |seen: &Seen| {
            Interval::new(Some((seen.value - period).0 / size), Some((seen.value + period).0 / size))
        };
        let is_certain = |seen: &&Seen| {
            rules::judge(Limit { assumed: false, ..limit }, interval(seen), false).0 == Outcome::Fail
        };
        let listed =
            series.beyond.iter().chain(Some(&series.worst).filter(|worst| !series.beyond.contains(worst)));
        events.extend(listed.filter(is_certain).map(|seen| {
            let value = format!("{} {}", number(seen.value.0 / size, 1), unit.symbol());
            let what = match id {
                Subject::Execution(instruction) => {
                    format!("Sent too soon: {value} after {}, which takes {figure}", instruction.title())
                }
                _ => format!("{} of {value}, against {figure}", id.title()),
            };
            Event { time_s: seen.at.seconds(), id, controller, message: what }
        }));

        let (measured, when) =
            (interval(&series.worst), format!("the worst is at {:.9} s", series.worst.at.seconds()));
        let outcome = rules::judge(limit, measured, false).0;
        let reason = match outcome {
            Outcome::Pass => when,
            _ if !is_certain(&&series.worst) => {
                format!("the sample period cannot tell which side of the limit it is on; {when}")
            }
            Outcome::Marginal => {
                format!("cases beyond the limit: {}; {when}; {}", series.count_beyond, rules::ASSUMED)
            }
            _ => format!("cases beyond the limit: {}; {when}", series.count_beyond),
        };
        Check { measured: Some(measured), ..settled(outcome, &reason) }
    }

    /// No datasheet says what such an address does, so it is pointed out and does not fail the product.
    fn judge_addresses(&self, controller: Controller, events: &mut Vec<Event>) -> Check {
        let id = Function::DefinedAddresses.into();
        let (outcome, reason) = match self.undefined.get(&controller) {
            None => (Outcome::NotTested, Some("the capture has no case of it".to_owned())),
            Some((_, 0)) => (Outcome::Pass, None),
            Some((first, count)) => {
                let message = |address| format!("The undefined DDRAM address {address} is set");
                events.extend(first.iter().map(|(at, address)| Event {
                    time_s: at.seconds(),
                    id,
                    controller,
                    message: message(address),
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
