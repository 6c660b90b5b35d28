//! The recent past of the pins. A negative hold time closes a window before the edge that latches
//! it, so the latch has to look back.

use lcd_rig_specs::Lines;

use crate::time::Picos;

const DEPTH: usize = 64;

#[derive(Debug)]
pub(super) struct History {
    changes: [(Picos, Lines); DEPTH],
    newest: usize,
}

impl Default for History {
    fn default() -> Self {
        Self { changes: [(Picos::LONG_AGO, Lines::NONE); DEPTH], newest: 0 }
    }
}

impl History {
    /// Returns the lines that changed.
    pub(super) fn record(&mut self, now: Picos, levels: Lines) -> Lines {
        let changed = self.changes[self.newest].1 ^ levels;
        if !changed.is_empty() {
            self.newest = (self.newest + 1) % DEPTH;
            self.changes[self.newest] = (now, levels);
        }
        changed
    }

    /// The levels when a window opened, and the lines that changed strictly inside it.
    pub(super) fn window(&self, open: Picos, close: Picos) -> (Lines, Lines) {
        let (mut index, mut unstable) = (self.newest, Lines::NONE);
        for _ in 1..DEPTH {
            let (at, levels) = self.changes[index];
            if at <= open {
                return (levels, unstable);
            }
            index = (index + DEPTH - 1) % DEPTH;
            if at < close {
                unstable = unstable | (levels ^ self.changes[index].1);
            }
        }
        (self.changes[index].1, unstable)
    }
}
