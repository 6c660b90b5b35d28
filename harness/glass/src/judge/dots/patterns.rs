//! What only the checkerboard and the labels show: shorts, and rows in the wrong place.

use std::collections::BTreeSet;

use lcd_rig_record::FindingKind;

use super::{Examination, Grouping, Obstacle, State};
use crate::locate::rows_shown;
use crate::panel::{IN_A_CELL, Panel, Track, dots_of};
use crate::pattern::{Pattern, is_labelled};
use crate::statistics::{mean, median, share};

/// Two shorted lines are both half-way. A line's mean error in the checkerboard counts from here.
const SHORTED: f32 = 0.24;
/// One dot's error in a pattern is doubtful from the first, and a fault from the second.
const WRONG: [f32; 2] = [0.5, 0.75];

impl Examination<'_> {
    /// How far each dot is from what the pattern gives it, towards the other state. The levels of on
    /// and off are those of the cells around, since the crystal may not have quite finished.
    fn errors(&self, pattern: Pattern, lights: impl Fn(usize) -> bool) -> Vec<f32> {
        let is_checker = pattern == Pattern::Checker;
        let shares: Vec<_> =
            self.readings.dots.iter().map(|dot| if is_checker { dot.checker } else { dot.labels }).collect();
        let mut errors = Vec::new();
        for cell in 0..self.panel.cells() {
            let near = self.panel.nearest(cell, &self.readings.sound, if is_checker { 5 } else { 24 });
            let [off, on] = [false, true].map(|state| {
                let dots = near
                    .iter()
                    .flat_map(|&cell| dots_of(cell))
                    .filter(|&dot| lights(dot) == state && self.seems_good(dot));
                median(dots.map(|dot| shares[dot]).chain([f32::from(state)]))
            });
            let error = |dot: usize| if lights(dot) { on - shares[dot] } else { shares[dot] - off };
            errors.extend(dots_of(cell).map(|dot| error(dot) / (on - off).max(0.5)));
        }
        errors
    }

    fn find_shorts(&mut self, errors: &[f32], by: Grouping, kind: FindingKind) {
        let lines = self.panel.grouped(by);
        let strength = |dots: &Vec<usize>| {
            let dots: Vec<_> = dots.iter().copied().filter(|&dot| self.seems_good(dot)).collect();
            let noise = mean(dots.iter().map(|&dot| self.noise_at(dot))) / (dots.len() as f32).sqrt();
            // A wired-and or wired-or short spoils every other dot; a crossing short spoils two in a row.
            let is_spread = dots.len() >= 4 && share(dots.iter().map(|&dot| errors[dot] > SHORTED)) >= 0.45;
            if is_spread { mean(dots.iter().map(|&dot| errors[dot])) / SHORTED.max(6.0 * noise) } else { 0.0 }
        };
        let strengths: Vec<_> = lines.iter().map(|(line, dots)| (*line, strength(dots))).collect();
        let mut pairs: Vec<_> =
            strengths.windows(2).filter(|pair| (pair[0].0.0, pair[0].0.1 + 1) == pair[1].0).collect();
        pairs.retain(|pair| pair[0].1.max(pair[1].1) >= 1.0);
        let total = |pair: &[(Track, f32)]| pair[0].1 + pair[1].1;
        pairs.sort_by(|a, b| total(b).total_cmp(&total(a)));
        let mut explained = BTreeSet::new();
        for pair in pairs {
            if pair.iter().any(|(line, strength)| *strength >= 1.0 && !explained.contains(line)) {
                let tracks = vec![pair[0].0, pair[1].0];
                explained.extend(tracks.clone());
                self.add_fault(kind, tracks.iter().flat_map(|line| &lines[line]).copied().collect(), tracks);
            }
        }
    }

    /// For each row, the row whose labels it shows.
    fn rows_shown(&self) -> Vec<usize> {
        let (dots, panel) = (&self.readings.dots, self.panel);
        let seen = |cell: usize| {
            mean(
                dots_of(cell)
                    .filter(|&dot| self.seems_good(dot))
                    .map(|dot| 2.0 * dots[dot].labels.clamp(0.0, 1.0) - 1.0),
            )
        };
        rows_shown(panel, &[0..panel.columns, 0..panel.rows], seen).into_iter().map(|(row, _)| row).collect()
    }

    /// The checkerboard and the labels, on the dots that work in the blank and solid patterns.
    pub(super) fn check_patterns(&mut self) {
        let (panel, before, known) = (self.panel, self.states.clone(), self.faults.len());
        let checker = self.errors(Pattern::Checker, |dot| Pattern::Checker.lights(panel, dot));
        self.find_shorts(&checker, Panel::common, FindingKind::ShortedCommons);
        self.find_shorts(&checker, Panel::segment, FindingKind::ShortedSegments);
        let shorts = self.faults.len() - known;

        let rows = self.rows_shown();
        let labels = self.errors(Pattern::Labels, |dot| {
            let [column, row] = panel.place(dot / IN_A_CELL);
            is_labelled(column, rows[row])
        });
        let is_misplaced = |&cell: &usize| {
            let row = panel.place(cell)[1];
            rows[row] != row
                || share(dots_of(cell).map(|dot| self.seems_good(dot) && labels[dot] > WRONG[1])) > 0.5
        };
        let misplaced: Vec<_> = (0..panel.cells()).filter(is_misplaced).flat_map(dots_of).collect();
        // An address map goes wrong by runs of characters. Fewer are left as single dots, and doubted.
        if misplaced.len() >= 4 * IN_A_CELL {
            self.add_fault(FindingKind::RowsSwapped, misplaced, Vec::new());
        }

        let error = |dot: usize| checker[dot].max(labels[dot]);
        let wrong: Vec<_> = (0..panel.dots())
            .filter(|&dot| self.seems_good(dot) && error(dot) > WRONG[0].max(5.0 * self.noise_at(dot)))
            .collect();
        if wrong.len() + 10 * shorts > 30 {
            // A camera that moved, or a frame that was caught while switching, does the same.
            let doubted: Vec<_> =
                self.faults.drain(known..).flat_map(|fault| fault.dots).chain(wrong).collect();
            self.states = before;
            doubted.into_iter().for_each(|dot| self.states[dot] = State::Unseen(Obstacle::Movement));
            return;
        }
        for dot in wrong {
            let is_clear = panel.neighbours(dot).all(|other| !matches!(self.states[other], State::Unseen(_)));
            match self.obstacle(dot) {
                None if is_clear && error(dot) > WRONG[1].max(7.0 * self.noise_at(dot)) => {
                    self.add_fault(FindingKind::DotStuck, vec![dot], Vec::new())
                }
                obstacle => self.states[dot] = State::Unseen(obstacle.unwrap_or(Obstacle::Faint)),
            }
        }
    }
}
