//! The busy flag, watched after each form of each instruction. Polls bracket a time to some microseconds.

use std::collections::BTreeMap;

use lcd_rig_core::protocol::{FlagTrace, Op};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::{Instruction, Nanos};

use crate::family::BLIND_TIME;
use crate::forms::{self, Places};
use crate::pace::{BELIEVED_FROM, PATIENCE, Pacing};
use crate::rig::Answers;
use crate::script::Script;

/// A script that watches some instructions, and the order of its answers.
#[derive(Debug)]
pub struct Survey {
    pub script: Script,
    order: Vec<(Instruction, usize)>,
}

impl Survey {
    pub fn new(instructions: impl Iterator<Item = Instruction>, rounds: u8, pacing: &Pacing) -> Self {
        let (mut body, mut order) = (Script::default(), Vec::new());
        for instruction in instructions {
            for (index, form) in forms::of(instruction, Places::USUAL).iter().enumerate() {
                let deadline = if instruction.is_long() { PATIENCE } else { pacing.deadline };
                let watch = Op::Watch { access: form.access, at_least: BELIEVED_FROM, deadline };
                body = form.around(body, pacing, |script| script.op(watch));
                order.push((instruction, index));
            }
        }
        Self { script: Script::ready().repeat(1, rounds, |script| script.then(body)), order }
    }

    /// A controller that hangs gives no answers after that one.
    pub fn collect(&self, answers: &Answers, into: &mut BTreeMap<Instruction, Samples>) {
        for (&(instruction, form), &trace) in self.order.iter().cycle().zip(&answers.flags) {
            into.entry(instruction).or_default().0.push((form, trace));
        }
    }
}

/// The watches of one instruction, each with the index of its form.
#[derive(Clone, Debug, Default)]
pub struct Samples(Vec<(usize, FlagTrace)>);

/// Whether the flag fell as the blind time ended.
pub fn fills_blind_time(trace: &FlagTrace) -> bool {
    let (earliest, latest) = (Micros(BLIND_TIME.0 - 2), Micros(BLIND_TIME.0 + 2));
    trace.time.at_least.is_some_and(|low| low <= latest)
        && trace.time.at_most.is_some_and(|high| high >= earliest)
}

impl Samples {
    pub fn traces(&self) -> impl Iterator<Item = &FlagTrace> + Clone {
        self.0.iter().map(|(_, trace)| trace)
    }

    /// The longest time is more than this. `None` if the flag was never seen set.
    pub fn low(&self) -> Option<Nanos> {
        self.traces().filter_map(|trace| trace.time.at_least).max().map(Nanos::from)
    }

    /// No time was more than this. `None` if the flag once stayed set.
    pub fn high(&self) -> Option<Nanos> {
        let highs: Option<Vec<_>> = self.traces().map(|trace| trace.time.at_most).collect();
        highs?.into_iter().max().map(Nanos::from)
    }

    /// Whether the flag was always clear by the end of the blind time.
    pub fn is_within_blind_time(&self) -> bool {
        self.low().is_none_or(|low| low <= Micros(BLIND_TIME.0 + 2).into())
    }

    /// The plain form, unless another is clearly slower.
    pub fn slowest_form(&self) -> usize {
        let plain = self.of_form(0).high().unwrap_or(Nanos(f64::INFINITY));
        let slowest = self.0.iter().max_by_key(|(_, trace)| trace.time.at_least);
        slowest
            .filter(|(_, trace)| trace.time.at_least.is_some_and(|low| plain < low.into()))
            .map_or(0, |(form, _)| *form)
    }

    fn of_form(&self, form: usize) -> Self {
        Self(self.0.iter().filter(|(other, _)| *other == form).copied().collect())
    }

    /// How much one form's time was seen to vary at most, and how many watches the forms that vary had.
    pub fn spread(&self) -> (Nanos, usize) {
        let forms = self.0.iter().map(|(form, _)| form + 1).max().unwrap_or(0);
        let of_each = (0..forms).map(|form| self.of_form(form)).filter_map(|samples| {
            let shortest = samples.traces().filter_map(|trace| trace.time.at_most).min()?;
            Some((samples.low()? - shortest.into(), samples.0.len()))
        });
        let varying = of_each.filter(|(spread, _)| *spread > Nanos(0.0));
        varying.fold((Nanos(0.0), 0), |(most, total), (spread, count)| (most.max(spread), total + count))
    }
}
