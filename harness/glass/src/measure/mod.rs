//! From one unit's photographs to figures. Nothing here passes or fails a glass.

mod levels;
mod light;
mod margins;

use self::levels::{Levels, sample};
pub(crate) use self::light::{Glow, Light, Shade};
use crate::exposure::Exposure;
use crate::locate::{Located, Lost, locate};
use crate::panel::{Panel, dots_of};
use crate::pattern::Pattern;
use crate::photo::Photos;
use crate::statistics::quantile;

#[derive(Debug)]
pub(crate) enum Measurement {
    /// The dots were not found. There is a shade if something changed when the module was switched on.
    Lost(Lost, Option<Shade>),
    Found(Box<Readings>),
}

#[derive(Debug)]
pub(crate) struct Readings {
    pub pixels_per_dot: f32,
    /// How much of its depth the checkerboard keeps, in the tenth of the cells that are most blurred.
    pub sharpness: f32,
    pub is_on_the_dots: bool,
    /// Whether the patterns lie too far from each other.
    pub has_moved: bool,
    /// Whether the glass reaches the edge of the frame.
    pub is_at_the_edge: bool,
    /// Whether a dot that is on is the lighter.
    pub is_negative: bool,
    pub light: Light,
    /// The cells that serve as references for the rest.
    pub sound: Vec<usize>,
    pub cells: Vec<CellReading>,
    pub dots: Vec<DotReading>,
    /// How far each dot is on in the page of the font, if that was photographed.
    pub font: Option<Vec<f32>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellReading {
    /// The levels of a sound dot here, from 0 to 255.
    pub light: f32,
    pub dark: f32,
    /// The standard deviation of a sound dot's response.
    pub noise: f32,
    /// How far its dots reach into the gap on one side, as a share of their contrast.
    pub spill: f32,
}

/// Each figure is a share of a sound dot's contrast.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DotReading {
    /// How far it comes on in the solid pattern, the checkerboard and the labels.
    pub response: f32,
    pub checker: f32,
    pub labels: f32,
    /// How much lighter than a sound dot it gets, and how much darker.
    pub lighter: f32,
    pub darker: f32,
    /// What a flickering light takes from its response, by the margins of its column and of its row.
    pub lost_to_bands: [f32; 2],
    pub is_on_when_blank: bool,
    /// Whether it is at the top of the camera's range when it should be light, and when it should be dark.
    pub clips_when_light: bool,
    pub clips_when_dark: bool,
}

fn lies_in_the_frame(located: &Located, photo: [usize; 2]) -> bool {
    (0..located.grid.panel.cells()).all(|cell| {
        let frame = located.grid.frame(cell);
        let inside = |axis: usize| 0.4 * frame.pitch()..photo[axis] as f32 - 0.4 * frame.pitch();
        dots_of(cell).all(|dot| (0..2).all(|axis| inside(axis).contains(&frame.dot(dot)[axis])))
    })
}

pub(crate) fn measure(panel: &Panel, photos: &Photos) -> Measurement {
    let exposure = Exposure::of(photos);
    let located = match locate(panel, photos, &exposure) {
        Ok(located) => located,
        Err(lost) => return Measurement::Lost(lost, Shade::of(panel, &exposure, photos)),
    };
    if !lies_in_the_frame(&located, photos.size()) {
        return Measurement::Lost(Lost::OutsideTheFrame, None);
    }
    let levels = Levels::of(&located, &exposure, photos);
    let [solid, checker, labels] =
        [Pattern::Solid, Pattern::Checker, Pattern::Labels].map(|pattern| levels.shares(pattern));
    let cell = |(cell, noise): (usize, f32)| {
        let reference = levels.references[cell];
        CellReading { light: reference.light, dark: reference.dark, noise, spill: levels.spill(cell) }
    };
    let dot = |dot: usize| {
        let ([lighter, darker], [clips_when_light, clips_when_dark]) =
            (levels.excess(dot), levels.is_clipped(dot));
        DotReading {
            response: solid[dot],
            checker: checker[dot],
            labels: labels[dot],
            lighter,
            darker,
            lost_to_bands: levels.lost_to_bands(dot),
            is_on_when_blank: levels.is_on_when_blank(dot),
            clips_when_light,
            clips_when_dark,
        }
    };
    let font = photos.font.as_ref().map(|photo| {
        let plane = located.smooth(exposure.plane_like_blank(photo, located.planes[0].window));
        levels.shares_of(&sample(&located, &plane))
    });
    Measurement::Found(Box::new(Readings {
        pixels_per_dot: located.grid.pitch(),
        sharpness: quantile(levels.sound.iter().map(|&cell| levels.references[cell].sharpness), 0.1),
        is_on_the_dots: located.is_on_the_dots(),
        has_moved: located.drifts.is_none(),
        is_at_the_edge: located.is_at_the_edge,
        is_negative: levels.is_negative(),
        light: Light::of(&located, &exposure, photos),
        sound: levels.sound.clone(),
        cells: levels.uncertainties(&solid).into_iter().enumerate().map(cell).collect(),
        dots: (0..panel.dots()).map(dot).collect(),
        font,
    }))
}
