//! Runs trials for the searches of both controllers in step, and recovers after each failure.

use super::Run;
use super::search::{Search, Status};
use crate::bus::{Controller, Controllers, PerController};
use crate::port::Port;
use crate::protocol::{Observation, Point, Points, Routine, Stop, Trials};

impl<P: Port> Run<'_, P> {
    #[inline(never)]
    pub(super) fn trials(&mut self, plan: &Trials) -> Result<(), Stop> {
        if self.in_trial {
            return Err(Stop::Malformed);
        }
        let taking_part = self.active();
        let mut searches = PerController([Search::new(plan.top, plan.strategy); 2]);
        let mut points = PerController::<Points>::default();
        loop {
            let mut trying = Controllers::NONE;
            for c in taking_part.iter() {
                if let Status::Try(position) = searches[c].status() {
                    let stress = &mut self.state.lanes[c].stress;
                    *stress = stress.with(plan.knob, plan.setting(position)).bounded()?;
                    trying = trying.and(c);
                }
            }
            if trying.is_empty() {
                break;
            }
            let failed = self.attempt(Routine::Trial, trying)?;
            for c in trying.iter() {
                if let Status::Try(position) = searches[c].status() {
                    self.tally(c, &mut points[c], position, !failed.has(c))?;
                }
                searches[c].record(!failed.has(c));
            }
            if plan.recover {
                self.recover(failed, taking_part)?.iter().for_each(|c| searches[c].abandon());
            }
        }
        for c in taking_part.iter() {
            self.replies.push(&Observation::Points(c, core::mem::take(&mut points[c])))?;
            if searches[c].status() == Status::Unsound {
                self.replies.push(&Observation::Unsound(c))?;
            }
        }
        Ok(())
    }

    /// Tries ever stronger remedies, and returns the controllers that none of them brought back.
    fn recover(&mut self, mut lost: Controllers, all: Controllers) -> Result<Controllers, Stop> {
        for remedy in [Routine::Resynchronise, Routine::Reinitialise, Routine::PowerCycle] {
            if lost.is_empty() {
                break;
            }
            lost = self.attempt(remedy, if remedy == Routine::PowerCycle { all } else { lost })?;
        }
        Ok(lost)
    }

    /// Runs a routine on some controllers, and returns those that failed it.
    fn attempt(&mut self, routine: Routine, controllers: Controllers) -> Result<Controllers, Stop> {
        let outer = (self.state.selected, self.dropped);
        (self.state.selected, self.dropped, self.in_trial) = (controllers, Controllers::NONE, true);
        self.state.salt = self.state.salt.wrapping_add(1);
        let mask = core::mem::replace(&mut self.mask, 0xFF);
        self.call(routine)?;
        self.mask = mask;
        let failed = self.dropped;
        ((self.state.selected, self.dropped), self.in_trial) = (outer, false);
        Ok(failed)
    }

    fn tally(&mut self, c: Controller, points: &mut Points, position: u16, passed: bool) -> Result<(), Stop> {
        let (passed, failed) = (u16::from(passed), u16::from(!passed));
        if let Some(point) = points.iter_mut().find(|point| point.position == position) {
            point.passed = point.passed.saturating_add(passed);
            point.failed = point.failed.saturating_add(failed);
            return Ok(());
        }
        if points.is_full() {
            self.replies.push(&Observation::Points(c, core::mem::take(points)))?;
        }
        points.push(Point { position, passed, failed }).map_err(|_| Stop::ReplyTooLarge)
    }
}
