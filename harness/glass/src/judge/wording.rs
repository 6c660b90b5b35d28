//! What the judge says of a fault, and what it asks to have changed.

use std::collections::BTreeSet;

use lcd_rig_record::{Finding, FindingKind, number};

use super::dots::{Fault, Obstacle};
use super::{LEAST_PIXELS_PER_DOT, Lighting};
use crate::locate::Lost;
use crate::panel::{DRIVER_SEGMENTS, IN_A_CELL, Panel};

pub(super) const OUT_OF_FOCUS: &str = "The dots run into each other, so single ones cannot be judged: focus the camera on the glass, and hold it still.";
pub(super) const OUTSIDE_THE_FRAME: &str = "Part of the display lies outside the frame: aim the camera so that the whole glass shows, with a margin.";
pub(super) const OVEREXPOSED: &str =
    "The picture is washed out: shorten the exposure, or shade the glass from the light that it reflects.";

pub(super) const MOVED: &str = "The patterns do not lie in one place: keep the camera and the module still, and switch the camera's mirroring off.";
pub(super) const FADES: &str =
    "The dots fade across the glass to less than half, and its background does not: look at it.";
pub(super) const BACKLIGHT_UNSEEN: &str = "The pictures do not show whether the backlight works: set the exposure so that neither the glass nor what is around it is white or black.";
pub(super) const TOO_DARK: &str = "The glass is too dark to judge: add light, or lengthen the exposure. If it has a backlight, that may be dark.";
pub(super) const NO_DISPLAY: &str = "The glass shows nothing: the camera sees it switch on, and no pattern changes it. \
    Its contrast, its drivers or Display control do not work.";

pub(super) fn too_few_pixels(pitch: f32) -> String {
    format!(
        "A dot has only {} pixels, and needs {LEAST_PIXELS_PER_DOT}: move the camera closer, or raise its resolution.",
        number(f64::from(pitch * 10.0).floor() / 10.0, 1)
    )
}

pub(super) fn lost(why: Lost, lighting: Lighting) -> String {
    match why {
        Lost::NothingChanges => format!(
            "Nothing changes from one pattern to the next: aim the camera at the glass, and check the light. If the camera sees it, the glass shows nothing{}.",
            if lighting == Lighting::None { "" } else { " or its backlight is dark" }
        ),
        Lost::OutsideTheFrame => OUTSIDE_THE_FRAME.to_owned(),
        Lost::OtherPictures(pitch) if pitch < LEAST_PIXELS_PER_DOT => too_few_pixels(pitch),
        Lost::OtherPictures(_) => {
            "The photographs do not show this module's patterns: check the spec and the files' names, \
            switch the camera's mirroring off, and keep the camera and the module still."
                .to_owned()
        }
    }
}

/// As in "rows 1 and 3, characters 2 to 9".
fn place(panel: &Panel, dots: &[usize]) -> String {
    let distinct =
        |axis: usize| dots.iter().map(|dot| panel.place(dot / IN_A_CELL)[axis] + 1).collect::<BTreeSet<_>>();
    let listed = |noun: &str, numbers: BTreeSet<usize>| {
        let numbers: Vec<_> = numbers.into_iter().collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, second] => format!("{first} and {second}"),
            [first, .., last] => format!("{first} to {last}"),
            _ => run[0].to_string(),
        });
        format!(
            "{noun}{} {}",
            if numbers.len() > 1 { "s" } else { "" },
            runs.collect::<Vec<_>>().join(" and ")
        )
    };
    match distinct(0) {
        columns if columns.len() == panel.columns => listed("row", distinct(1)),
        columns => format!("{}, {}", listed("row", distinct(1)), listed("character", columns)),
    }
}

pub(super) fn finding(panel: &Panel, Fault { kind, dots, tracks, is_on }: &Fault) -> Finding {
    let (place, state) = (place(panel, dots), if *is_on { "on" } else { "off" });
    let [first, last] = [tracks.first(), tracks.last()].map(|track| track.map_or(0, |(_, line)| line + 1));
    let [x, y] = panel.position(dots[0]);
    let message = match kind {
        FindingKind::OpenSegment => {
            format!("A column of dots is missing or faint at x = {x}, in {place}: SEG{first} is open.")
        }
        FindingKind::OpenCommon => {
            format!("A line of dots is missing or faint at y = {y}, in {place}: COM{first} is open.")
        }
        FindingKind::ShortedSegments => format!(
            "Two columns of dots switch together from x = {x}, in {place}: SEG{first} is shorted to SEG{last}."
        ),
        FindingKind::ShortedCommons => format!(
            "Two lines of dots switch together from y = {y}, in {place}: COM{first} is shorted to COM{last}."
        ),
        FindingKind::DeadDriver => format!(
            "The dots stay {state} or faint in {place}: the driver of SEG{} to SEG{} is dead.",
            (first - 1) * DRIVER_SEGMENTS + 1,
            last * DRIVER_SEGMENTS
        ),
        FindingKind::RowsSwapped => format!(
            "The glass shows other characters than the spec's address map gives it, in {place}: rows or enables are swapped."
        ),
        _ if dots.len() == 1 => format!("The dot at [{x}, {y}], in {place}, is stuck {state}."),
        _ => format!("{} dots from [{x}, {y}], in {place}, are stuck {state}.", dots.len()),
    };
    let mut dots: Vec<_> = dots.iter().map(|&dot| panel.position(dot)).collect();
    dots.sort_by_key(|[x, y]| (*y, *x));
    Finding {
        dots,
        controller: tracks.first().map(|(controller, _)| *controller),
        ..Finding::new(*kind, message)
    }
}

pub(super) fn unseen(panel: &Panel, obstacle: Obstacle, dots: &[usize]) -> String {
    let what =
        format!("{} dot{} in {}", dots.len(), if dots.len() == 1 { "" } else { "s" }, place(panel, dots));
    match obstacle {
        Obstacle::Glare => {
            format!("Glare hides {what}: tilt the module or move the lamp, or shorten the exposure.")
        }
        Obstacle::Shadow => {
            format!("A shadow, dirt or damage hides {what}: clear and clean the glass, and look at it.")
        }
        Obstacle::Noise => format!(
            "The picture is too noisy or blurred to judge {what}: add light, focus, or move the camera closer."
        ),
        Obstacle::Bands => format!(
            "Light and dark bands hide {what}: lengthen the exposure to 25 ms or more, with less light."
        ),
        Obstacle::Faint => {
            format!("The camera could not judge {what}: clean the glass, even out the light, and try again.")
        }
        Obstacle::Movement => format!(
            "The photographs disagree on {what}: keep the camera and the module still, and let each pattern settle. If it recurs, look at the glass."
        ),
    }
}
