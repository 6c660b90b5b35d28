//! The campaigns of the glass in small, and what they leave out.

use lcd_rig_benchmark::glasses::{Aim, GlassCampaign, inspect_with_camera};
use lcd_rig_glass::{Lighting, Photo, Photos, judge};
use lcd_rig_record::{FindingKind, Record, Verdict};
use lcd_rig_sim::Unit;
use rstest::rstest;
use serde_json::{Value, json};

/// At 960 x 540, unless the unit says otherwise.
fn inspect(spec: &str, mut unit: Value) -> (Record, Option<Photos>) {
    if unit["camera"]["pixels"].is_null() {
        unit["camera"]["pixels"] = json!([960, 540]);
    }
    let spec = lcd_rig_specs::load(spec).unwrap();
    inspect_with_camera(&spec, &Unit::parse(&unit.to_string(), "unit".as_ref(), &spec).unwrap(), 1)
}

fn kinds(record: &Record) -> Vec<FindingKind> {
    record.findings.iter().map(|finding| finding.kind).collect()
}

fn reasons(record: &Record) -> String {
    lcd_rig_reports::summary::reasons(record).join(" ")
}

#[rstest]
#[case(Aim::Fair)]
#[case(Aim::Poor)]
fn a_small_campaign_holds(#[case] aim: Aim) {
    let campaign = GlassCampaign::run(27, aim, 7);
    assert!(campaign.holds() && campaign.all_faulty().diagnosed >= 14, "{campaign}");
}

#[test]
fn one_dead_dot_of_a_40x4_is_found_at_1080p() {
    let unit =
        json!({"faults": [{"kind": "dot_stuck", "dot": [199, 31]}], "camera": {"pixels": [1920, 1080]}});
    let (record, photos) = inspect("acm4004c", unit);
    assert_eq!((kinds(&record), &record.findings[0].dots), (vec![FindingKind::DotStuck], &vec![[199, 31]]));
    assert_eq!(record.glass.unwrap().dot_map.concat().matches('x').count(), 1);
    assert!(photos.is_some() && record.cost.bench_ms < 4000.0);
}

#[rstest]
#[case::enables("acm4004c", json!({"faults": [{"kind": "swap", "lines": ["E1", "E2"]}], "camera": {"pixels": [1920, 1080]}}), FindingKind::RowsSwapped)]
#[case::display_control("acm1604d", json!({"faults": [{"kind": "ignored_instruction", "instruction": "display_control"}]}), FindingKind::NoDisplay)]
#[case::without_a_backlight("acm1602u", json!({"faults": [{"kind": "ignored_instruction", "instruction": "display_control"}]}), FindingKind::NoDisplay)]
#[case::font("wh1602b", json!({"glass": {"font_rom": "A00"}}), FindingKind::WrongFont)]
#[case::light("wh1602b", json!({"faults": [{"kind": "backlight_dark"}], "camera": {"ambient": 3, "auto_exposure": 1}}), FindingKind::BacklightDark)]
fn what_the_bus_passes_and_the_glass_does_not(
    #[case] spec: &str,
    #[case] unit: Value,
    #[case] kind: FindingKind,
) {
    let (record, _) = inspect(spec, unit);
    assert_eq!((record.verdict, kinds(&record)), (Verdict::Fail, vec![kind]), "{}", reasons(&record));
}

#[test]
fn a_display_that_cannot_be_switched_off_never_passes() {
    let spec = lcd_rig_specs::load("acm1604d").unwrap();
    let file = r#"{"quirks": ["no_reset"], "faults": [{"kind": "ignored_instruction", "instruction": "display_control"}], "camera": {"pixels": [640, 480]}}"#;
    let unit = Unit::parse(file, "unit".as_ref(), &spec).unwrap();
    // It is named if it wakes with its display on and no cursor, as one in eight does.
    let mut is_named = false;
    for seed in 1..=64 {
        let record = inspect_with_camera(&spec, &unit, seed).0;
        assert_eq!(record.verdict, Verdict::Fail);
        is_named |= record.glass.is_some() && kinds(&record) == [FindingKind::IgnoredInstruction];
        if is_named && seed >= 8 {
            return;
        }
    }
    panic!("no seed named the instruction");
}

#[rstest]
#[case("hd44780-16x2", None, "A00")]
#[case("hd44780-16x2", Some("A02"), "A02")]
#[case("wh1602b", None, "other")]
fn the_font_is_named_in_the_fingerprint(#[case] spec: &str, #[case] rom: Option<&str>, #[case] name: &str) {
    let (record, photos) = inspect(spec, json!({"glass": {"font_rom": rom}}));
    assert_eq!((record.verdict, &*record.fingerprints[0].traits["font_rom"]), (Verdict::Pass, name));
    assert!(photos.is_none());
}

#[rstest]
#[case::cold(json!({"glass": {"response_ms": 1150}}))]
#[case::slow_controller(json!({"oscillator_khz": 195, "quirks": ["slow_reset", "busy_flag_late", "needs_half_clock", "cgram_five_bits"]}))]
#[case::no_reset(json!({"quirks": ["no_reset", "line_count_locked"]}))]
#[case::upright(json!({"camera": {"degrees": [0, 0, 90], "fill": 0.4}}))]
#[case::dark_box(json!({"camera": {"ambient": 0}}))]
fn a_sound_unit_passes(#[case] unit: Value) {
    let (record, _) = inspect("wh1602b", unit);
    assert_eq!(record.verdict, Verdict::Pass, "{}", reasons(&record));
}

