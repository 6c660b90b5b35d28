//! What a controller's busy flag does in the first 80 us after an instruction, when the ST7066U's
//! datasheet says not to read it.

use std::collections::BTreeMap;

use lcd_rig_core::protocol::FlagTrace;
use lcd_rig_core::units::Micros;
use lcd_rig_record::Fingerprint;
use lcd_rig_specs::{Instruction, Nanos};

use super::survey::{Samples, fills_blind_time};
use crate::pace::BELIEVED_FROM;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Habit {
    Prompt,
    Late,
    Low,
    High,
    Random,
    /// It looks right, and an instruction that follows its fall is lost.
    Early,
}

/// Function set is left out: a controller may refuse it (p27).
fn short_traces(samples: &BTreeMap<Instruction, Samples>) -> impl Iterator<Item = &FlagTrace> + Clone {
    let telling = samples.iter().filter(|(instruction, samples)| {
        !instruction.is_long() && **instruction != Instruction::FunctionSet && samples.is_within_blind_time()
    });
    telling.flat_map(|(_, samples)| samples.traces())
}

fn is_unseen(trace: &FlagTrace) -> bool {
    trace.time.at_least.is_none()
}

impl Habit {
    /// Polls that are further apart cannot tell one habit from another.
    pub const SLOWEST_POLL: Nanos = Nanos::from_micros(4.0);

    pub fn of(samples: &BTreeMap<Instruction, Samples>) -> Self {
        let traces = short_traces(samples);
        let any = |test: &dyn Fn(&FlagTrace) -> bool| traces.clone().any(test);
        if any(&|trace| trace.falls > 1) {
            return Self::Random;
        }
        match (
            any(&|trace| !is_unseen(trace) && !fills_blind_time(trace)),
            any(&is_unseen),
            any(&fills_blind_time),
        ) {
            (false, true, true) => Self::Random,
            (false, true, false) => Self::Low,
            (false, false, true) => Self::High,
            _ if any(&|trace| trace.rose_by.is_some()) => Self::Late,
            _ => Self::Prompt,
        }
    }

    pub fn is_believed(self) -> bool {
        matches!(self, Self::Prompt | Self::Late)
    }

    /// When to start polling: once the flag has surely risen, and not while it is sure to be set.
    pub fn hold_off(self, samples: &BTreeMap<Instruction, Samples>) -> Micros {
        let traces = samples.values().flat_map(Samples::traces);
        if !self.is_believed() || traces.clone().any(is_unseen) || short_traces(samples).any(fills_blind_time)
        {
            return BELIEVED_FROM;
        }
        let risen = traces.clone().filter_map(|trace| trace.rose_by).max().map(|time| Micros(time.0 * 2));
        traces.filter_map(|trace| trace.time.at_least).min().max(risen).unwrap_or(BELIEVED_FROM)
    }

    pub fn as_trait(self) -> (&'static str, &'static str) {
        match self {
            Self::Prompt => (Fingerprint::FLAG_LATE.0, "prompt"),
            Self::Late => Fingerprint::FLAG_LATE,
            Self::Low => Fingerprint::FLAG_LOW,
            Self::High => Fingerprint::FLAG_HIGH,
            Self::Random => Fingerprint::FLAG_RANDOM,
            Self::Early => Fingerprint::FLAG_EARLY,
        }
    }
}
