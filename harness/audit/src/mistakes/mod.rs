//! The driver's mistakes: the first of each kind, and a check for each that says whether it could be looked for.

pub(crate) mod text;
pub(crate) mod wording;

use std::collections::BTreeMap;

use lcd_rig_core::bus::PerController;
use lcd_rig_record::{Check, MeasureUnit, Outcome, Scope, Subject};
use lcd_rig_specs::{Controller, Figure, Instruction, Nanos, Spec};

pub(crate) use crate::result::Mistake;
use crate::result::{Finding, Waveform};
use crate::series::{Seen, Series};
use crate::time::Picos;
use crate::trace::Trace;
use crate::worst::{NO_CASE, Resolution, Rule};

/// Why the controller no longer takes the bytes that the driver means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Derailment {
    OddStrobe,
    HalfRead,
    SwitchAsRead,
    SwitchInHalves,
    SwitchOnWideBus,
    EightBitMode,
    Restart,
}

/// A wait of the start-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wait {
    PowerOn,
    FirstFunctionSet,
    SecondFunctionSet,
}

impl Wait {
    const ALL: [Self; 3] = [Self::PowerOn, Self::FirstFunctionSet, Self::SecondFunctionSet];

    fn figure(self, spec: &Spec) -> &Figure<Nanos> {
        let waits = &spec.power_on;
        [&waits.wait, &waits.after_first_function_set, &waits.after_second_function_set][self as usize]
    }

    fn mistake(self) -> Mistake {
        if self == Self::PowerOn { Mistake::PowerOnWait } else { Mistake::InitWait }
    }
}

#[derive(Clone, Debug)]
struct Waits {
    start_up: [Series; Wait::ALL.len()],
    /// Against the slowest legal oscillator.
    execution: [Series; Instruction::ALL.len()],
}

#[derive(Clone)]
pub(crate) struct Mistakes<'a> {
    spec: &'a Spec,
    looked_for: [bool; Mistake::ALL.len()],
    found: BTreeMap<Mistake, Finding>,
    waits: PerController<Waits>,
}

impl Mistake {
    fn outcome(self) -> Outcome {
        match self {
            Self::PowerOnWait | Self::InitWait | Self::NibbleSlip | Self::NoResynchronisation => {
                Outcome::Fail
            }
            Self::OneLineMode
            | Self::TextInCgram
            | Self::TextOffGlass
            | Self::SlowOscillator
            | Self::DisplayNeverOn
            | Self::BothEnablesRead => Outcome::Marginal,
            Self::UnknownLevel => Outcome::Inconclusive,
        }
    }

    fn why_not_tested(self) -> &'static str {
        match self {
            Self::PowerOnWait => "it needs a channel named VDD that rises before the first instruction",
            Self::InitWait => "the capture does not show an initialisation by instruction from its start",
            Self::NibbleSlip => "no byte is sent on 4 bits",
            Self::NoResynchronisation => "the driver does not start again in the capture",
            Self::OneLineMode => "the capture holds no whole Function set with text after it",
            _ => NO_CASE,
        }
    }
}

impl<'a> Mistakes<'a> {
    pub(crate) fn new(spec: &'a Spec) -> Self {
        let waits = Waits {
            start_up: Wait::ALL.map(|wait| Series::new(wait.figure(spec).value, false)),
            execution: Instruction::ALL
                .map(|instruction| Series::new(spec.execution.slowest_legal(instruction), false)),
        };
        Self {
            spec,
            looked_for: Default::default(),
            found: BTreeMap::new(),
            waits: PerController([waits.clone(), waits]),
        }
    }

    pub(crate) fn look_for(&mut self, kind: Mistake) {
        self.looked_for[kind as usize] = true;
    }

    /// Only the earliest of a kind is kept, and described.
    pub(crate) fn found(
        &mut self,
        kind: Mistake,
        controller: Controller,
        at: Picos,
        describe: impl FnOnce() -> (String, Waveform),
    ) {
        let at_s = at.seconds();
        if self.found.get(&kind).is_none_or(|known| at_s < known.at_s) {
            let (message, waveform) = describe();
            let is_excused = kind == Mistake::PowerOnWait && self.spec.power_on.wait.source.is_assumed();
            let outcome = if is_excused { Outcome::Marginal } else { kind.outcome() };
            self.found.insert(kind, Finding { kind, outcome, at_s, controller, message, waveform });
        }
    }

    pub(crate) fn start_up_wait(
        &mut self,
        controller: Controller,
        wait: Wait,
        at: Picos,
        waited: Picos,
        trace: &Trace,
    ) {
        self.waits[controller].start_up[wait as usize].see(at, waited, trace);
    }

