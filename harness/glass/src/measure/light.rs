//! The light on and around the glass. Levels run from 0 to 255.

use super::levels::sample;
use crate::exposure::{Exposure, TRUSTED, filled, gains, telling_mix, times};
use crate::grid::distance;
use crate::locate::Located;
use crate::locate::outline::Patch;
use crate::panel::Panel;
use crate::pattern::Pattern;
use crate::photo::{Photo, Photos};
use crate::plane::{Plane, Point};
use crate::statistics::{mean, median, quantile, spread};

/// The least change, in levels, by which the glass is seen to switch on.
const LEAST_SHADE: f32 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Light {
    /// The level of the bezel, which is black unless stray light veils it. 0 if no bezel shows.
    pub bezel: f32,
    /// The level that nine tenths of the frame stay below.
    pub room: f32,
    /// Whether much of the glass is at the top of the camera's range.
    pub is_clipped: bool,
    /// `None` without a photograph of the module switched off.
    pub glow: Option<Glow>,
}

/// The glass with the module on, against the same with it off. Each figure is for red, green and blue.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glow {
    pub levels: [f32; 3],
    pub ratios: [f32; 3],
    /// Whether anything around the glass shows how the exposure changed. In a dark box nothing does.
    pub knows_the_exposure: bool,
}

/// The part of the picture that changes when the module is switched on: its backlight, or the
/// shade of dots that are driven off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shade {
    /// Its long side over its short one, as a share of the glass's.
    pub shape: f32,
    pub reaches_the_edge: bool,
    /// How much switching on changes it, how much the patterns do, and how much noise does.
    pub depth: f32,
    pub movement: f32,
    pub noise: f32,
    pub is_white: bool,
}

/// Points above and below the dots, so many pitches from them.
fn border<'a>(located: &'a Located, pitches: f32) -> impl Iterator<Item = Point> + 'a {
    let (grid, panel) = (&located.grid, located.grid.panel);
    let [width, height] = panel.extent([panel.columns, panel.rows]);
    (0..=40).flat_map(move |step| {
        [-pitches, height + pitches].map(|y| grid.point([width * step as f32 / 40.0, y]))
    })
}

impl Light {
    pub(super) fn of(located: &Located, exposure: &Exposure, photos: &Photos) -> Self {
        let blank = exposure.coarse(Pattern::Blank);
        let [inside, outside] =
            [1.5, 10.0].map(|pitches| mean(border(located, pitches).map(|point| blank.at(point))));
        // Blue is left out: on blue glass it is usually clipped, and tells nothing.
        let clips = |(pattern, weights)| {
            let plane = Plane::mixed(exposure.window, exposure.coarse_colours(pattern), weights);
            quantile(sample(located, &plane), 0.7) >= TRUSTED.end
        };
        let is_clipped = [Pattern::Blank, Pattern::Solid]
            .into_iter()
            .flat_map(|pattern| [(pattern, [1.0, 0.0, 0.0]), (pattern, [0.0, 1.0, 0.0])])
            .any(clips);

        let glow = |off| Glow::of(located, exposure, &photos.patterns[Pattern::Blank as usize], off);
        Self {
            bezel: if outside < 0.9 * inside { quantile(blank.values, 0.01) } else { 0.0 },
            room: quantile(exposure.coarse(Pattern::Labels).values, 0.9),
            is_clipped,
            glow: photos.unpowered.as_ref().map(glow),
        }
    }
}

/// Whether a point lies within the glass's window, or near enough for its light to spill there.
fn is_near(located: &Located) -> impl Fn(Point) -> bool + use<> {
    let (corners, margin) = (located.grid.corners(), 14.0 * located.grid.pitch());
    move |point| {
        (0..4).all(|side| {
            let (from, to) = (corners[side], corners[(side + 1) % 4]);
            let inwards = (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
            inwards / distance(from, to) > -margin
        })
    }
}

impl Glow {
    fn of(located: &Located, exposure: &Exposure, blank: &Photo, unpowered: &Photo) -> Self {
        let (window, is_near) = (exposure.window, is_near(located));
        let to_blank = gains(exposure.coarse_colours(Pattern::Blank), &window.colours(unpowered), |block| {
            !is_near(window.centre(block))
        });
        let close = located.planes[0].window;
        let colours = [blank, unpowered].map(|photo| close.colours(photo));
        let levels_in = |channel: usize| {
            let mut weights = [0.0; 3];
            weights[channel] = 1.0;
            let [on, off] = colours.each_ref().map(|colours| {
                let plane = located.smooth(Plane::mixed(close, colours, weights));
                // Beside the dots, since even those that are off turn a little when they are driven.
                mean(border(located, 2.0).map(|point| plane.at(point)))
            });
            (on, (on + 5.0) / (off * filled(to_blank)[channel] + 5.0))
        };

        let channels = [0, 1, 2].map(levels_in);
        Self {
            levels: channels.map(|(level, _)| level),
            ratios: channels.map(|(_, ratio)| ratio),
            knows_the_exposure: to_blank.iter().any(Option::is_some),
        }
    }
}

impl Shade {
    pub(super) fn of(panel: &Panel, exposure: &Exposure, photos: &Photos) -> Option<Self> {
        let (window, blank) = (exposure.window, exposure.coarse_colours(Pattern::Blank));
        let off = window.colours(photos.unpowered.as_ref()?);
        // By the frame's rim, since a backlight may outshine all the rest.
        let is_on_the_rim = |block: usize| {
            (0..2)
                .any(|axis| !(0.1..0.9).contains(&(window.centre(block)[axis] / photos.size()[axis] as f32)))
        };
        let to_blank = filled(gains(blank, &off, is_on_the_rim));
        let difference = |(on, off): (&[f32; 3], &[f32; 3])| {
            [0, 1, 2].map(|c| on[c].min(255.0 * to_blank[c]) - times(*off, to_blank)[c].min(255.0))
        };
        let changes: Vec<_> = blank.iter().zip(&off).map(difference).collect();
        let ((mix, sign), width) = (telling_mix(&changes), 7.0 * window.block as f32);
        let change = Plane::mixed(window, &changes, mix.map(|share| share * sign)).smoothed(width);
        let [blank, solid, labels] = [Pattern::Blank, Pattern::Solid, Pattern::Labels]
            .map(|pattern| exposure.coarse(pattern).smoothed(width));
        let moved = Plane::combine([&blank, &solid, &labels], |[blank, solid, labels]| {
            (solid - blank).abs().max((labels - blank).abs())
        });
        let noise = spread(moved.values.iter().copied());
        let patch = Patch::of(&change, &blank, (2.5 * noise).max(LEAST_SHADE))?.clusters().pop()?;

        let ([a, b, c, _], [across, down]) = (patch.quad(), panel.extent([panel.columns, panel.rows]));
        let shape =
            (distance(a, b) / distance(b, c)).max(distance(b, c) / distance(a, b)) * down * panel.dot_aspect
                / across;

        Some(Self {
            shape,
            reaches_the_edge: patch.reaches_the_edge(photos.size()),
            depth: median(patch.values(&change)),
            movement: quantile(patch.values(&moved), 0.9),
            noise,
            is_white: median(patch.values(&blank)) >= 0.95 * exposure.ceiling(Pattern::Blank),
        })
    }
}
