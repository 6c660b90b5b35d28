use lcd_rig_record::Outcome;
use rstest::rstest;

use super::*;
use crate::locate::Lost;

fn on(glass: Glass, area: Area) -> Glass {
    glass.with(area, |dot| dot.is_on_when_blank = true)
}

#[rstest]
#[case(on(small().dead(dot(12, 9)), ALL), "FAIL The dot at [12, 9], in row 2, character 3, is stuck on.")]
#[case(
    on(small().dead(Area(14..16, 5..6)), dot(14, 5)),
    "FAIL 2 dots from [14, 5], in row 1, characters 3 and 4, are stuck off."
)]
#[case(
    small().dead(columns(12..13)),
    "FAIL A column of dots is missing or faint at x = 12, in rows 1 and 2, character 3: SEG13 is open."
)]
#[case(small().dead(line(9)), "FAIL A line of dots is missing or faint at y = 9, in row 2: COM10 is open.")]
#[case(
    small().wrong(columns(12..14), 0.5),
    "FAIL Two columns of dots switch together from x = 12, in rows 1 and 2, character 3: SEG13 is shorted to SEG14."
)]
#[case(
    small().wrong(line(4), 0.25).wrong(line(5), 0.3).wrong(line(6), 0.3),
    "FAIL Two lines of dots switch together from y = 5, in row 1: COM6 is shorted to COM7. \
     Two lines of dots switch together from y = 4, in row 1: COM5 is shorted to COM6."
)]
#[case(
    glass("24x2").dead(columns(80..120)),
    "FAIL The dots stay off or faint in rows 1 and 2, characters 17 to 24: the driver of SEG81 to SEG120 is dead."
)]
#[case(
    small().swapped(),
    "FAIL The glass shows other characters than the spec's address map gives it, in rows 1 and 2: rows or enables are swapped."
)]
#[case(
    small().faint(dot(0, 0), 0.55).noisy(dot(10, 9), 0.2).noisy(dot(20, 9), 0.2),
    "INCONCLUSIVE The picture is too noisy or blurred to judge 80 dots in row 2, characters 3 and 5: add light, focus, or move the camera closer. \
     The camera could not judge 1 dot in row 1, character 1: clean the glass, even out the light, and try again"
)]
fn a_message_says_what_and_where(#[case] glass: Glass, #[case] expected: &str) {
    assert_eq!(said(&glass.judged(Lighting::None)), expected);
}

#[test]
fn each_fault_has_its_dots_and_its_number_and_the_first_is_the_reason() {
    let glass = small().dead(columns(3..4)).dead(Area(6..8, 0..1)).faint(dot(30, 0), 0.55);
    let Judgement { checks, findings, glass } = glass.judged(Lighting::None);
    let brief: Vec<_> = findings
        .iter()
        .map(|finding| (finding.cause, finding.controller.map(u8::from), finding.dots.len()))
        .collect();
    assert_eq!(brief, [(1, Some(1), 16), (2, None, 2)]);
    assert_eq!(findings[1].dots, [[6, 0], [7, 0]]);
    assert_eq!(glass.dot_map[0], "...x..xx......................?.........");
    assert_eq!(checks[0].reason, Some(findings[0].kind.title().to_lowercase()));
    assert_eq!(checks.map(|check| check.outcome), [Outcome::Fail, Outcome::Pass, Outcome::NotTested]);
}

#[rstest]
#[case(Lost::NothingChanges, Lighting::None, "the glass shows nothing")]
#[case(Lost::NothingChanges, Lighting::Possible, "or its backlight is dark")]
#[case(Lost::OutsideTheFrame, Lighting::None, "with a margin")]
#[case(Lost::OtherPictures(2.4), Lighting::None, "raise its resolution")]
#[case(Lost::OtherPictures(2.5), Lighting::None, "the module still")]
fn a_glass_that_was_not_found_says_what_to_change(
    #[case] why: Lost,
    #[case] lighting: Lighting,
    #[case] end: &str,
) {
    let Glass { spec, panel, .. } = small();
    let text = said(&decide(&spec, &panel, Measurement::Lost(why, None), lighting));
    assert!(text.starts_with("INCONCLUSIVE") && text.ends_with(end), "{text}");
}

#[test]
fn a_glass_that_was_not_looked_at_is_not_tested() {
    for check in Judgement::not_made("no camera").checks {
        assert_eq!((check.outcome, check.reason.as_deref()), (Outcome::NotTested, Some("no camera")));
    }
}
