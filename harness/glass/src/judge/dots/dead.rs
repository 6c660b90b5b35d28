//! What does not change from the blank pattern to the solid one: drivers, then lines, then single dots.

use std::collections::BTreeSet;

use lcd_rig_record::FindingKind;

use super::{DEAD, Examination, Grouping, Obstacle, State};
use crate::panel::{IN_A_CELL, Panel};
use crate::statistics::{mean, median, share, spread};

/// A whole line is open from this share down.
const FAINT_LINE: f32 = 0.7;
/// With more noise than this, a dead dot could read as one that works.
const MOST_NOISE: f32 = 0.13;

impl Examination<'_> {
    pub(super) fn find_dead_drivers(&mut self) {
        let drivers = self.panel.grouped(Panel::driver);
        let is_dead = |dots: &[usize]| share(dots.iter().map(|&dot| self.responses[dot] < FAINT_LINE)) >= 0.9;
        let dead: Vec<_> = drivers.into_iter().filter(|(_, dots)| is_dead(dots)).collect();
        for run in dead.chunk_by(|(a, _), (b, _)| (a.0, a.1 + 1) == *b) {
            let dots: BTreeSet<_> = run.iter().flat_map(|(_, dots)| dots).copied().collect();
            // Glare or a hand does not end where a driver does.
            let is_of_a_dead_one =
                |dot: usize| dead.iter().any(|(driver, _)| *driver == self.panel.driver(dot));
            let beside =
                dots.iter().flat_map(|&dot| self.panel.neighbours(dot)).filter(|&dot| !is_of_a_dead_one(dot));
            let is_no_glass = |dot: usize| {
                let is_lit_up =
                    self.is_clipped(dot) || self.responses[dot] > 0.25 && self.obstacle(dot).is_some();
                is_lit_up || self.readings.dots[dot].darker > 0.5
            };
            if share(beside.map(|dot| self.is_weak(dot) && self.obstacle(dot).is_some())) < 0.2
                && share(dots.iter().map(|&dot| is_no_glass(dot))) < 0.25
            {
                self.add_fault(
                    FindingKind::DeadDriver,
                    dots.into_iter().collect(),
                    run.iter().map(|(driver, _)| *driver).collect(),
                );
            }
        }
    }

    pub(super) fn find_open_lines(&mut self, by: Grouping, kind: FindingKind) {
        let lines = self.panel.grouped(by);
        let left =
            |dots: &[usize]| dots.iter().copied().filter(|&dot| self.seems_good(dot)).collect::<Vec<_>>();
        let is_faint = |dots: &[usize]| {
            let dots = left(dots);
            let noise = mean(dots.iter().map(|&dot| self.noise_at(dot)));
            let bound = FAINT_LINE.min(1.0 - 7.0 * noise / (dots.len() as f32).sqrt());
            dots.len() >= 4
                && median(dots.iter().map(|&dot| self.responses[dot])) < bound
                && share(dots.iter().map(|&dot| self.responses[dot] < FAINT_LINE + noise)) >= 0.8
        };
        let level =
            |dots: &[usize]| median(left(dots).into_iter().map(|dot| self.responses[dot]).chain([1.0]));
        // The bands of a short exposure make sound lines differ.
        let scatter = spread(lines.values().map(|dots| level(dots) - 1.0));
        let faint: Vec<_> = lines.into_iter().filter(|(_, dots)| is_faint(dots)).collect();
        let is_a_band = |dots: &[usize]| level(dots) >= (1.0 - 7.0 * scatter).max(0.3);
        let (banded, faint): (Vec<_>, Vec<_>) = faint.into_iter().partition(|(_, dots)| is_a_band(dots));
        let mut open = Vec::new();
        for run in faint.chunk_by(|(a, _), (b, _)| (a.0, a.1 + 1) == *b) {
            let dots: Vec<_> = run.iter().flat_map(|(_, dots)| left(dots)).collect();
            let most = |test: &dyn Fn(usize) -> bool| share(dots.iter().map(|&dot| test(dot))) >= 0.4;
            let (is_clipped, is_lighter) =
                (most(&|dot| self.is_clipped(dot)), most(&|dot| self.obstacle(dot) == Some(Obstacle::Glare)));
            // An open line is a little lighter than its driven neighbours. A reflection is wider, or fades out.
            let is_reflection = is_lighter && is_clipped || run.len() > 1 && (is_lighter || is_clipped);
            let fades = run.len() > 2 && most(&|dot| self.responses[dot] > 0.25);
            if !is_reflection && !fades && !most(&|dot| self.obstacle(dot) == Some(Obstacle::Shadow)) {
                open.extend_from_slice(run);
            }
        }
        banded
            .into_iter()
            .flat_map(|(_, dots)| dots)
            .for_each(|dot| self.states[dot] = State::Unseen(Obstacle::Bands));
        open.into_iter().for_each(|(line, dots)| self.add_fault(kind, dots, vec![line]));
    }

    /// The weak dots that no line explains, in groups that touch.
    fn weak_patches(&self) -> Vec<Vec<usize>> {
        let mut left: BTreeSet<_> =
            (0..self.panel.dots()).filter(|&dot| self.seems_good(dot) && self.is_weak(dot)).collect();
        let mut patches = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut patch, mut next) = (vec![first], 0);
            while let Some(&dot) = patch.get(next) {
                patch.extend(self.panel.neighbours(dot).filter(|other| left.remove(other)));
                next += 1;
            }
            patches.push(patch);
        }
        patches
    }

    /// Why a patch of weak dots may not be the glass's fault.
    fn doubt_about(&self, patch: &[usize]) -> Option<Obstacle> {
        let cells: BTreeSet<_> = patch.iter().map(|dot| dot / IN_A_CELL).collect();
        let follows_cells = patch.len() <= 4
            || cells.len() == 1 && patch.len() <= 9
            || patch.len() == cells.len() * IN_A_CELL;
        let is_dead = |&dot: &usize| self.responses[dot] < DEAD.min(1.0 - 6.0 * self.noise_at(dot));
        let obstacles: Vec<_> = patch.iter().filter_map(|&dot| self.obstacle(dot)).collect();
        match patch.len() {
            count if obstacles.len() * 4 >= count => obstacles.into_iter().min(),
            2.. if patch.iter().any(|&dot| self.is_clipped(dot)) => Some(Obstacle::Glare),
            _ if !follows_cells => Some(Obstacle::Shadow),
            _ if !patch.iter().any(is_dead) => Some(Obstacle::Faint),
            3.. if median(patch.iter().map(|&dot| self.responses[dot])) > 0.3 => Some(Obstacle::Faint),
            _ => None,
        }
    }

    pub(super) fn find_dead_dots(&mut self) {
        for mut patch in self.weak_patches() {
            patch.sort_unstable();
            match self.doubt_about(&patch) {
                Some(obstacle) => patch.iter().for_each(|&dot| self.states[dot] = State::Unseen(obstacle)),
                None => self.add_fault(FindingKind::DotStuck, patch, Vec::new()),
            }
        }
        for dot in 0..self.panel.dots() {
            if self.seems_good(dot) && self.noise_at(dot) > MOST_NOISE {
                self.states[dot] = State::Unseen(self.obstacle(dot).unwrap_or(Obstacle::Noise));
            }
        }
    }
}
