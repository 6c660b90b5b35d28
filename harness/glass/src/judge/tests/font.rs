use lcd_rig_record::{FindingKind, Outcome};
use lcd_rig_specs::Font;
use rstest::rstest;

use super::*;
use crate::judge::font::{judge, rom_shown};
use crate::panel::{DOWN, dots_of, lights};

/// The page on a 20x2, with every character moved up by so many rows.
fn page(panel: &Panel, rom: &str, up: usize) -> Vec<f32> {
    let font = Font::named(rom).unwrap();
    let share = |dot: usize| {
        let mut rows = font.dots(Pattern::Font.code(panel, dot / IN_A_CELL)).unwrap();
        rows.rotate_left(up);
        f32::from(lights(&rows, dot))
    };
    (0..panel.dots()).map(share).collect()
}

struct Page {
    panel: Panel,
    shares: Vec<f32>,
    states: Vec<State>,
}

fn of_rom(rom: &str, up: usize) -> Page {
    let panel = glass("20x2").panel;
    Page { shares: page(&panel, rom, up), states: vec![State::Good; panel.dots()], panel }
}

fn usual() -> Page {
    of_rom("A00", 0)
}

impl Page {
    /// Changes the first dots of the first cells.
    fn with(mut self, cells: usize, dots: usize, change: impl Fn(f32) -> f32) -> Self {
        for dot in (0..cells).flat_map(|cell| dots_of(cell).take(dots)) {
            self.shares[dot] = change(self.shares[dot]);
        }
        self
    }

    fn flipped(self, cells: usize, dots: usize) -> Self {
        self.with(cells, dots, |share| 1.0 - share)
    }

    fn broken(mut self, cells: usize, dots: usize) -> Self {
        (0..cells).flat_map(|cell| dots_of(cell).take(dots)).for_each(|dot| self.states[dot] = State::Bad);
        self
    }
}

#[rstest]
#[case(usual(), Some("A00"))]
#[case(of_rom("A02", 0), Some("A02"))]
#[case(of_rom("A00", 1), Some("A00"))]
#[case(of_rom("A00", DOWN - 1), Some("A00"))]
#[case(of_rom("A00", 3), Some("other"))]
#[case(usual().flipped(40, 5), Some("A00"))]
#[case(usual().flipped(10, 40), Some("A00"))]
#[case(usual().flipped(11, 40), None)]
#[case(usual().flipped(26, 40), None)]
#[case(usual().flipped(27, 40), Some("other"))]
#[case(usual().with(28, 40, |_| 1.0), Some("other"))]
#[case(usual().with(29, 40, |_| 1.0), None)]
#[case(usual().with(40, 40, |share| (share - 0.16).abs()), Some("A00"))]
#[case(usual().with(40, 40, |share| (share - 0.18).abs()), None)]
#[case(usual().with(40, 12, |share| share.max(0.5)), Some("A00"))]
#[case(usual().flipped(40, 10).broken(40, 10), Some("A00"))]
#[case(usual().broken(36, 11), Some("A00"))]
#[case(usual().broken(37, 11), None)]
fn a_rom_is_named_from_a_crisp_page_of_which_most_is_alike(#[case] page: Page, #[case] rom: Option<&str>) {
    assert_eq!(rom_shown(&page.panel, &page.shares, &page.states).as_deref(), rom);
}

/// With a font that is printed, or else assumed.
fn stating(code: &str, is_printed: bool) -> Spec {
    let mut spec = lcd_rig_specs::load(if is_printed { "wh1602b" } else { "jm204a" }).unwrap();
    spec.font_rom.as_mut().unwrap().value = code.to_owned();
    spec
}

#[rstest]
#[case(stating("A00", true), None, Outcome::NotTested, "no page")]
#[case(small().spec, Some(Some("A00")), Outcome::NotTested, "states no font")]
#[case(stating("A00", true), Some(None), Outcome::Inconclusive, "could not be read")]
#[case(stating("A00", false), Some(None), Outcome::NotTested, "could not be read")]
#[case(stating("a02", true), Some(Some("A02")), Outcome::Pass, "it is A02")]
#[case(stating("A00", true), Some(Some("A02")), Outcome::Fail, "the font of ROM A02")]
#[case(stating("A00", true), Some(Some("other")), Outcome::Fail, "a font that is not built in")]
#[case(stating("A00", false), Some(Some("A02")), Outcome::Marginal, "which is assumed")]
#[case(stating("CT (Cyrillic)", true), Some(Some("A00")), Outcome::Fail, "ROM A00")]
#[case(stating("CT (Cyrillic)", true), Some(Some("other")), Outcome::NotTested, "whose dots")]
#[case(stating("0A", true), Some(Some("A00")), Outcome::NotTested, "whose dots")]
fn the_font_fails_only_against_one_that_is_printed_and_known_to_differ(
    #[case] spec: Spec,
    #[case] shown: Option<Option<&str>>,
    #[case] outcome: Outcome,
    #[case] words: &str,
) {
    let (judged, reason) = judge(&spec, shown);
    assert!(judged == outcome && reason.contains(words), "{judged}: {reason}");
}

#[rstest]
#[case(small(), "A00", &[], Some("A00"))]
#[case(small(), "A02", &[FindingKind::WrongFont], Some("A02"))]
#[case(small().dead(dot(0, 0)), "A00", &[FindingKind::DotStuck], Some("A00"))]
#[case(small().swapped(), "A02", &[FindingKind::RowsSwapped], None)]
fn the_page_is_read_unless_rows_are_swapped(
    #[case] mut glass: Glass,
    #[case] rom: &str,
    #[case] kinds: &[FindingKind],
    #[case] named: Option<&str>,
) {
    (glass.spec, glass.readings.font) = (stating("A00", true), Some(page(&glass.panel, rom, 0)));
    let judgement = glass.judged(Lighting::None);
    assert_eq!(judgement.findings.iter().map(|finding| finding.kind).collect::<Vec<_>>(), kinds);
    assert_eq!(judgement.glass.font_rom.as_deref(), named);
}
