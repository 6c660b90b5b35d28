//! Waiting for a controller: its busy flag, and the pauses that must follow the flag's fall.

use super::Run;
use crate::bus::{BUSY, Controller};
use crate::port::Port;
use crate::protocol::{Access, BusyTime, Observation, Stop};
use crate::units::{Micros, Stamp};

impl<P: Port> Run<'_, P> {
    /// Waits for the busy flag to clear. Returns false, and drops the controller, if it does not.
    pub(super) fn ready(&mut self, c: Controller) -> Result<bool, Stop> {
        match self.state.lanes[c].working_since {
            None => Ok(true),
            Some(mut last_busy) => self.poll(c, &mut last_busy),
        }
    }

    /// The same, and then waits until a read or a write may follow.
    pub(super) fn ready_for(&mut self, c: Controller, reads: bool) -> Result<bool, Stop> {
        if !self.ready(c)? {
            return Ok(false);
        }
        let pause = self.pause_before(reads)?;
        let passed = self.port.now().since(self.state.lanes[c].ready_at).0.saturating_sub(1);
        self.wait(Micros(pause.0.saturating_sub(passed)))?;
        Ok(true)
    }

    fn pause_before(&self, reads: bool) -> Result<Micros, Stop> {
        Ok(if reads { self.config()?.counter_lag.max(self.state.rest) } else { self.state.rest })
    }

    /// Pauses for a varying time before an instruction that is to be timed. Polling locks the rig to
    /// the controller's clock, and without this it would meet only some of that clock's phases.
    pub(super) fn dither(&mut self, access: Access) -> Result<(), Stop> {
        self.state.dither = self.state.dither.wrapping_mul(25_173).wrapping_add(13_849);
        let pause = self.pause_before(access == Access::ReadData)?;
        self.wait(Micros(pause.0.saturating_add((self.state.dither >> 13).into())))
    }

    /// Leaves in `last_busy` a time at or after which the flag was still set.
    pub(super) fn poll(&mut self, c: Controller, last_busy: &mut Stamp) -> Result<bool, Stop> {
        self.need_power()?;
        let config = self.config()?;
        let (since, hold_off, deadline) = (*last_busy, config.hold_off[c], config.deadline);
        let left = hold_off.0.saturating_sub(self.port.now().since(since).0);
        self.wait(Micros(left))?;
        let mut now = self.supervise()?;
        let (began, mut seen_busy) = (now, false);
        while self.read_status(c)? & BUSY != 0 {
            (*last_busy, seen_busy) = (now, true);
            if now.since(began) > deadline {
                self.note_longest(c, now.since(since), None);
                self.time_out(c);
                return Ok(false);
            }
            self.back_off(now.since(began))?;
            now = self.supervise()?;
        }
        let ready_at = self.set_ready(c);
        // The flag fell somewhere between the last two polls. If it was never seen set, only the
        // hold-off is known to have been busy time.
        let until = if seen_busy {
            self.note_longest(c, last_busy.since(since), Some(ready_at.since(since)));
            now.after(Micros(ready_at.since(now).0 / 2))
        } else {
            since.after(hold_off)
        };
        self.count_module_time(since, until);
        Ok(true)
    }

    /// Spaces out the polls of a long wait, by a thousandth of it.
    pub(super) fn back_off(&mut self, waited: Micros) -> Result<(), Stop> {
        self.wait(Micros(waited.0 / 1024))
    }

    pub(super) fn time_out(&mut self, c: Controller) {
        self.state.lanes[c].summary.timed_out |= !self.in_trial;
        self.dropped = self.dropped.and(c);
    }

    pub(super) fn set_ready(&mut self, c: Controller) -> Stamp {
        let lane = &mut self.state.lanes[c];
        (lane.working_since, lane.ready_at) = (None, self.port.now());
        lane.ready_at
    }

    /// `access` is what the controller was sent, if that is known. In a trial it may have taken something else.
    pub(super) fn set_working(&mut self, c: Controller, access: Option<Access>) -> Stamp {
        let (now, lane) = (self.port.now(), &mut self.state.lanes[c]);
        (lane.working_since, lane.working_on) = (Some(now), access.filter(|_| !self.in_trial));
        now
    }

    fn note_longest(&mut self, c: Controller, busy_at: Micros, clear_at: Option<Micros>) {
        let lane = &mut self.state.lanes[c];
        let Some(kind) = lane.working_on.and_then(Access::kind) else { return };
        let (at_least, longest) =
            (Some(Micros(busy_at.0.saturating_sub(1))), &mut lane.longest[usize::from(kind)]);
        if at_least > longest.at_least {
            *longest = BusyTime { at_least, at_most: clear_at.map(|time| Micros(time.0 + 1)) };
        }
    }

    #[inline(never)]
    pub(super) fn report_longest(&mut self, c: Controller, over: Micros) -> Result<(), Stop> {
        for kind in 0..Access::KINDS {
            let time = self.state.lanes[c].longest[usize::from(kind)];
            if time.at_least > Some(over) {
                self.replies.push(&Observation::Longest(c, kind, time))?;
            }
        }
        Ok(())
    }
}