/// Each has a dead dot, which must neither pass nor be guessed at.
#[rstest]
#[case(json!({"glare": {"at": [0.5, 0.25], "radius_mm": 5, "strength": 3}}), "Glare hides")]
#[case(json!({"blur": 0.6}), "focus")]
#[case(json!({"fill": 0.18}), "move the camera closer")]
#[case(json!({"offset": [0.3, 0]}), "outside the frame")]
#[case(json!({"offset": [1.5, 0]}), "aim the camera")]
#[case(json!({"exposure": 0.02}), "too dark")]
fn a_dot_that_cannot_be_seen_is_inconclusive(#[case] camera: Value, #[case] change: &str) {
    let (record, _) =
        inspect("acm1602u", json!({"camera": camera, "faults": [{"kind": "dot_stuck", "dot": [40, 4]}]}));
    assert!(
        record.verdict == Verdict::Inconclusive && reasons(&record).contains(change),
        "{}",
        reasons(&record)
    );
}

#[test]
fn a_dead_edge_row_and_column_are_both_placed() {
    let faults = json!([{"kind": "open_common", "dot": [0, 0]}, {"kind": "open_segment", "dot": [79, 0]}]);
    let (record, _) = inspect("hd44780-16x1", json!({"faults": faults}));
    let firsts: Vec<_> =
        record.findings.iter().map(|finding| (finding.dots[0], finding.dots.len())).collect();
    assert_eq!(firsts, [([0, 0], 80), ([79, 0], 8)]);
}

/// The unit fails on its font alone, so its photographs are kept.
#[test]
fn photographs_of_the_wrong_patterns_give_no_verdict() {
    let spec = lcd_rig_specs::load("acm1602u").unwrap();
    let files: Vec<_> =
        inspect("wh1602b", json!({"glass": {"font_rom": "A00"}})).1.unwrap().files().collect();
    let verdict = |order: [usize; 4]| {
        let photos = Photos::new(order.map(|index| Photo::decode(&files[index].1).unwrap())).unwrap();
        judge(&spec, &photos, Lighting::None).verdict()
    };
    assert_eq!(verdict([0, 1, 2, 3]), Verdict::Pass);
    for order in [
        [1, 0, 2, 3],
        [0, 1, 3, 2],
        [0, 1, 1, 3],
        [0, 1, 2, 2],
        [0, 0, 2, 3],
        [0, 2, 1, 3],
        [3, 1, 2, 3],
        [0, 1, 4, 3],
    ] {
        assert_eq!(verdict(order), Verdict::Inconclusive, "{order:?}");
    }
}

/// The photographs of a sound 16x2, as rows of pixels that a test can spoil.
fn spoilt(spoil: impl Fn(usize, &mut [Vec<[u8; 3]>])) -> Verdict {
    let unit = json!({"glass": {"font_rom": "A00"}, "camera": {"degrees": [0, 0, 0], "offset": [0, 0]}});
    let files: Vec<_> = inspect("wh1602b", unit).1.unwrap().files().collect();
    let photo = |index: usize| {
        let image = image::load_from_memory(&files[index].1).unwrap().into_rgb8();
        let mut rows: Vec<Vec<_>> = image.rows().map(|row| row.map(|pixel| pixel.0).collect()).collect();
        spoil(index, &mut rows);
        Photo::from_rgb(image.width(), image.height(), rows.concat().concat()).unwrap()
    };
    let spec = lcd_rig_specs::load("wh1602b").unwrap();
    judge(&spec, &Photos::new([0, 1, 2, 3].map(photo)).unwrap(), Lighting::None).verdict()
}

/// A dot has six pixels.
#[rstest]
fn a_sound_glass_does_not_fail_for_one_picture_that_moved(
    #[values(1, 2, 3)] moved: usize,
    #[values(1, 3, 6)] pixels: usize,
) {
    let across = spoilt(|index, rows| {
        rows.iter_mut().filter(|_| index == moved).for_each(|row| row.rotate_right(pixels))
    });
    let down = spoilt(|index, rows| rows.rotate_right(if index == moved { pixels } else { 0 }));
    assert!(
        [across, down].iter().all(|verdict| if pixels == 1 {
            *verdict == Verdict::Pass
        } else {
            *verdict != Verdict::Fail
        }),
        "{across:?} {down:?}"
    );
}

#[test]
fn a_mirrored_picture_gives_no_verdict() {
    assert_eq!(spoilt(|_, rows| rows.iter_mut().for_each(|row| row.reverse())), Verdict::Inconclusive);
}

/// The bands turn by a radian in so many pixels, and move on by so many radians between pictures.
#[rstest]
fn bands_fail_no_glass(
    #[values((1.5, 3.0), (5.0, 2.0), (9.0, 2.5), (15.0, 2.0))] bands: (f32, f32),
    #[values(false, true)] upright: bool,
) {
    let banded = |index: usize, rows: &mut [Vec<[u8; 3]>]| {
        for (y, row) in rows.iter_mut().enumerate() {
            for (x, pixel) in row.iter_mut().enumerate() {
                let phase = if upright { x } else { y } as f32 / bands.0 + bands.1 * index as f32;
                *pixel = pixel.map(|level| (f32::from(level) * (0.85 + 0.15 * phase.sin())) as u8);
            }
        }
    };
    assert_eq!(spoilt(banded), Verdict::Inconclusive);
}

#[rstest]
fn a_faint_driver_does_not_pass(#[values(false, true)] negative: bool) {
    let faint: Vec<_> =
        (40..80).map(|x| json!({"kind": "open_segment", "dot": [x, 0], "remaining": 0.35})).collect();
    let (record, _) = inspect("wh1602b", json!({"glass": {"negative": negative}, "faults": faint}));
    assert_eq!(kinds(&record), [FindingKind::DeadDriver], "{}", reasons(&record));
}
