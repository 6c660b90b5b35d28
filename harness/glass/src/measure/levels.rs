//! From the level at each dot to how far it follows each pattern, with the blur taken out.

use super::margins::Margins;
use crate::exposure::{Exposure, WHITE};
use crate::locate::Located;
use crate::panel::{ACROSS, DOWN, IN_A_CELL, Panel, dots_of};
use crate::pattern::Pattern;
use crate::photo::Photos;
use crate::plane::Plane;
use crate::statistics::{mean, median, quantile, spread};

/// The powers that may lie between a camera's levels and the light that the lens blurs.
const GAMMAS: [f32; 3] = [1.0, 1.6, 2.2];
/// A cell with less than this share of the usual contrast is judged by its neighbours' levels, not its own.
const SOUND_CELL: f32 = 0.55;
/// A dot is clipped, where it should be light and where it should be dark, from these shares of its colour.
const CLIPPED: [f32; 2] = [0.4, 0.85];

/// What a sound dot of a cell looks like.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reference {
    pub light: f32,
    pub dark: f32,
    /// The checkerboard's depth, as a share of the whole contrast. Blur lessens it.
    pub sharpness: f32,
    /// Solid less blank, without the blur.
    response: f32,
}

#[derive(Debug)]
pub(super) struct Levels<'a> {
    panel: &'a Panel,
    /// Of each pattern and dot, as the camera gives them but for the exposure.
    levels: [Vec<f32>; 4],
    /// The share of each dot that is clipped, in the blank and the solid pattern.
    clipping: [Vec<f32>; 2],
    /// For each cell, how much the level changes one pitch to its left and to its right.
    beside: Vec<[f32; 2]>,
    margins: Margins,
    polarity: f32,
    gamma: f32,
    /// The cells that serve as references.
    pub sound: Vec<usize>,
    pub references: Vec<Reference>,
}

pub(super) fn sample(located: &Located, plane: &Plane) -> Vec<f32> {
    sample_at(located, plane, [0.0; 2])
}

fn sample_at(located: &Located, plane: &Plane, drift: [f32; 2]) -> Vec<f32> {
    let cell = |cell| {
        let frame = located.grid.frame(cell).shifted(drift);
        dots_of(cell).map(move |dot| plane.at(frame.dot(dot)))
    };
    (0..located.grid.panel.cells()).flat_map(cell).collect()
}

/// The dots of a cell that have neighbours on every side.
fn inner_dots(cell: usize) -> impl Iterator<Item = usize> {
    dots_of(cell).filter(|dot| {
        (1..ACROSS - 1).contains(&(dot % ACROSS)) && (1..DOWN - 1).contains(&(dot % IN_A_CELL / ACROSS))
    })
}

/// The usual value among a cell's working dots, even if most of them are dead.
fn usual(values: &[f32]) -> f32 {
    let high = quantile(values.iter().copied(), 0.85);
    median(values.iter().copied().filter(|value| *value >= high.min(0.6 * high)))
}

/// Solves for `count` values, `stride` apart, each of which has taken in `leak` of both neighbours.
fn unmix(values: &mut [f32], count: usize, stride: usize, leak: f32) {
    let mut factors = [0.0; DOWN];
    for index in 0..count {
        let (before, factor) =
            index.checked_sub(1).map_or((0.0, 0.0), |before| (values[before * stride], factors[before]));
        let pivot = 1.0 - leak * factor;
        factors[index] = leak / pivot;
        values[index * stride] = (values[index * stride] * (1.0 + 2.0 * leak) - leak * before) / pivot;
    }
    for index in (0..count - 1).rev() {
        values[index * stride] -= factors[index] * values[(index + 1) * stride];
    }
}

impl<'a> Levels<'a> {
    pub fn of(located: &Located<'a>, exposure: &Exposure, photos: &Photos) -> Self {
        // Nothing in the blank pattern says where it lies, and it is taken next to the solid one.
        let [solid, labels] = located.drifts.unwrap_or_default();
        let drifts = [solid, solid, [0.0; 2], labels];
        let (panel, [blank, lit, ..]) = (located.grid.panel, &located.planes);
        let change = |cell: usize, place: [f32; 2]| {
            let at = located.grid.frame(cell).shifted(solid).at(place);
            exposure.polarity * (lit.at(at) - blank.at(at))
        };
        let beside =
            |cell: usize| [-3.0, 3.0].map(|x| mean([-2.5, -0.5, 0.5, 2.5].map(|y| change(cell, [x, y]))));
        let mut levels = Self {
            beside: (0..panel.cells()).map(beside).collect(),
            margins: Margins::of(located, change),
            panel,
            levels: std::array::from_fn(|pattern| {
                sample_at(located, &located.planes[pattern], drifts[pattern])
            }),
            clipping: [Pattern::Blank, Pattern::Solid].map(|pattern| {
                sample(located, &located.smooth(exposure.clipping(photos, pattern, located.planes[0].window)))
            }),
            polarity: exposure.polarity,
            gamma: 1.0,
            sound: Vec::new(),
            references: Vec::new(),
        };
        levels.sound = levels.sound_cells();
        levels.gamma = levels.likeliest_gamma();
        levels.find_references();
        levels
    }

