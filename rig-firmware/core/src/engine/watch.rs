//! Follows the busy flag without believing it, after power-on or after one instruction.

use super::Run;
use super::transfer::{STATUS, Style};
use crate::bus::{BUSY, Controller, PerController};
use crate::port::Port;
use crate::protocol::{Access, BusyTime, FlagTrace, Observation, Stop};
use crate::units::{Micros, Stamp};

#[derive(Clone, Copy)]
struct Watch {
    /// What is being timed began between these two.
    before: Stamp,
    after: Stamp,
    was_busy: bool,
    trace: FlagTrace,
}

impl Watch {
    fn new(before: Stamp, after: Stamp) -> Self {
        let time = BusyTime { at_least: None, at_most: None };
        Self {
            before,
            after,
            was_busy: false,
            trace: FlagTrace { time, rose_by: None, falls: 0, silent: true },
        }
    }

    /// Takes a status that was read between two stamps. A stamp is the time rounded down, so each
    /// difference can be a microsecond out.
    fn note(&mut self, status: u8, from: Stamp, until: Stamp) {
        let (busy, trace) = (status & BUSY != 0, &mut self.trace);
        let latest = Micros(until.since(self.before).0 + 1);
        if busy {
            if trace.time.at_least.is_none() && trace.time.at_most.is_some() {
                trace.rose_by = Some(latest);
            }
            let at_least = Some(Micros(from.since(self.after).0.saturating_sub(1)));
            trace.time = BusyTime { at_least, at_most: None };
            trace.silent &= status == 0xFF;
        } else if trace.time.at_most.is_none() {
            trace.time.at_most = Some(latest);
            trace.falls = trace.falls.saturating_add(self.was_busy.into());
        }
        self.was_busy = busy;
    }
}

impl<P: Port> Run<'_, P> {
    #[inline(never)]
    pub(super) fn watch_reset(&mut self, at_least: Micros) -> Result<(), Stop> {
        self.need_power()?;
        let (mut watches, on) = (PerController::default(), self.state.switched_on);
        self.active().iter().for_each(|c| watches[c] = Some(Watch::new(on, on)));
        self.follow(&mut watches, at_least, self.config()?.deadline)?;
        let now = self.port.now();
        self.count_module_time(on, now);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn watch(&mut self, access: Access, at_least: Micros, deadline: Micros) -> Result<(), Stop> {
        self.each(|run, c| run.ready(c).map(drop))?;
        self.dither(access)?;
        let mut watches = PerController::default();
        for c in self.active().iter() {
            self.shape(c, &[access.into(), STATUS], Style::Safe)?;
            let before = self.port.now();
            let status = self.play_pair(access)?;
            let mut watch = Watch::new(before, self.set_working(c, Some(access)));
            watch.note(status, watch.after, watch.after);
            watches[c] = Some(watch);
        }
        self.follow(&mut watches, at_least, deadline)
    }

    /// Reads each flag in turn, until it is clear `at_least` after the start or the deadline has passed.
    fn follow(
        &mut self,
        watches: &mut PerController<Option<Watch>>,
        at_least: Micros,
        deadline: Micros,
    ) -> Result<(), Stop> {
        let deadline = deadline.max(at_least);
        while watches.0.iter().any(Option::is_some) {
            for c in Controller::ALL {
                let Some(watch) = &mut watches[c] else { continue };
                let from = self.supervise()?;
                let status = self.read_status(c)?;
                watch.note(status, from, self.port.now());
                let elapsed = from.since(watch.after);
                if elapsed <= if watch.was_busy { deadline } else { at_least } {
                    self.back_off(elapsed)?;
                    continue;
                }
                if watch.was_busy {
                    self.time_out(c);
                } else {
                    self.set_ready(c);
                }
                let busy_for = watch.trace.time.at_least.unwrap_or_default();
                self.count_module_time(watch.after, watch.after.after(busy_for));
                self.replies.push(&Observation::Flag(c, watch.trace))?;
                watches[c] = None;
            }
        }
        Ok(())
    }
}
