use rstest::rstest;

use super::*;
use crate::locate::Lost;
use crate::measure::{Glow, Shade};

const PASS: &str = "PASS";
const FAINT: &str = "FAIL The contrast ratio";
const TOO_CLOSE: &str = "INCONCLUSIVE The contrast ratio";
const WASHED_OUT: &str = "INCONCLUSIVE The picture is washed out";
const TOO_DARK: &str = "INCONCLUSIVE The glass is too dark";
const FADES: &str = "INCONCLUSIVE The dots fade";
const NOT_FOUND: &str = "INCONCLUSIVE Nothing changes";
const NOTHING: &str = "FAIL The glass shows nothing";

#[track_caller]
fn assert_says(judgement: Judgement, start: &str) {
    assert!(said(&judgement).starts_with(start), "{}", said(&judgement));
}

fn levels(glass: Glass, area: Area, light: f32, dark: f32) -> Glass {
    glass.with_cells(area, |cell| (cell.light, cell.dark) = (light, dark))
}

fn even(light: f32, dark: f32) -> Glass {
    levels(small(), ALL, light, dark)
}

fn dark_for(light: f32, ratio: f32) -> f32 {
    light / ratio.powf(1.0 / 2.2)
}

/// The first quarter has the higher ratio, and the rest the lower.
fn contrast(light: f32, lower: f32, higher: f32) -> Glass {
    levels(even(light, dark_for(light, lower)), columns(0..10), light, dark_for(light, higher))
}

fn veiled(light: f32, dark: f32, bezel: f32) -> Glass {
    even(light, dark).and(|readings| readings.light.bezel = bezel)
}

fn with_sound_cells(glass: Glass, count: usize) -> Glass {
    glass.and(|readings| readings.sound.truncate(count))
}

#[rstest]
#[case(contrast(150.0, 1.71, 1.71), PASS)]
#[case(contrast(150.0, 1.69, 1.69), TOO_CLOSE)]
#[case(contrast(150.0, 1.51, 1.51), TOO_CLOSE)]
#[case(contrast(150.0, 1.49, 1.49), "FAIL The contrast ratio is about 1.49,")]
#[case(contrast(150.0, 1.2, 1.2).and(|readings| readings.light.is_clipped = true), WASHED_OUT)]
#[case(contrast(200.0, 1.2, 1.43), FAINT)]
#[case(contrast(200.0, 1.2, 1.45), WASHED_OUT)]
#[case(contrast(201.0, 1.2, 1.29), FAINT)]
#[case(contrast(201.0, 1.2, 1.31), WASHED_OUT)]
#[case(with_sound_cells(levels(glass("20x2"), ALL, 150.0, 140.0), 32), FAINT)]
#[case(with_sound_cells(levels(glass("20x2"), ALL, 150.0, 140.0), 31), WASHED_OUT)]
#[case(veiled(160.0, 140.0, 85.0), FAINT)]
#[case(veiled(160.0, 140.0, 87.0), WASHED_OUT)]
#[case(veiled(160.0, 140.0, 125.0), WASHED_OUT)]
#[case(veiled(160.0, 140.0, 127.0), FAINT)]
#[case(veiled(115.0, 100.0, 69.0), FAINT)]
#[case(veiled(115.0, 100.0, 70.0), WASHED_OUT)]
fn low_contrast_fails_unless_stray_light_could_be_the_cause(#[case] glass: Glass, #[case] start: &str) {
    assert_says(glass.judged(Lighting::None), start);
}

/// Its last column of characters is dimmer.
fn fading(bright: [f32; 2], dim: [f32; 2]) -> Glass {
    levels(even(bright[0], bright[1]), columns(35..40), dim[0], dim[1]).negative()
}

#[rstest]
#[case(fading([200.0, 40.0], [145.0, 40.0]), FADES)]
#[case(fading([200.0, 40.0], [149.0, 40.0]), PASS)]
#[case(fading([200.0, 40.0], [100.0, 31.0]), FADES)]
#[case(fading([200.0, 40.0], [100.0, 30.0]), PASS)]
#[case(levels(fading([150.0, 40.0], [140.0, 40.0]), columns(0..5), 200.0, 40.0), FADES)]
#[case(fading([200.0, 13.0], [100.0, 13.0]), FADES)]
#[case(fading([200.0, 12.0], [100.0, 12.0]), PASS)]
#[case(fading([200.0, 130.0], [166.0, 130.0]), FADES)]
#[case(fading([200.0, 130.0], [170.0, 130.0]), PASS)]
#[case(fading([200.0, 40.0], [100.0, 40.0]).and(|readings| readings.is_negative = false), PASS)]
fn dots_that_fade_while_the_background_does_not_are_doubted(#[case] glass: Glass, #[case] start: &str) {
    assert_says(glass.judged(Lighting::None), start);
}

#[test]
fn the_record_has_the_cameras_estimates() {
    let glass = levels(small(), columns(35..40), 100.0, 50.0).and(|readings| readings.pixels_per_dot = 3.456);
    let record = glass.judged(Lighting::None).glass;
    let figures = [record.pixels_per_dot, record.contrast_ratio, record.brightness_ratio];
    assert_eq!(figures, [Some(3.46), Some(4.59), Some(4.59)]);
}

