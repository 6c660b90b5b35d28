//! Contrast and light, which belong to the whole glass. A webcam can only estimate them.

use lcd_rig_record::{Finding, FindingKind, number};

use super::{Lighting, Problem, wording};
use crate::exposure::TRUSTED;
use crate::locate::outline::LEAST_CHANGE;
use crate::measure::{CellReading, Glow, Readings, Shade};
use crate::panel::Panel;
use crate::statistics::{median, quantile};

/// Between a camera's levels and light.
const GAMMA: f32 = 2.2;
/// The least ratio that any of the datasheets allows is 2, and a lens takes some of that. Below the
/// first of these the glass fails, and below the second it is in doubt.
const LEAST_CONTRAST: [f32; 2] = [1.5, 1.7];
/// No lit glass is darker than this level in a usable photograph.
const DARK: f32 = 50.0;
/// A backlight raises the glass's level by at least this factor, even in a bright room.
const LEAST_GLOW: f32 = 1.04;

fn sound_cells(readings: &Readings) -> impl Iterator<Item = CellReading> {
    readings.sound.iter().map(|&cell| readings.cells[cell])
}

/// The contrast ratio that this share of the sound cells stay below.
fn contrast_quantile(readings: &Readings, share: f32) -> f32 {
    quantile(sound_cells(readings).map(|cell| cell.light / cell.dark.max(1.0)), share).powf(GAMMA)
}

pub(super) fn contrast_ratio(readings: &Readings) -> f32 {
    contrast_quantile(readings, 0.5)
}

pub(super) fn brightness_ratio(readings: &Readings) -> f32 {
    let [dim, bright] =
        [0.03, 0.97].map(|share| quantile(sound_cells(readings).map(|cell| cell.light), share));
    (bright / dim.max(1.0)).powf(GAMMA)
}

/// The usual level of a light dot, and of a dark one.
fn usual_levels(cells: &[CellReading]) -> [f32; 2] {
    [median(cells.iter().map(|cell| cell.light)), median(cells.iter().map(|cell| cell.dark))]
}

/// Whether the dots of a negative glass grow dim where its background does not, as they would with the light.
pub(super) fn fades(readings: &Readings) -> bool {
    let mut cells: Vec<_> = sound_cells(readings).collect();
    cells.sort_by(|a, b| a.light.total_cmp(&b.light));
    let count = cells.len().div_ceil(8);
    let [dim, bright] = [&cells[..count], &cells[cells.len() - count..]].map(usual_levels);
    let swing = |[light, dark]: [f32; 2]| light.powf(GAMMA) - dark.powf(GAMMA);
    readings.is_negative
        && swing(dim) < 0.5 * swing(bright)
        && bright[1] > TRUSTED.start
        && dim[1] / bright[1] > (dim[0] / bright[0]).powf(0.4)
}

pub(super) fn check_contrast(readings: &Readings) -> Option<Problem> {
    let ratio = Some(contrast_ratio(readings)).filter(|ratio| *ratio < LEAST_CONTRAST[1])?;
    let ([light, dark], black) =
        (usual_levels(&sound_cells(readings).collect::<Vec<_>>()), readings.light.bezel);
    // A veil of stray light lifts the bezel as well.
    let unveiled = |gamma: f32| {
        ((light.powf(gamma) - black.powf(gamma)) / (dark.powf(gamma) - black.powf(gamma))).powf(GAMMA / gamma)
    };
    let is_veiled = (70.0..0.9 * dark).contains(&black) && unveiled(1.0).max(unveiled(GAMMA)) >= 2.0;
    // A faint glass is faint all over, and a reflection is stronger in one place.
    let spread =
        (contrast_quantile(readings, 0.9) - 1.04) / (contrast_quantile(readings, 0.1) - 1.0).max(0.01);
    let is_uneven = spread > if light > 200.0 { 1.3 } else { 2.0 }
        || readings.sound.len() * 10 < readings.cells.len() * 8;
    let ratio_text =
        format!("The contrast ratio is about {}, by the camera's estimate", number(ratio.into(), 2));
    Some(if is_veiled || readings.light.is_clipped || is_uneven {
        Problem::doubt(wording::OVEREXPOSED)
    } else if ratio < LEAST_CONTRAST[0] {
        Problem::fault(FindingKind::LowContrast, format!("{ratio_text}; a sound glass has 2 or more."))
    } else {
        Problem::doubt(format!(
            "{ratio_text}, which is too close to the minimum to judge: face the glass squarely, and shade it from reflections."
        ))
    })
}

/// Whether the glass is lighter than with the module off. `None` if the pictures cannot tell.
fn glows(Glow { levels, ratios, knows_the_exposure }: Glow) -> Option<bool> {
    // With nothing around it to show the exposure, only a large change is believed.
    let least = if knows_the_exposure { LEAST_GLOW } else { 2.0 };
    if ratios.iter().any(|ratio| *ratio >= least) {
        return Some(true);
    }
    (knows_the_exposure && levels.iter().all(|level| *level < TRUSTED.end)).then_some(false)
}

pub(super) fn check_backlight(readings: &Readings, lighting: Lighting) -> Option<Problem> {
    let dark = |why: &str| {
        Some(Problem::fault(FindingKind::BacklightDark, format!("The backlight is dark: {why}.")))
    };
    match readings.light.glow.filter(|_| lighting == Lighting::Required).map(glows) {
        Some(Some(false)) => return dark("the glass is no lighter than with the module switched off"),
        Some(None) => return Some(Problem::doubt(wording::BACKLIGHT_UNSEEN)),
        Some(Some(true)) | None => {}
    }
    let light = median(sound_cells(readings).map(|cell| cell.light));
    if light >= DARK {
        return None;
    }
    match lighting {
        Lighting::Required if readings.light.glow.is_none() => dark("the glass can hardly be seen"),
        Lighting::Possible if readings.light.room > 2.0 * light => {
            dark("the glass is far darker than what is around it")
        }
        _ => Some(Problem::doubt(wording::TOO_DARK)),
    }
}

/// For a glass whose dots were not found. Its shade shows that the camera sees it: if the patterns
/// then change nothing there, it shows nothing.
pub(super) fn shows_nothing(panel: &Panel, shade: Shade) -> Option<Problem> {
    let is_the_glass = (0.4..1.6).contains(&shade.shape) && !shade.reaches_the_edge;
    // A crystal that is stuck on was still turning when it was first photographed.
    let still = (3.0 * shade.noise).max(LEAST_CHANGE).max(0.15 * shade.depth);
    if !is_the_glass || shade.movement > still {
        return None;
    }
    if shade.is_white {
        return Some(Problem::doubt(wording::OVEREXPOSED));
    }
    let dots = (0..panel.dots()).map(|dot| panel.position(dot)).collect();
    Some(Problem::Fault(Finding {
        dots,
        ..Finding::new(FindingKind::NoDisplay, wording::NO_DISPLAY.to_owned())
    }))
}