    /// The pattern in which the dots are light, and that in which they are dark.
    fn light_and_dark(&self) -> [usize; 2] {
        if self.polarity > 0.0 { [Pattern::Solid, Pattern::Blank] } else { [Pattern::Blank, Pattern::Solid] }
            .map(|pattern| pattern as usize)
    }

    /// Whether a dot that is on is the lighter.
    pub fn is_negative(&self) -> bool {
        self.polarity > 0.0
    }

    fn light(&self, dot: usize) -> f32 {
        self.levels[self.light_and_dark()[0]][dot]
    }

    fn dark(&self, dot: usize) -> f32 {
        self.levels[self.light_and_dark()[1]][dot]
    }

    /// How much lighter than a sound dot it gets, and how much darker, as shares of the contrast.
    pub fn excess(&self, dot: usize) -> [f32; 2] {
        let sound = self.references[dot / IN_A_CELL];
        [self.light(dot) - sound.light, sound.dark - self.dark(dot)]
            .map(|by| by / (sound.light - sound.dark).max(1.0))
    }

    pub fn is_on_when_blank(&self, dot: usize) -> bool {
        let sound = self.references[dot / IN_A_CELL];
        let is_light = self.levels[Pattern::Blank as usize][dot] > sound.light.midpoint(sound.dark);
        is_light == self.is_negative()
    }

    /// Whether it is clipped when it should be light, and when it should be dark.
    pub fn is_clipped(&self, dot: usize) -> [bool; 2] {
        [0, 1].map(|state| self.clipping[self.light_and_dark()[state]][dot] >= CLIPPED[state])
    }

    /// How far a cell's dots reach into the gap on one side, as a share of their contrast.
    pub fn spill(&self, cell: usize) -> f32 {
        let Reference { light, dark, .. } = self.references[cell];
        self.beside[cell][0].max(self.beside[cell][1]) / (light - dark).max(1.0)
    }

    /// How much the light takes from a dot's change, by the margins of its column and of its row, as shares of its contrast.
    pub fn lost_to_bands(&self, dot: usize) -> [f32; 2] {
        let Reference { light, dark, .. } = self.references[dot / IN_A_CELL];
        self.margins.at(self.panel, dot).map(|change| -change / (light - dark).max(1.0))
    }

    fn sound_cells(&self) -> Vec<usize> {
        let measure = |cell| {
            let swing = usual(&dots_of(cell).map(|dot| self.light(dot) - self.dark(dot)).collect::<Vec<_>>());
            (swing, swing / quantile(dots_of(cell).map(|dot| self.light(dot)), 0.8).max(1.0))
        };
        let (swings, contrasts): (Vec<_>, Vec<_>) = (0..self.panel.cells()).map(measure).unzip();
        let [high_swing, high_contrast] =
            [&swings, &contrasts].map(|values| quantile(values.iter().copied(), 0.9));
        let mut is_sound: Vec<_> = (0..swings.len())
            .map(|cell| contrasts[cell] >= SOUND_CELL * high_contrast && swings[cell] >= 0.2 * high_swing)
            .collect();
        // Light changes gradually, so what lies beyond a step is faint, however far it goes on. On a
        // negative glass it is the light of the dots that shows the step.
        let power = if self.is_negative() { 1.8 } else { 1.0 };
        let strengths: Vec<_> = swings.iter().map(|swing| swing.max(0.0).powf(power)).collect();
        let mut waiting: Vec<_> =
            strengths.iter().copied().enumerate().filter(|(cell, _)| is_sound[*cell]).collect();
        // One bright spot is no standard.
        waiting
            .iter_mut()
            .for_each(|(_, standard)| *standard = standard.min(high_swing.max(0.0).powf(power)));
        while let Some((cell, standard)) = waiting.pop() {
            for other in self.panel.around(cell, [1, 1]) {
                if is_sound[other] && strengths[other] < SOUND_CELL * standard {
                    is_sound[other] = false;
                    waiting.push((other, standard));
                }
            }
        }
        (0..is_sound.len()).filter(|&cell| is_sound[cell]).collect()
    }

    fn linear(&self, level: f32, gamma: f32) -> f32 {
        (level.max(0.0) / WHITE).powf(gamma)
    }