    pub(crate) fn execution_wait(
        &mut self,
        controller: Controller,
        after: Instruction,
        at: Picos,
        waited: Picos,
        trace: &Trace,
    ) {
        self.waits[controller].execution[after as usize].see(at, waited, trace);
    }

    fn found_in(&mut self, kind: Mistake, controller: Controller, seen: &Seen, message: String) {
        self.found(kind, controller, seen.at, || (message, seen.waveform.clone()));
    }

    /// The check of each wait that the capture shows.
    fn judge_start_up(&mut self, resolution: Resolution) -> Vec<Check> {
        let mut checks = Vec::new();
        for (controller, wait) in Controller::ALL.into_iter().flat_map(|c| Wait::ALL.map(|wait| (c, wait))) {
            let (figure, kind) = (wait.figure(self.spec), wait.mistake());
            let series = self.waits[controller].start_up[wait as usize].clone();
            let rule = Rule::new(figure.value, &figure.source, MeasureUnit::Microseconds, false);
            checks.extend(rule.judge(kind.check(), Scope::default(), &series, resolution));
            if let Some(seen) = series.listed().find(|seen| rule.is_surely_missed(seen, resolution)) {
                let message = match wait {
                    Wait::PowerOn => wording::power_on_wait(seen.value, figure.value),
                    _ => wording::init_wait(wait as usize - 1, seen.value, figure.value),
                };
                self.found_in(kind, controller, seen, message);
            }
        }
        checks
    }

    /// An instruction whose printed time is missed has a check of its own to say so. Returns whether a wait is in doubt.
    fn judge_oscillator(&mut self, times: &[Check], resolution: Resolution) -> bool {
        let mut in_doubt = false;
        for controller in Controller::ALL {
            let mut short = Vec::new();
            for instruction in Instruction::ALL {
                let (series, needed) = (
                    &self.waits[controller].execution[instruction as usize],
                    self.spec.execution.slowest_legal(instruction),
                );
                let is_its = |check: &&Check| {
                    check.id == Subject::Execution(instruction) && check.controller == Some(controller)
                };
                if times.iter().find(is_its).is_some_and(|check| check.outcome == Outcome::Pass) {
                    self.looked_for[Mistake::SlowOscillator as usize] = true;
                    let first = series.listed().find(|seen| resolution.bounds(seen.value).1 < needed);
                    in_doubt |=
                        series.worst.as_ref().is_some_and(|worst| resolution.bounds(worst.value).0 < needed);
                    short.extend(first.map(|seen| (seen.clone(), instruction, needed)));
                }
            }
            short.sort_by_key(|(seen, ..)| seen.at);
            if let Some((first, ..)) = short.first() {
                let waits: Vec<_> = short
                    .iter()
                    .map(|(seen, instruction, needed)| (*instruction, seen.value, *needed))
                    .collect();
                self.found_in(Mistake::SlowOscillator, controller, first, wording::slow_oscillator(&waits));
            }
        }
        in_doubt
    }

    pub(crate) fn first_derailment(&self) -> Option<f64> {
        let derailments = [Mistake::NibbleSlip, Mistake::NoResynchronisation];
        derailments.iter().filter_map(|kind| Some(self.found.get(kind)?.at_s)).reduce(f64::min)
    }

    /// `times` are the checks of the bus timings and execution times.
    pub(crate) fn judge(mut self, times: &[Check], resolution: Resolution) -> (Vec<Check>, Vec<Finding>) {
        let measured = self.judge_start_up(resolution);
        let oscillator_in_doubt = self.judge_oscillator(times, resolution);
        let check = |kind: Mistake| {
            let measured = lcd_rig_record::worst(measured.iter().filter(|check| check.id == kind.check()));
            let plain = |outcome, reason: Option<String>| Check {
                outcome,
                reason,
                ..Check::new(kind.check(), Scope::default())
            };
            match (self.found.get_mut(&kind), measured) {
                (Some(finding), Some(check)) if check.outcome > Outcome::Pass => {
                    finding.outcome = check.outcome;
                    check.clone()
                }
                (Some(finding), _) => {
                    plain(finding.outcome, Some(format!("the first case is at {:.9} s", finding.at_s)))
                }
                (None, Some(check)) => check.clone(),
                (None, None) if kind == Mistake::SlowOscillator && oscillator_in_doubt => plain(
                    Outcome::Marginal,
                    Some("the sample period cannot tell whether a wait is long enough".to_owned()),
                ),
                (None, None) if self.looked_for[kind as usize] => plain(Outcome::Pass, None),
                (None, None) => plain(Outcome::NotTested, Some(kind.why_not_tested().to_owned())),
            }
        };
        let checks = Mistake::ALL.map(check).to_vec();
        let mut findings: Vec<_> = self.found.into_values().collect();
        findings.sort_by(|a, b| a.at_s.total_cmp(&b.at_s));
        (checks, findings)
    }
}
