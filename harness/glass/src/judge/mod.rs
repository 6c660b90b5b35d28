//! From what was measured of one unit's glass to a verdict on every dot.

mod dots;
mod font;
mod light;
#[cfg(test)]
mod tests;
mod wording;

use std::collections::BTreeMap;

use lcd_rig_record::{Check, Finding, FindingKind, Function, GlassRecord, Outcome, Scope, Verdict};
use lcd_rig_specs::{Signal, Spec};

use self::dots::{Examination, State};
use crate::measure::{Measurement, Readings, measure};
use crate::panel::Panel;
use crate::photo::Photos;

const LEAST_PIXELS_PER_DOT: f32 = 2.5;
/// The least of its depth that blur may leave the checkerboard.
const LEAST_SHARPNESS: f32 = 0.14;

/// What is known of the backlight while the photographs are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lighting {
    /// It has none, or that is not fed.
    None,
    /// Some modules of the spec have one.
    Possible,
    /// It has one, and that is fed.
    Required,
}

impl Lighting {
    /// For photographs of which only the spec is known.
    pub fn of(spec: &Spec) -> Self {
        let has_pins = spec.pinout.pins.iter().any(|pin| pin.signal == Signal::A);
        match &spec.backlight {
            Some(light) if !light.optional => Self::Required,
            // A spec with no datasheet behind it stands for modules of either kind.
            None if !has_pins && !spec.pinout.source.is_assumed() => Self::None,
            _ => Self::Possible,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Judgement {
    /// Of the dots, the contrast and the font. The reason of an inconclusive one says what to change.
    pub checks: [Check; 3],
    pub findings: Vec<Finding>,
    pub glass: GlassRecord,
}

/// What keeps a check from passing.
#[derive(Debug)]
enum Problem {
    Fault(Finding),
    /// The photographs cannot tell. The text says what to change.
    Doubt(String),
}

impl Problem {
    fn fault(kind: FindingKind, message: String) -> Self {
        Self::Fault(Finding::new(kind, message))
    }

    fn doubt(change: impl Into<String>) -> Self {
        Self::Doubt(change.into())
    }
}

/// The places of the checks.
const DOTS: usize = 0;
const CONTRAST: usize = 1;
const FONT: usize = 2;

impl Judgement {
    /// Of a glass that was not looked at, and why not.
    pub fn not_made(why: &str) -> Self {
        let check =
            |id: Function| Check { reason: Some(why.to_owned()), ..Check::new(id.into(), Scope::default()) };
        let checks = [Function::GlassDots, Function::GlassContrast, Function::GlassFont].map(check);
        Self { checks, findings: Vec::new(), glass: GlassRecord::default() }
    }

    /// Of a glass that could not be seen, with what to change.
    pub fn unseen(change: String) -> Self {
        let mut judgement = Self::not_made("the dots could not be seen");
        judgement.add(DOTS, Problem::Doubt(change));
        judgement
    }

    pub fn verdict(&self) -> Verdict {
        Verdict::of(self.checks.iter().map(|check| check.outcome))
    }

    fn pass(&mut self, check: usize) {
        (self.checks[check].outcome, self.checks[check].reason) = (Outcome::Pass, None);
    }

    /// A check keeps its first fault as its reason, or else all of its doubts. Reasons end without a full stop.
    fn add(&mut self, check: usize, problem: Problem) {
        let check = &mut self.checks[check];
        match (problem, check.outcome) {
            (Problem::Fault(finding), outcome) => {
                if outcome != Outcome::Fail {
                    (check.outcome, check.reason) =
                        (Outcome::Fail, Some(finding.kind.title().to_lowercase()));
                }
                self.findings.push(Finding { cause: self.findings.len() as u32 + 1, ..finding });
            }
            (Problem::Doubt(_), Outcome::Fail) => {}
            (Problem::Doubt(change), Outcome::Inconclusive) => {
                *check.reason.get_or_insert_default() += &format!(". {}", change.trim_end_matches('.'))
            }
            (Problem::Doubt(change), _) => {
                check.outcome = Outcome::Inconclusive;
                check.reason = Some(change.trim_end_matches('.').to_owned());
            }
        }
    }

    fn take_in_dots(&mut self, panel: &Panel, examination: &Examination) {
        self.pass(DOTS);
        for fault in &examination.faults {
            self.add(DOTS, Problem::Fault(wording::finding(panel, fault)));
        }
        let mut unseen = BTreeMap::<_, Vec<_>>::new();
        for (dot, state) in examination.states.iter().enumerate() {
            if let State::Unseen(obstacle) = state {
                unseen.entry(*obstacle).or_default().push(dot);
            }
        }
        for (obstacle, dots) in unseen {
            self.add(DOTS, Problem::Doubt(wording::unseen(panel, obstacle, &dots)));
        }
        self.glass.dot_map = panel.draw(|dot| match examination.states[dot] {
            State::Good => GlassRecord::GOOD,
            State::Bad => GlassRecord::BAD,
            State::Unseen(_) => GlassRecord::UNSEEN,
        });
    }

    fn take_in_font(&mut self, spec: &Spec, shown: Option<Option<String>>) {
        let (outcome, reason) = font::judge(spec, shown.as_ref().map(Option::as_deref));
        if outcome == Outcome::Fail {
            self.add(
                FONT,
                Problem::fault(FindingKind::WrongFont, format!("This is another type of module: {reason}.")),
            );
        }
        (self.checks[FONT].outcome, self.checks[FONT].reason, self.glass.font_rom) =
            (outcome, Some(reason), shown.flatten());
    }
}

fn rounded(value: f32) -> Option<f64> {
    value.is_finite().then(|| (f64::from(value) * 100.0).round() / 100.0)
}

/// A dot that could not be seen never passes, and a fault is named only where the glass was seen well.
pub fn judge(spec: &Spec, photos: &Photos, lighting: Lighting) -> Judgement {
    let panel = Panel::of(spec);
    decide(spec, &panel, measure(&panel, photos), lighting)
}

/// What to change, if single dots cannot be told apart.
fn check_sharpness(readings: &Readings) -> Option<Problem> {
    if readings.pixels_per_dot < LEAST_PIXELS_PER_DOT {
        Some(Problem::doubt(wording::too_few_pixels(readings.pixels_per_dot)))
    } else if readings.sharpness < LEAST_SHARPNESS || !readings.is_on_the_dots {
        Some(Problem::doubt(wording::OUT_OF_FOCUS))
    } else if readings.has_moved || readings.sound.len() * 10 < readings.cells.len() {
        Some(Problem::doubt(wording::MOVED))
    } else {
        None
    }
}

fn decide(spec: &Spec, panel: &Panel, measurement: Measurement, lighting: Lighting) -> Judgement {
    let mut judgement = Judgement::not_made("the dots could not be seen");
    let readings = match measurement {
        Measurement::Found(readings) => readings,
        Measurement::Lost(why, shade) => {
            let problem = shade.and_then(|shade| light::shows_nothing(panel, shade));
            judgement.add(DOTS, problem.unwrap_or(Problem::Doubt(wording::lost(why, lighting))));
            return judgement;
        }
    };
    judgement.glass.pixels_per_dot = rounded(readings.pixels_per_dot);
    if let Some(problem) = light::check_backlight(&readings, lighting) {
        judgement.add(CONTRAST, problem);
        return judgement;
    }
    if let Some(problem) = check_sharpness(&readings) {
        judgement.add(DOTS, problem);
        return judgement;
    }
    judgement.glass.contrast_ratio = rounded(light::contrast_ratio(&readings));
    judgement.glass.brightness_ratio = rounded(light::brightness_ratio(&readings));
    if let Some(problem) = light::check_contrast(&readings) {
        judgement.add(CONTRAST, problem);
        return judgement;
    }

    judgement.pass(CONTRAST);
    let examination = Examination::of(panel, &readings);
    // Lines that are cut off would seem to be open.
    if readings.is_at_the_edge && !examination.faults.is_empty() {
        return Judgement::unseen(wording::OUTSIDE_THE_FRAME.to_owned());
    }
    if examination.faults.is_empty() && light::fades(&readings) {
        judgement.add(CONTRAST, Problem::doubt(wording::FADES));
    }
    judgement.take_in_dots(panel, &examination);
    // On swapped rows, the page is not where it is looked for.
    let is_in_place = judgement.findings.iter().all(|finding| finding.kind != FindingKind::RowsSwapped);
    let page = readings.font.as_ref().filter(|_| is_in_place);
    judgement.take_in_font(spec, page.map(|shares| font::rom_shown(panel, shares, &examination.states)));
    judgement
}