    /// With the right one, the blurred checkerboard lies halfway between blank and solid.
    fn likeliest_gamma(&self) -> f32 {
        let imbalance = |gamma: f32| {
            let of_cell = |&cell: &usize| {
                let [blank, solid, checker] = [0, 1, 2].map(|pattern| {
                    mean(inner_dots(cell).map(|dot| self.linear(self.levels[pattern][dot], gamma)))
                });
                (checker - blank) / (solid - blank) - 0.5
            };
            median(self.sound.iter().map(of_cell)).abs()
        };
        GAMMAS
            .into_iter()
            .map(|gamma| (imbalance(gamma), gamma))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(1.0, |(_, gamma)| gamma)
    }

    /// Positive where a dot has come on since the blank pattern.
    fn change(&self, levels: &[f32]) -> Vec<f32> {
        let change = |(level, blank): (&f32, &f32)| {
            self.polarity * (self.linear(*level, self.gamma) - self.linear(*blank, self.gamma))
        };
        levels.iter().zip(&self.levels[Pattern::Blank as usize]).map(change).collect()
    }

    fn nearest_sound(&self, cell: usize, count: usize) -> Vec<usize> {
        self.panel.nearest(cell, &self.sound, count)
    }

    fn find_references(&mut self) {
        let [solid, checker] =
            [Pattern::Solid, Pattern::Checker].map(|pattern| self.change(&self.levels[pattern as usize]));
        let own = |cell: usize| {
            let swing = usual(&inner_dots(cell).map(|dot| solid[dot]).collect::<Vec<_>>());
            let depth = |dot: usize| {
                let around = mean([dot - 1, dot + 1, dot - ACROSS, dot + ACROSS].map(|other| checker[other]));
                if Pattern::Checker.lights(self.panel, dot) {
                    checker[dot] - around
                } else {
                    around - checker[dot]
                }
            };
            let working = || dots_of(cell).filter(|&dot| solid[dot] >= swing.min(0.6 * swing));
            Reference {
                light: median(working().map(|dot| self.light(dot))),
                dark: median(working().map(|dot| self.dark(dot))),
                sharpness: median(inner_dots(cell).map(depth)) / swing.max(1e-6),
                response: 0.0,
            }
        };
        let own: Vec<_> = (0..self.panel.cells()).map(own).collect();
        let models: Vec<_> = (0..own.len())
            .map(|cell| self.nearest_sound(cell, if self.sound.contains(&cell) { 1 } else { 3 }))
            .collect();
        let reference = |cell: usize| Reference {
            light: median(models[cell].iter().map(|&other| own[other].light)),
            dark: median(models[cell].iter().map(|&other| own[other].dark)),
            sharpness: median(self.nearest_sound(cell, 9).into_iter().map(|other| own[other].sharpness)),
            response: 1.0,
        };
        self.references = (0..own.len()).map(reference).collect();
        let responses: Vec<_> = self.shares(Pattern::Solid).chunks(IN_A_CELL).map(usual).collect();
        for (reference, models) in self.references.iter_mut().zip(models) {
            reference.response = median(models.into_iter().map(|other| responses[other])).max(1e-6);
        }
    }

    /// How far each dot is on in a photograph: 0 as in the blank pattern, and 1 as a sound dot in the solid one.
    pub fn shares_of(&self, levels: &[f32]) -> Vec<f32> {
        let mut shares = self.change(levels);
        for (cell, reference) in shares.chunks_mut(IN_A_CELL).zip(&self.references) {
            // A leak of L in each direction leaves a checkerboard ((1 - 2L) / (1 + 2L)) squared of its depth.
            let root = reference.sharpness.clamp(0.1, 1.0).sqrt();
            let leak = (1.0 - root) / (2.0 + 2.0 * root);
            (0..DOWN).for_each(|y| unmix(&mut cell[y * ACROSS..], ACROSS, 1, leak));
            (0..ACROSS).for_each(|x| unmix(&mut cell[x..], DOWN, ACROSS, leak));
            cell.iter_mut().for_each(|share| *share /= reference.response);
        }
        shares
    }

    pub fn shares(&self, pattern: Pattern) -> Vec<f32> {
        self.shares_of(&self.levels[pattern as usize])
    }

    /// The standard deviation of a sound dot's share, for each cell.
    pub fn uncertainties(&self, solid: &[f32]) -> Vec<f32> {
        let errors = |cells: Vec<usize>, scale: &dyn Fn(usize) -> f32| {
            spread(
                cells
                    .into_iter()
                    .flat_map(|cell| dots_of(cell).map(move |dot| (solid[dot] - 1.0) * scale(cell))),
            )
        };
        let of_cell = |cell: usize| {
            let response = |cell: usize| self.references[cell].response;
            // Noise is the same on the cells around, however much light each has.
            errors(self.nearest_sound(cell, 12), &response) / response(cell)
        };
        (0..self.panel.cells()).map(of_cell).collect()
    }
}
