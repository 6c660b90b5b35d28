//! Which position to try next. Knows nothing of the bus.

use crate::protocol::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Try(u16),
    Done,
    Unsound,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    OpeningReference,
    /// The edge lies in `low..=high`: `high` has passed, and the position below `low` has failed.
    Bisect {
        low: u16,
        high: u16,
    },
    /// A marginal cycle can pass by luck, so the edge moves up at any failure.
    ConfirmPass {
        at: u16,
        streak: u8,
    },
    /// A noisy edge fails now and then above the threshold, so this moves down at any pass.
    ConfirmFailure {
        at: u16,
        streak: u8,
    },
    ClosingReference,
    Sweep {
        at: u16,
        tried: u16,
    },
    Done,
    Unsound,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Search {
    top: u16,
    strategy: Strategy,
    phase: Phase,
}

impl Search {
    pub(super) fn new(top: u16, strategy: Strategy) -> Self {
        let phase = match strategy {
            Strategy::Bisect { .. } => Phase::OpeningReference,
            Strategy::Sweep { .. } => Phase::Sweep { at: top, tried: 0 },
        };
        Self { top, strategy, phase }
    }

    pub(super) fn status(&self) -> Status {
        match self.phase {
            Phase::OpeningReference | Phase::ClosingReference => Status::Try(self.top),
            Phase::Bisect { low, high } => Status::Try(low.midpoint(high)),
            Phase::ConfirmPass { at, .. } | Phase::ConfirmFailure { at, .. } | Phase::Sweep { at, .. } => {
                Status::Try(at)
            }
            Phase::Done => Status::Done,
            Phase::Unsound => Status::Unsound,
        }
    }

    pub(super) fn abandon(&mut self) {
        self.phase = Phase::Unsound;
    }

    /// Takes the result of the trial that [`Self::status`] asked for.
    pub(super) fn record(&mut self, passed: bool) {
        let (passes, failures, repeats) = match self.strategy {
            Strategy::Bisect { passes, failures } => (passes, failures, 0),
            Strategy::Sweep { repeats } => (0, 0, repeats),
        };
        let narrow = |low, high| match low == high {
            true => Phase::ConfirmPass { at: high, streak: 1 },
            false => Phase::Bisect { low, high },
        };
        let below = |at: u16| match at.checked_sub(1) {
            Some(at) => Phase::ConfirmFailure { at, streak: 0 },
            None => Phase::ClosingReference,
        };
        self.phase = match (self.phase, passed) {
            (Phase::OpeningReference, true) => narrow(0, self.top),
            (Phase::ClosingReference, true) => Phase::Done,
            (Phase::OpeningReference | Phase::ClosingReference, false) => Phase::Unsound,

            (Phase::Bisect { low, high }, true) => narrow(low, low.midpoint(high)),
            (Phase::Bisect { low, high }, false) => narrow(low.midpoint(high) + 1, high),

            (Phase::ConfirmPass { at, streak }, true) if streak + 1 >= passes => below(at),
            (Phase::ConfirmPass { at, streak }, true) => Phase::ConfirmPass { at, streak: streak + 1 },
            (Phase::ConfirmPass { at, .. }, false) if at == self.top => Phase::Unsound,
            (Phase::ConfirmPass { at, .. }, false) => Phase::ConfirmPass { at: at + 1, streak: 0 },

            (Phase::ConfirmFailure { at, .. }, true) => below(at),
            (Phase::ConfirmFailure { streak, .. }, false) if streak + 1 >= failures => {
                Phase::ClosingReference
            }
            (Phase::ConfirmFailure { at, streak }, false) => Phase::ConfirmFailure { at, streak: streak + 1 },

            (Phase::Sweep { at, tried }, _) if tried + 1 < repeats => Phase::Sweep { at, tried: tried + 1 },
            (Phase::Sweep { at: 0, .. }, _) => Phase::Done,
            (Phase::Sweep { at, .. }, _) => Phase::Sweep { at: at - 1, tried: 0 },

            (ended @ (Phase::Done | Phase::Unsound), _) => ended,
        };
    }
}

#[cfg(test)]
mod tests {
    extern crate std;
    use std::vec::Vec;

    use super::*;

    const BISECT: Strategy = Strategy::Bisect { passes: 4, failures: 2 };

    fn run(strategy: Strategy, top: u16, mut unit: impl FnMut(u16) -> bool) -> (Vec<u16>, Status) {
        let (mut search, mut tried) = (Search::new(top, strategy), Vec::new());
        while let Status::Try(position) = search.status() {
            tried.push(position);
            search.record(unit(position));
        }
        (tried, search.status())
    }

    #[test]
    fn both_sides_of_every_edge_are_confirmed_between_two_references() {
        for edge in 0..=40 {
            let (tried, status) = run(BISECT, 40, |position| position >= edge);
            let count = |position| tried.iter().filter(|p| **p == position).count();
            assert_eq!((status, tried[0], tried[tried.len() - 1]), (Status::Done, 40, 40));
            assert!(count(edge) >= 4);
            assert!(edge == 0 || count(edge - 1) >= 3);
        }
    }

    #[test]
    fn a_lucky_pass_does_not_become_the_edge() {
        let mut luck = true;
        let (tried, _) = run(BISECT, 40, |p| p >= 25 || (p == 20 && core::mem::take(&mut luck)));
        assert_eq!(tried.iter().filter(|p| **p == 25).count(), 4);
    }

    #[test]
    fn a_failed_reference_is_unsound() {
        assert_eq!(run(BISECT, 40, |_| false), (std::vec![40], Status::Unsound));
        let mut first = true;
        assert_eq!(run(BISECT, 40, |p| p >= 9 && (p < 40 || core::mem::take(&mut first))).1, Status::Unsound);
    }

    #[test]
    fn a_sweep_visits_every_position() {
        assert_eq!(run(Strategy::Sweep { repeats: 2 }, 2, |p| p != 1).0, [2, 2, 1, 1, 0, 0]);
    }
}
