//! Each rule of the judge, with readings just inside it and just outside. No photograph is involved.

mod dots;
mod font;
mod light;
mod wording;

use std::collections::BTreeMap;
use std::ops::Range;

use lcd_rig_specs::Spec;

use super::dots::{Examination, State};
use super::{Judgement, Lighting, decide};
use crate::measure::{CellReading, DotReading, Light, Measurement, Readings};
use crate::panel::{IN_A_CELL, Panel};
use crate::pattern::Pattern;

/// Dots across, and dots down.
#[derive(Clone)]
struct Area(Range<usize>, Range<usize>);

const ALL: Area = Area(0..200, 0..32);

fn dot(x: usize, y: usize) -> Area {
    Area(x..x + 1, y..y + 1)
}

fn columns(across: Range<usize>) -> Area {
    Area(across, ALL.1)
}

fn line(y: usize) -> Area {
    Area(ALL.0, y..y + 1)
}

struct Glass {
    spec: Spec,
    panel: Panel,
    readings: Readings,
}

/// A perfect glass of a generic module, such as `8x2`, seen by a perfect camera.
fn glass(size: &str) -> Glass {
    let spec = lcd_rig_specs::load(&format!("hd44780-{size}")).unwrap();
    let panel = Panel::of(&spec);
    let dot = |dot| DotReading {
        response: 1.0,
        checker: Pattern::Checker.lights(&panel, dot).into(),
        labels: Pattern::Labels.lights(&panel, dot).into(),
        ..DotReading::default()
    };
    let readings = Readings {
        pixels_per_dot: 6.0,
        sharpness: 0.8,
        is_on_the_dots: true,
        has_moved: false,
        is_at_the_edge: false,
        is_negative: false,
        light: Light::default(),
        sound: (0..panel.cells()).collect(),
        cells: vec![CellReading { light: 200.0, dark: 100.0, noise: 0.0, spill: 0.0 }; panel.cells()],
        dots: (0..panel.dots()).map(dot).collect(),
        font: None,
    };
    Glass { spec, panel, readings }
}

/// 40 dots across and 16 down, on one driver.
fn small() -> Glass {
    glass("8x2")
}

impl Glass {
    fn dots_in(&self, Area(across, down): Area) -> Vec<usize> {
        let is_inside = |&dot: &usize| {
            let [x, y] = self.panel.position(dot).map(usize::from);
            across.contains(&x) && down.contains(&y)
        };
        (0..self.panel.dots()).filter(is_inside).collect()
    }

    fn and(mut self, change: impl FnOnce(&mut Readings)) -> Self {
        change(&mut self.readings);
        self
    }

    fn with(mut self, area: Area, change: impl Fn(&mut DotReading)) -> Self {
        self.dots_in(area).into_iter().for_each(|dot| change(&mut self.readings.dots[dot]));
        self
    }

    /// Changes the cells that have a dot in the area.
    fn with_cells(mut self, area: Area, change: impl Fn(&mut CellReading)) -> Self {
        self.dots_in(area).into_iter().for_each(|dot| change(&mut self.readings.cells[dot / IN_A_CELL]));
        self
    }

    /// These dots come on only so far, in every pattern.
    fn faint(self, area: Area, left: f32) -> Self {
        self.with(area, |dot| {
            let scale = |share: f32| if share > 0.0 { left } else { 0.0 };
            (dot.response, dot.checker, dot.labels) = (left, scale(dot.checker), scale(dot.labels));
        })
    }

    fn dead(self, area: Area) -> Self {
        self.faint(area, 0.0)
    }

    /// In the checkerboard, these dots are so far towards the wrong state.
    fn wrong(self, area: Area, error: f32) -> Self {
        self.with(area, |dot| dot.checker = (dot.checker - error).abs())
    }

    /// The same in the labels.
    fn mislabelled(self, area: Area, error: f32) -> Self {
        self.with(area, |dot| dot.labels = (dot.labels - error).abs())
    }

    /// The first two rows show each other's labels.
    fn swapped(self) -> Self {
        let row = self.panel.columns * IN_A_CELL;
        self.and(|readings| readings.dots[..2 * row].rotate_left(row))
    }

    fn lighter(self, area: Area, by: f32) -> Self {
        self.with(area, |dot| dot.lighter = by)
    }

    fn darker(self, area: Area, by: f32) -> Self {
        self.with(area, |dot| dot.darker = by)
    }

    fn clipped(self, area: Area) -> Self {
        self.with(area, |dot| dot.clips_when_light = true)
    }

    fn noisy(self, area: Area, noise: f32) -> Self {
        self.with_cells(area, |cell| cell.noise = noise)
    }

    fn negative(self) -> Self {
        self.and(|readings| readings.is_negative = true)
    }

    /// As in `2 OpenSegment, 3 Glare`: how many faults of each kind, and how many dots each obstacle hides.
    fn examined(&self) -> String {
        let examination = Examination::of(&self.panel, &self.readings);
        let mut counts = BTreeMap::<_, usize>::new();
        for fault in &examination.faults {
            *counts.entry((0, format!("{:?}", fault.kind))).or_default() += 1;
        }
        for state in &examination.states {
            if let State::Unseen(obstacle) = state {
                *counts.entry((1, format!("{obstacle:?}"))).or_default() += 1;
            }
        }
        counts.iter().map(|((_, name), count)| format!("{count} {name}")).collect::<Vec<_>>().join(", ")
    }

    fn judged(self, lighting: Lighting) -> Judgement {
        decide(&self.spec, &self.panel, Measurement::Found(Box::new(self.readings)), lighting)
    }
}

/// The verdict, then each finding's message, then each inconclusive check's reason.
fn said(judgement: &Judgement) -> String {
    let doubts =
        judgement.checks.iter().filter(|check| check.outcome == lcd_rig_record::Outcome::Inconclusive);
    let texts = (judgement.findings.iter().map(|finding| finding.message.as_str()))
        .chain(doubts.filter_map(|check| check.reason.as_deref()));
    [judgement.verdict().headline()].into_iter().chain(texts).collect::<Vec<_>>().join(" ")
}
