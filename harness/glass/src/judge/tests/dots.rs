use rstest::rstest;

use super::*;

const ONE: Area = Area(12..13, 5..6);
const COLUMN: Area = Area(12..13, 0..16);
const TWO_COLUMNS: Area = Area(12..14, 0..16);
const SECOND_DRIVER: Area = Area(40..80, 0..16);
const FAR: Area = Area(37..38, 13..14);

#[rstest]
#[case(small(), "")]
#[case(small().faint(ONE, 0.6), "")]
#[case(small().faint(ONE, 0.59), "1 Faint")]
#[case(small().faint(ONE, 0.5), "1 Faint")]
#[case(small().faint(ONE, 0.49), "1 DotStuck")]
#[case(small().noisy(ONE, 0.1).faint(ONE, 0.41), "1 Faint")]
#[case(small().noisy(ONE, 0.1).faint(ONE, 0.39), "1 DotStuck")]
#[case(small().noisy(ONE, 0.13), "")]
#[case(small().noisy(ONE, 0.14), "40 Noise")]
#[case(small().noisy(ONE, 0.14).dead(ONE), "1 DotStuck, 39 Noise")]
#[case(small().noisy(ONE, 0.14).clipped(ONE), "1 Glare, 39 Noise")]
#[case(small().with(dot(0, 0), |dot| dot.clips_when_dark = true), "1 Movement")]
fn a_dot_works_or_is_dead_by_more_than_the_noise(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

#[rstest]
#[case(small().faint(ONE, 0.25).lighter(ONE, 0.25), "1 DotStuck")]
#[case(small().faint(ONE, 0.25).lighter(ONE, 0.26), "1 Glare")]
#[case(small().faint(ONE, 0.26).lighter(ONE, 0.12), "1 DotStuck")]
#[case(small().faint(ONE, 0.26).lighter(ONE, 0.13), "1 Glare")]
#[case(small().dead(ONE).noisy(ONE, 0.04).lighter(ONE, 0.3), "1 DotStuck")]
#[case(small().dead(ONE).noisy(ONE, 0.04).lighter(ONE, 0.32), "1 Glare")]
#[case(small().faint(ONE, 0.25).clipped(ONE), "1 DotStuck")]
#[case(small().faint(ONE, 0.26).clipped(ONE), "1 Glare")]
#[case(small().dead(ONE).darker(ONE, 0.25), "1 DotStuck")]
#[case(small().dead(ONE).darker(ONE, 0.26), "1 Shadow")]
#[case(small().negative().dead(ONE).darker(ONE, 0.44), "1 DotStuck")]
#[case(small().negative().dead(ONE).darker(ONE, 0.46), "1 Shadow")]
fn no_fault_makes_a_dot_lighter_than_light_or_darker_than_dark(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

#[rstest]
#[case(small().dead(Area(13..17, 5..6)), "1 DotStuck")]
#[case(small().dead(Area(13..18, 5..6)), "5 Shadow")]
#[case(small().dead(Area(11..14, 4..7)), "1 DotStuck")]
#[case(small().dead(Area(10..15, 4..6)), "10 Shadow")]
#[case(small().dead(Area(10..20, 0..8)), "1 DotStuck")]
#[case(small().dead(Area(10..14, 5..6)).lighter(ONE, 0.3), "4 Glare")]
#[case(small().dead(Area(10..15, 5..6)).lighter(ONE, 0.3), "1 DotStuck")]
#[case(small().dead(Area(11..13, 5..6)).clipped(ONE), "2 Glare")]
#[case(small().faint(Area(11..13, 5..6), 0.4), "1 DotStuck")]
#[case(small().faint(Area(11..14, 5..6), 0.3), "1 DotStuck")]
#[case(small().faint(Area(11..14, 5..6), 0.31), "3 Faint")]
fn a_patch_is_a_fault_if_it_is_small_or_follows_the_cells(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

#[rstest]
#[case(small().faint(COLUMN, 0.69), "1 OpenSegment")]
#[case(small().faint(COLUMN, 0.7), "")]
#[case(small().noisy(COLUMN, 0.2).faint(COLUMN, 0.64), "1 OpenSegment, 64 Noise")]
#[case(small().noisy(COLUMN, 0.2).faint(COLUMN, 0.66), "80 Noise")]
#[case(small().dead(Area(0..32, 5..6)), "1 OpenCommon")]
#[case(small().dead(Area(0..31, 5..6)), "31 Shadow")]
#[case(small().faint(line(5), 0.7).faint(Area(0..24, 5..6), 0.6), "")]
#[case(small().noisy(ALL, 0.05).faint(line(5), 0.7), "")]
#[case(small().noisy(ALL, 0.05).faint(line(5), 0.74).faint(Area(0..24, 5..6), 0.6), "1 OpenCommon")]
#[case(small().noisy(ALL, 0.05).faint(line(5), 0.76).faint(Area(0..24, 5..6), 0.6), "")]
#[case(small().dead(Area(0..40, 0..12)).dead(COLUMN), "12 OpenCommon, 1 OpenSegment")]
#[case(small().dead(Area(0..40, 0..13)).dead(COLUMN), "1 DotStuck, 13 OpenCommon")]
#[case(small().faint(ALL, 0.95).faint(line(5), 0.5), "40 Bands")]
#[case(small().faint(ALL, 0.95).faint(line(5), 0.46), "1 OpenCommon")]
#[case(small().faint(ALL, 0.9).faint(line(5), 0.3), "40 Bands")]
#[case(small().faint(ALL, 0.9).faint(line(5), 0.29), "1 OpenCommon")]
fn a_line_is_open_if_most_of_it_is_fainter_than_lines_vary(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

#[rstest]
#[case(small().dead(COLUMN).lighter(ALL, 0.3), "1 OpenSegment")]
#[case(small().dead(COLUMN).clipped(COLUMN), "1 OpenSegment")]
#[case(small().dead(COLUMN).lighter(ALL, 0.3).clipped(COLUMN), "16 Glare")]
#[case(small().dead(COLUMN).dead(columns(14..15)).lighter(ALL, 0.3), "2 OpenSegment")]
#[case(small().dead(TWO_COLUMNS).lighter(ALL, 0.3), "32 Glare")]
#[case(small().dead(TWO_COLUMNS).clipped(TWO_COLUMNS), "32 Glare")]
#[case(small().faint(TWO_COLUMNS, 0.26), "2 OpenSegment")]
#[case(small().faint(columns(12..15), 0.25), "3 OpenSegment")]
#[case(small().faint(columns(12..15), 0.26), "48 Shadow")]
#[case(small().dead(line(5)).darker(columns(0..15), 0.3), "1 OpenCommon")]
#[case(small().dead(line(5)).darker(columns(0..16), 0.3), "40 Shadow")]
fn a_reflection_or_a_shadow_is_no_open_line(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

fn two_drivers() -> Glass {
    glass("16x2")
}

#[rstest]
#[case(two_drivers().faint(SECOND_DRIVER, 0.69), "1 DeadDriver")]
#[case(two_drivers().faint(SECOND_DRIVER, 0.7), "")]
#[case(two_drivers().dead(columns(44..80)), "1 DeadDriver")]
#[case(two_drivers().dead(columns(45..80)), "560 Movement")]
#[case(glass("20x2").dead(columns(40..100)), "1 DeadDriver")]
#[case(glass("20x2").dead(columns(0..40)).dead(columns(80..100)), "2 DeadDriver")]
#[case(two_drivers().dead(columns(39..80)), "1 DeadDriver, 1 OpenSegment")]
#[case(two_drivers().dead(SECOND_DRIVER).lighter(columns(39..40), 0.3), "1 DeadDriver")]
#[case(two_drivers().dead(columns(39..80)).lighter(columns(39..40), 0.3), "656 Movement")]
#[case(two_drivers().dead(SECOND_DRIVER).clipped(columns(71..80)), "1 DeadDriver")]
#[case(two_drivers().dead(SECOND_DRIVER).clipped(columns(70..80)), "640 Movement")]
#[case(two_drivers().dead(SECOND_DRIVER).darker(ALL, 0.5), "1 DeadDriver")]
#[case(two_drivers().dead(SECOND_DRIVER).darker(ALL, 0.51), "640 Shadow")]
#[case(two_drivers().faint(SECOND_DRIVER, 0.25).lighter(ALL, 0.3), "1 DeadDriver")]
#[case(two_drivers().faint(SECOND_DRIVER, 0.26).lighter(ALL, 0.3), "640 Glare")]
fn a_driver_is_dead_if_its_dots_are_and_nothing_covers_them(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

fn three_shorts() -> Glass {
    small().wrong(columns(2..4), 0.5).wrong(TWO_COLUMNS, 0.5).wrong(columns(22..24), 0.5)
}

#[rstest]
#[case(small().wrong(TWO_COLUMNS, 0.23), "")]
#[case(small().wrong(TWO_COLUMNS, 0.25), "1 ShortedSegments")]
#[case(small().wrong(Area(0..40, 4..6), 0.25), "1 ShortedCommons")]
#[case(small().wrong(COLUMN, 0.25), "1 ShortedSegments")]
#[case(glass("16x1").noisy(ALL, 0.125).wrong(TWO_COLUMNS, 0.26), "")]
#[case(glass("16x1").noisy(ALL, 0.125).wrong(TWO_COLUMNS, 0.27), "1 ShortedSegments")]
#[case(small().wrong(Area(0..18, 5..6), 0.7), "1 ShortedCommons")]
#[case(small().wrong(Area(0..17, 5..6), 0.7), "17 Faint")]
#[case(small().dead(Area(0..40, 0..12)).wrong(Area(12..14, 12..16), 0.5), "12 OpenCommon, 1 ShortedSegments")]
#[case(small().dead(Area(0..40, 0..13)).wrong(Area(12..14, 13..16), 0.5), "13 OpenCommon")]
#[case(three_shorts().dead(FAR), "1 DotStuck, 3 ShortedSegments")]
#[case(three_shorts().wrong(FAR, 0.6), "97 Movement")]
fn lines_are_shorted_if_the_checkerboard_is_wrong_along_them(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

/// The checkerboard's dots are at 0.2 and 0.8, but for one.
fn still_turning(at: Area, error: f32) -> Glass {
    small().wrong(ALL, 0.2).with(at, |dot| dot.checker += if dot.checker > 0.5 { -error } else { error })
}

#[rstest]
#[case(small().wrong(ONE, 0.5), "")]
#[case(small().wrong(ONE, 0.75), "1 Faint")]
#[case(small().wrong(ONE, 0.76), "1 DotStuck")]
#[case(small().mislabelled(ONE, 0.76), "1 DotStuck")]
#[case(small().noisy(ONE, 0.125).wrong(ONE, 0.62), "")]
#[case(small().noisy(ONE, 0.125).wrong(ONE, 0.63), "1 Faint")]
#[case(small().noisy(ONE, 0.125).wrong(ONE, 0.87), "1 Faint")]
#[case(small().noisy(ONE, 0.125).wrong(ONE, 0.88), "1 DotStuck")]
#[case(small().wrong(ONE, 1.0).lighter(ONE, 0.2), "1 Glare")]
#[case(small().wrong(ONE, 1.0).faint(dot(13, 5), 0.55), "2 Faint")]
#[case(still_turning(dot(12, 4), 0.44), "1 Faint")]
#[case(still_turning(dot(12, 4), 0.46), "1 DotStuck")]
#[case(still_turning(dot(12, 5), 0.44), "1 Faint")]
#[case(still_turning(dot(12, 5), 0.46), "1 DotStuck")]
#[case(small().swapped(), "1 RowsSwapped")]
#[case(two_drivers().mislabelled(Area(0..20, 0..8), 0.76), "1 RowsSwapped")]
#[case(two_drivers().mislabelled(Area(0..20, 0..8), 0.75), "160 Movement")]
#[case(two_drivers().mislabelled(Area(0..15, 0..8), 1.0), "120 Movement")]
#[case(two_drivers().mislabelled(Area(0..20, 0..4), 1.0), "80 Movement")]
fn a_dot_or_a_row_that_is_wrong_only_in_a_pattern(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

fn fault_sizes(glass: Glass) -> Vec<usize> {
    glass.judged(Lighting::None).findings.iter().map(|finding| finding.dots.len()).collect()
}

/// The two rows' labels differ in characters 2, 5, 7 and 8.
#[test]
fn blank_characters_alone_tell_which_row_is_shown() {
    assert_eq!(fault_sizes(small().dead(Area(20..25, 0..8)).dead(Area(30..35, 0..8))), [40, 40]);
    assert_eq!(
        fault_sizes(small().swapped().dead(Area(5..10, 0..8)).dead(Area(35..40, 0..8))),
        [40, 40, 640]
    );
}

#[test]
fn the_strongest_short_is_named_first() {
    let glass = small().wrong(TWO_COLUMNS, 0.26).wrong(columns(22..23), 0.7);
    assert_eq!(glass.judged(Lighting::None).findings[0].dots[0], [21, 0]);
}

/// So many dots in a row are dead, and one of them has this share in the checkerboard.
fn dead_but(count: usize, checker: f32) -> Glass {
    small().dead(Area(10..10 + count, 5..6)).with(dot(10, 5), |dot| dot.checker = checker)
}

#[rstest]
#[case(dead_but(1, 0.49), "1 DotStuck")]
#[case(dead_but(1, 0.51), "1 Movement")]
#[case(dead_but(1, -0.69), "1 DotStuck")]
#[case(dead_but(1, -0.71), "1 Movement")]
#[case(dead_but(1, 0.59).noisy(ONE, 0.05), "1 DotStuck")]
#[case(dead_but(1, 0.61).noisy(ONE, 0.05), "1 Movement")]
#[case(dead_but(3, 0.26), "1 DotStuck")]
#[case(dead_but(4, 0.26), "4 Movement")]
#[case(dead_but(5, 0.26), "1 DotStuck")]
#[case(small().faint(ONE, 0.4).with(ONE, |dot| dot.labels = 0.89), "1 DotStuck")]
#[case(small().faint(ONE, 0.4).with(ONE, |dot| dot.labels = 0.91), "1 Movement")]
fn a_dead_dot_is_dead_in_every_picture(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

fn glare(glass: Glass, area: Area) -> Glass {
    glass.faint(area.clone(), 0.4).lighter(area, 0.3)
}

fn short() -> Glass {
    small().wrong(Area(0..40, 4..6), 0.5)
}

#[rstest]
#[case(glare(small(), dot(19, 0)).dead(ONE), "2 Glare")]
#[case(glare(small(), dot(20, 0)).dead(ONE), "1 DotStuck, 1 Glare")]
#[case(glare(glare(small().swapped(), ONE), FAR), "1 RowsSwapped")]
#[case(glare(glass("20x2"), Area(80..88, 0..6)).dead(ONE), "1 DotStuck, 48 Glare")]
#[case(glare(glass("20x2"), Area(80..87, 0..7)).dead(ONE), "50 Glare")]
#[case(short().clipped(Area(0..23, 4..5)), "1 ShortedCommons")]
#[case(short().clipped(Area(0..24, 4..5)), "80 Glare")]
#[case(short().clipped(columns(0..37)), "80 Glare")]
#[case(short().clipped(columns(0..38)), "1 ShortedCommons")]
fn a_fault_at_the_fringe_of_glare_is_doubted(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}

fn banded(left: f32, lost: [f32; 2]) -> Glass {
    small().faint(ONE, left).with(ONE, |dot| dot.lost_to_bands = lost).dead(FAR)
}

fn spilling(glass: Glass, usual: f32, here: f32) -> Glass {
    glass.with_cells(ALL, |cell| cell.spill = usual).with_cells(COLUMN, |cell| cell.spill = here)
}

fn scattered(count: usize) -> Glass {
    (0..count).fold(small(), |glass, index| glass.dead(dot(2 * index, index % 16)))
}

fn disputed(area: Area) -> Glass {
    glass("20x2").dead(area.clone()).with(area, |dot| dot.checker = 1.0).dead(FAR)
}

#[rstest]
#[case(banded(0.0, [0.3, 0.3]), "2 DotStuck")]
#[case(banded(0.0, [0.0, 0.31]), "2 Bands")]
#[case(banded(0.4, [0.17, 0.0]), "2 DotStuck")]
#[case(banded(0.4, [0.19, 0.0]), "2 Bands")]
#[case(spilling(small().dead(COLUMN), 0.1, 0.24), "1 OpenSegment")]
#[case(spilling(small().dead(COLUMN), 0.1, 0.25), "1 OpenSegment")]
#[case(spilling(small().dead(COLUMN), 0.1, 0.26), "16 Movement")]
#[case(spilling(small().dead(ONE), 0.1, 0.26), "1 DotStuck")]
#[case(scattered(16), "16 DotStuck")]
#[case(scattered(17), "17 Movement")]
#[case(disputed(Area(10..14, 0..2)), "1 DotStuck, 8 Movement")]
#[case(disputed(Area(10..13, 0..3)), "10 Movement")]
fn what_flicker_or_movement_could_have_made_is_doubted(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(glass.examined(), expected);
}