fn glowing(glass: Glass, green: [f32; 2], knows_the_exposure: bool) -> Glass {
    let glow = Glow { levels: [90.0, green[0], 90.0], ratios: [1.0, green[1], 1.0], knows_the_exposure };
    glass.and(|readings| readings.light.glow = Some(glow))
}

fn dim(room: f32) -> Glass {
    even(49.0, 20.0).and(|readings| readings.light.room = room)
}

#[rstest]
#[case(glowing(small(), [244.0, 1.04], true), Lighting::Required, PASS)]
#[case(glowing(small(), [244.0, 1.03], true), Lighting::Required, "FAIL The backlight is dark: the glass is no lighter")]
#[case(glowing(small(), [244.0, 1.03], true), Lighting::Possible, PASS)]
#[case(glowing(small(), [245.0, 1.03], true), Lighting::Required, "INCONCLUSIVE The pictures do not show")]
#[case(glowing(small(), [200.0, 1.9], false), Lighting::Required, "INCONCLUSIVE The pictures do not show")]
#[case(glowing(small(), [200.0, 2.0], false), Lighting::Required, PASS)]
#[case(even(50.0, 20.0), Lighting::Required, PASS)]
#[case(dim(0.0), Lighting::Required, "FAIL The backlight is dark: the glass can hardly")]
#[case(glowing(dim(0.0), [40.0, 2.0], true), Lighting::Required, TOO_DARK)]
#[case(dim(99.0), Lighting::Possible, "FAIL The backlight is dark: the glass is far darker")]
#[case(dim(98.0), Lighting::Possible, TOO_DARK)]
#[case(dim(200.0), Lighting::None, TOO_DARK)]
fn a_backlight_must_glow(#[case] glass: Glass, #[case] lighting: Lighting, #[case] start: &str) {
    assert_says(glass.judged(lighting), start);
}

#[test]
fn the_spec_says_whether_there_is_a_backlight() {
    let spec = |name: &str| lcd_rig_specs::load(name).unwrap();
    let of = |name: &str| Lighting::of(&spec(name));
    assert_eq!([of("wh1602b"), of("acm1604d")], [Lighting::Required, Lighting::Possible]);
    assert_eq!([of("acm1602u"), of("hd44780-16x2")], [Lighting::None, Lighting::Possible]);
    assert_eq!(Lighting::of(&Spec { backlight: None, ..spec("wh1602b") }), Lighting::Possible);
}

const SHADE: Shade =
    Shade { shape: 1.0, reaches_the_edge: false, depth: 10.0, movement: 2.0, noise: 0.0, is_white: false };

#[rstest]
#[case(Some(SHADE), NOTHING)]
#[case(None, NOT_FOUND)]
#[case(Some(Shade { movement: 2.1, ..SHADE }), NOT_FOUND)]
#[case(Some(Shade { movement: 5.9, noise: 2.0, ..SHADE }), NOTHING)]
#[case(Some(Shade { movement: 6.1, noise: 2.0, ..SHADE }), NOT_FOUND)]
#[case(Some(Shade { movement: 14.0, depth: 100.0, ..SHADE }), NOTHING)]
#[case(Some(Shade { movement: 16.0, depth: 100.0, ..SHADE }), NOT_FOUND)]
#[case(Some(Shade { shape: 1.7, ..SHADE }), NOT_FOUND)]
#[case(Some(Shade { reaches_the_edge: true, ..SHADE }), NOT_FOUND)]
#[case(Some(Shade { is_white: true, ..SHADE }), WASHED_OUT)]
fn a_glass_shows_nothing_only_if_the_camera_sees_it(#[case] shade: Option<Shade>, #[case] start: &str) {
    let Glass { spec, panel, .. } = small();
    let judgement = decide(&spec, &panel, Measurement::Lost(Lost::NothingChanges, shade), Lighting::None);
    assert!(judgement.findings.iter().all(|finding| finding.dots.len() == panel.dots()));
    assert_says(judgement, start);
}

#[rstest]
#[case(small().and(|readings| (readings.pixels_per_dot, readings.sharpness) = (2.5, 0.14)), PASS)]
#[case(small().and(|readings| readings.pixels_per_dot = 2.49), "INCONCLUSIVE A dot has only 2.4 pixels")]
#[case(small().and(|readings| readings.sharpness = 0.13), "INCONCLUSIVE The dots run into")]
#[case(small().and(|readings| readings.is_on_the_dots = false), "INCONCLUSIVE The dots run into")]
#[case(small().and(|readings| readings.has_moved = true), "INCONCLUSIVE The patterns do not lie")]
#[case(with_sound_cells(glass("20x2"), 3), "INCONCLUSIVE The patterns do not lie")]
#[case(with_sound_cells(glass("20x2"), 4), PASS)]
#[case(small().and(|readings| readings.is_at_the_edge = true), PASS)]
#[case(small().dead(line(0)).and(|readings| readings.is_at_the_edge = true), "INCONCLUSIVE Part of the display")]
fn the_dots_are_judged_only_if_they_were_seen_well(#[case] glass: Glass, #[case] start: &str) {
    assert_says(glass.judged(Lighting::None), start);
}
