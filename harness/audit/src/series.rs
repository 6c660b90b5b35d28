//! Every case of one time in a capture: the worst, and the first few that were beyond the limit.

use lcd_rig_specs::Nanos;

use crate::result::Waveform;
use crate::time::Picos;
use crate::trace::Trace;

/// How many moments are listed for each check, beside its worst.
pub(crate) const MOST_EVENTS: usize = 10;

/// A time that was measured, and when. One that is beyond the limit has its waveform.
#[derive(Clone, Debug)]
pub(crate) struct Seen {
    pub(crate) at: Picos,
    pub(crate) value: Picos,
    pub(crate) waveform: Waveform,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    limit: Picos,
    is_maximum: bool,
    pub(crate) worst: Option<Seen>,
    beyond: Vec<Seen>,
    pub(crate) count_beyond: u64,
}

impl Series {
    pub(crate) fn new(limit: Nanos, is_maximum: bool) -> Self {
        Self { limit: limit.into(), is_maximum, worst: None, beyond: Vec::new(), count_beyond: 0 }
    }

    #[inline]
    pub(crate) fn see(&mut self, at: Picos, value: Picos, trace: &Trace) {
        let is_worse = |than: Picos| if self.is_maximum { value > than } else { value < than };
        let (is_beyond, is_worst) =
            (is_worse(self.limit), self.worst.as_ref().is_none_or(|worst| is_worse(worst.value)));
        self.count_beyond += u64::from(is_beyond);
        let is_listed = is_beyond && self.beyond.len() < MOST_EVENTS;
        if is_worst || is_listed {
            let seen =
                Seen { at, value, waveform: if is_beyond { trace.around(at) } else { Waveform::default() } };
            if is_listed {
                self.beyond.push(seen.clone());
            }
            self.worst = is_worst.then_some(seen).or(self.worst.take());
        }
    }

    /// The first few beyond the limit, and then the worst if it is not among them.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &Seen> {
        let later = self.worst.iter().filter(|worst| self.beyond.iter().all(|seen| seen.at != worst.at));
        self.beyond.iter().chain(later)
    }
}
