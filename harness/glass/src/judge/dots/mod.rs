//! Which dots are bad, which could not be seen, and what one cause explains the most of them.

mod dead;
mod doubts;
mod patterns;

use lcd_rig_record::FindingKind;

use crate::measure::{DotReading, Readings};
use crate::panel::{IN_A_CELL, Panel, Track};
use crate::statistics::share;

/// Shares of a sound dot's change. From the first a dot works, and below the second it does not.
const WORKS: f32 = 0.6;
const DEAD: f32 = 0.5;

/// Why a dot could not be judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Obstacle {
    Glare,
    Shadow,
    Noise,
    Bands,
    /// It lies between good and bad.
    Faint,
    /// Too many dots are wrong for the glass to be the cause.
    Movement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Good,
    Bad,
    Unseen(Obstacle),
}

#[derive(Debug)]
pub(super) struct Fault {
    pub kind: FindingKind,
    pub dots: Vec<usize>,
    /// Its lines, or its drivers.
    pub tracks: Vec<Track>,
    /// Whether its dots stay on.
    pub is_on: bool,
}

#[derive(Debug)]
pub(super) struct Examination<'a> {
    readings: &'a Readings,
    panel: &'a Panel,
    responses: Vec<f32>,
    pub states: Vec<State>,
    pub faults: Vec<Fault>,
}

type Grouping = fn(&Panel, usize) -> Track;

impl<'a> Examination<'a> {
    pub fn of(panel: &'a Panel, readings: &'a Readings) -> Self {
        // Clipping hides how light a dot is, so it may seem to change with the exposure alone.
        let response = |dot: &DotReading| if dot.clips_when_dark { 0.0 } else { dot.response };
        let (responses, states) =
            (readings.dots.iter().map(response).collect(), vec![State::Good; panel.dots()]);
        let mut all = Self { readings, panel, responses, states, faults: Vec::new() };
        all.find_dead_drivers();
        all.find_open_lines(Panel::common, FindingKind::OpenCommon);
        all.find_open_lines(Panel::segment, FindingKind::OpenSegment);
        all.find_dead_dots();
        all.withdraw_what_other_pictures_deny();
        all.check_patterns();
        all.withdraw_what_glare_explains();
        all.withdraw_what_bands_explain();
        all.withdraw_what_a_slip_explains();
        all.withdraw_what_is_too_much();
        all
    }

    fn is_clipped(&self, dot: usize) -> bool {
        self.readings.dots[dot].clips_when_light
    }

    fn noise_at(&self, dot: usize) -> f32 {
        self.readings.cells[dot / IN_A_CELL].noise
    }

    fn seems_good(&self, dot: usize) -> bool {
        self.states[dot] == State::Good
    }

    fn is_weak(&self, dot: usize) -> bool {
        self.responses[dot] < WORKS
    }

    /// No fault makes a dot lighter than light or darker than dark.
    fn obstacle(&self, dot: usize) -> Option<Obstacle> {
        let (DotReading { lighter, darker, .. }, responds) =
            (self.readings.dots[dot], self.responses[dot] > 0.25);
        let margin = if responds { 0.12 } else { 0.25 } + 1.5 * self.noise_at(dot);
        if lighter > margin || self.is_clipped(dot) && responds {
            return Some(Obstacle::Glare);
        }
        // A negative glass is darker where it is not driven at all.
        (darker > margin + if self.readings.is_negative { 0.2 } else { 0.0 }).then_some(Obstacle::Shadow)
    }

    fn add_fault(&mut self, kind: FindingKind, dots: Vec<usize>, tracks: Vec<Track>) {
        let is_on = share(dots.iter().map(|&dot| self.readings.dots[dot].is_on_when_blank)) > 0.5;
        dots.iter().for_each(|&dot| self.states[dot] = State::Bad);
        self.faults.push(Fault { kind, dots, tracks, is_on });
    }
}
