//! Faults that the camera may have made up. Their dots become unseen, so the glass cannot pass either.

use lcd_rig_record::FindingKind;

use super::{Examination, Fault, Obstacle, State};
use crate::measure::Readings;
use crate::panel::{IN_A_CELL, dots_of};
use crate::statistics::{mean, median, share};

impl Examination<'_> {
    /// A dot that does not work does not in any pattern. Glare, a band or a stale frame is in one alone.
    pub(super) fn withdraw_what_other_pictures_deny(&mut self) {
        let (responses, Readings { cells, dots, .. }) = (&self.responses, self.readings);
        let is_denied = |fault: &mut Fault| {
            let room = |dot: usize| {
                (if fault.dots.len() < 4 { 0.5 } else { 0.25 }) + 2.0 * cells[dot / IN_A_CELL].noise
            };
            let disagrees = |&dot: &usize| {
                let expected = -room(dot) - 0.2..responses[dot].max(0.0) + room(dot);
                !expected.contains(&dots[dot].checker) || !expected.contains(&dots[dot].labels)
            };
            share(fault.dots.iter().map(disagrees)) >= 0.25
        };
        let denied = self.faults.extract_if(.., is_denied).collect();
        self.withdraw(denied, Obstacle::Movement);
    }

    /// At the fringe of a reflection, levels clip in one exposure and not in another.
    pub(super) fn withdraw_what_glare_explains(&mut self) {
        let is_hidden = |cell: usize| {
            dots_of(cell)
                .any(|dot| matches!(self.states[dot], State::Unseen(Obstacle::Glare | Obstacle::Shadow)))
        };
        let at_the_fringe: Vec<_> =
            (0..self.panel.cells()).map(|cell| self.panel.around(cell, [1, 0]).any(is_hidden)).collect();
        // With so much hidden, the grid may have slipped in what is left.
        let is_mostly_hidden =
            share(self.states.iter().map(|state| *state == State::Unseen(Obstacle::Glare))) > 0.03;
        let dots = &self.readings.dots;
        // Where all of the glass is clipped alike, that is the exposure's doing, and spoils no line more than another.
        let is_uneven = share(dots.iter().map(|dot| dot.clips_when_light)) < 0.95;
        let is_doubtful = |fault: &mut Fault| {
            let most = |test: &dyn Fn(usize) -> bool| share(fault.dots.iter().map(|&dot| test(dot))) >= 0.3;
            let is_a_short = matches!(fault.kind, FindingKind::ShortedCommons | FindingKind::ShortedSegments);
            is_mostly_hidden
                || fault.kind != FindingKind::RowsSwapped && most(&|dot| at_the_fringe[dot / IN_A_CELL])
                || is_a_short && is_uneven && most(&|dot| dots[dot].clips_when_light)
        };
        let doubted = self.faults.extract_if(.., is_doubtful).collect();
        self.withdraw(doubted, Obstacle::Glare);
    }

    /// A flickering light lays bands over the picture, which run on beyond the dots. A fault ends with them.
    pub(super) fn withdraw_what_bands_explain(&mut self) {
        let is_in_a_band = |fault: &Fault| {
            let dots = || fault.dots.iter().copied();
            let lost = 1.0 - mean(dots().map(|dot| self.responses[dot]));
            let bound = (0.3 * lost).max(0.15);
            (0..2).any(|axis| mean(dots().map(|dot| self.readings.dots[dot].lost_to_bands[axis])) > bound)
        };
        // One band that shows is enough to spoil the references of the rest.
        if self.faults.iter().any(is_in_a_band) {
            let all = std::mem::take(&mut self.faults);
            self.withdraw(all, Obstacle::Bands);
        }
    }

    /// Where the grid has slipped sideways, a column of dots seems dead and the gap opposite seems alive.
    pub(super) fn withdraw_what_a_slip_explains(&mut self) {
        let Readings { sound, cells, .. } = self.readings;
        let usual = median(sound.iter().map(|&cell| cells[cell].spill));
        let is_slipped = |fault: &mut Fault| {
            matches!(fault.kind, FindingKind::OpenSegment | FindingKind::ShortedSegments)
                && mean(fault.dots.iter().map(|dot| cells[dot / IN_A_CELL].spill)) > usual + 0.15
        };
        let slipped: Vec<_> = self.faults.extract_if(.., is_slipped).collect();
        self.withdraw(slipped, Obstacle::Movement);
    }

    fn withdraw(&mut self, faults: Vec<Fault>, obstacle: Obstacle) {
        faults
            .into_iter()
            .flat_map(|fault| fault.dots)
            .for_each(|dot| self.states[dot] = State::Unseen(obstacle));
    }

    /// A photograph of another pattern looks like a great many faults at once. And where the photographs
    /// disagree on some dots, what they say of the others is not believed.
    pub(super) fn withdraw_what_is_too_much(&mut self) {
        let moved = share(self.states.iter().map(|state| *state == State::Unseen(Obstacle::Movement)));
        if self.faults.len() > 16 || moved > 0.005 {
            let all = std::mem::take(&mut self.faults);
            self.withdraw(all, Obstacle::Movement);
        }
    }
}
