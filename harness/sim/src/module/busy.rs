//! When a controller is busy, and what its busy flag says of that (HD44780U p9).

use rand::RngExt;

use super::Random;
use super::clock::Clock;
use crate::quirk::Quirk;
use crate::time::Picos;
use crate::unit::Unit;

/// How long the flag of some controllers means nothing.
const BLIND_TIME: Picos = Picos::micros(80);

#[derive(Debug)]
pub(super) struct Busy {
    stuck: Option<bool>,
    /// What the flag does just after an instruction.
    quirk: Option<Quirk>,
    needs_half_clock: bool,
    /// The flag follows the quirk until then.
    truthful_from: Picos,
    pub(super) until: Picos,
    accepts_from: Picos,
}

impl Busy {
    pub(super) fn new(unit: &Unit, stuck: Option<bool>, until: Picos) -> Self {
        use Quirk::*;
        let quirks = [BusyFlagLate, BusyFlagLowAtFirst, BusyFlagHighAtFirst, BusyFlagRandomAtFirst];
        Self {
            stuck,
            quirk: quirks.into_iter().find(|quirk| unit.has(*quirk)),
            needs_half_clock: unit.has(NeedsHalfClock),
            truthful_from: Picos::LONG_AGO,
            until,
            accepts_from: until,
        }
    }

    pub(super) fn start(&mut self, now: Picos, duration: Picos, clock: &Clock) {
        self.until = now + duration;
        self.accepts_from = self.until + if self.needs_half_clock { clock.clocks(0.5) } else { Picos::ZERO };
        self.truthful_from = match self.quirk {
            None => now,
            Some(Quirk::BusyFlagLate) => now + clock.clocks(1.0),
            Some(_) => now + BLIND_TIME,
        };
    }

    pub(super) fn accepts(&self, now: Picos) -> bool {
        now >= self.accepts_from
    }

    /// The flag, and when it may next change.
    pub(super) fn flag(&self, now: Picos, random: &mut Random) -> (bool, Picos) {
        match (self.stuck, self.quirk.filter(|_| now < self.truthful_from)) {
            (Some(level), _) => (level, Picos::NEVER),
            (None, Some(Quirk::BusyFlagRandomAtFirst)) => (random.random(), self.truthful_from),
            (None, Some(quirk)) => (quirk == Quirk::BusyFlagHighAtFirst, self.truthful_from),
            (None, None) if now < self.until => (true, self.until),
            (None, None) => (false, Picos::NEVER),
        }
    }
}
