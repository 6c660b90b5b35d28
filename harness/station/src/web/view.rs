//! All that a page shows. `page/types.d.ts` describes it to the page.

use lcd_rig_lot::{Disposition, GlassCheck, MinorCount};
use lcd_rig_record::{Verdict, brief_cause};
use lcd_rig_reports::summary;
use serde::Serialize;

use super::action::{GlassChoice, spec_names};
use crate::event::{Event, Question, Tested};
use crate::fixture::Fixture;
use crate::inspection::Inspection;

/// How many serials and reasons a page is given.
const MOST_LISTED: usize = 20;

#[derive(Clone, Debug, Default, Serialize)]
pub(super) struct View {
    /// Goes up with every change.
    pub version: u64,
    /// An action names the prompt that it answers, and is ignored if that has passed.
    pub prompt: u64,
    /// An action is being carried out, and no other is taken.
    pub is_busy: bool,
    pub is_powered: bool,
    /// What was scanned last, and what is being tested of it.
    pub in_the_socket: String,
    pub stage: Option<String>,
    /// Says that the bench is simulated, if it is.
    pub notice: Option<&'static str>,
    pub specs: Vec<String>,
    pub aqls: Vec<&'static str>,
    pub examples: Vec<&'static str>,
    pub example: usize,
    /// What to call the station's own camera, if it has one.
    pub camera: Option<&'static str>,
    pub glass_by: GlassChoice,
    /// The picture that is wanted of the browser's camera.
    pub frame: Option<FrameWanted>,
    pub lot: Option<LotView>,
    pub question: Option<QuestionView>,
    pub unit: Option<UnitView>,
    /// What the last action came to, beside a verdict.
    pub messages: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct FrameWanted {
    pub id: u64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct LotView {
    name: String,
    spec: String,
    supplier: Option<String>,
    adapter: String,
    glass: Option<GlassCheck>,
    sample: u64,
    accept: u64,
    reject: u64,
    inspected: u64,
    defective: u64,
    beyond_the_sample: u64,
    minor: Option<MinorCount>,
    unresolved: Vec<String>,
    disposition: Disposition,
    why: String,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct QuestionView {
    text: String,
    /// What the glass should show, if it asks about that.
    dots: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct UnitView {
    /// The prompt under which it was decided, so that a page sounds it once.
    id: u64,
    serial: String,
    verdict: Verdict,
    headline: &'static str,
    cause: Option<String>,
    reasons: Vec<String>,
    dot_map: Vec<String>,
    counts_as: Option<Verdict>,
    may_be_dead: bool,
    /// A pass with a marginal check.
    is_marginal: bool,
    minor_defects: Vec<String>,
}

pub(super) fn sentence(text: impl ToString) -> String {
    let text = text.to_string();
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

impl View {
    pub fn new() -> Self {
        // So that nothing from before a restart is taken for an answer.
        let now = jiff::Timestamp::now().as_millisecond().unsigned_abs();
        Self {
            version: now,
            prompt: now,
            is_busy: true,
            specs: spec_names(),
            aqls: lcd_rig_lot::Aql::all().collect(),
            ..Self::default()
        }
    }

    /// Takes in how the inspection stands, and what it waits for.
    pub fn follow(&mut self, inspection: &Inspection<impl Fixture>) {
        let (lot, count, tally) = (inspection.lot(), inspection.count(), inspection.tally());
        let (disposition, why) = count.decide(&lot.plan);
        self.lot = Some(LotView {
            name: lot.name.clone(),
            spec: lot.spec.name.clone(),
            supplier: lot.supplier.clone(),
            adapter: inspection.bench_file().design().connection(&lot.spec),
            glass: inspection.folder().terms.glass,
            sample: count.needed(&lot.plan),
            accept: lot.plan.accept,
            reject: lot.plan.reject,
            inspected: count.inspected,
            defective: count.defective,
            beyond_the_sample: count.defective - count.defective_in_sample,
            minor: count.minor,
            unresolved: tally.unresolved().take(MOST_LISTED).map(str::to_owned).collect(),
            disposition,
            why,
        });
        if let Some(unit) = &mut self.unit {
            unit.counts_as = tally.unit(&unit.serial).and_then(|unit| Some(unit.standing()?.verdict));
            unit.minor_defects = tally.minor_defects_of(&unit.serial);
        }
        self.question = match inspection.question() {
            Question::Scan => None,
            Question::Confirm { doubt, .. } => {
                Some(QuestionView { text: format!("{doubt} Test it as a new unit?"), dots: Vec::new() })
            }
            Question::Glass { pattern, dots, .. } => {
                Some(QuestionView { text: format!("Does the glass show {pattern}?"), dots })
            }
        };
        self.is_powered = self.question.as_ref().is_some_and(|question| !question.dots.is_empty());
    }

    pub fn take_in(&mut self, event: Event) {
        let message = match event {
            Event::Tested(tested) => return self.take_in_test(&tested),
            Event::Dead { serial } => {
                let (verdict, reason) = (Verdict::Fail, "It is dead, and counts as defective.".to_owned());
                let unit = UnitView {
                    cause: Some("Dead unit".to_owned()),
                    reasons: vec![reason],
                    counts_as: Some(verdict),
                    ..self.blank_unit(serial, verdict)
                };
                return self.unit = Some(unit);
            }
            Event::Voided { serial } => {
                self.unit.take_if(|unit| unit.serial == serial);
                format!("{serial} is voided. The report lists it, with the reason.")
            }
            Event::Blemished { serial, defects } if defects.is_empty() => {
                format!("{serial} now has no minor defect.")
            }
            Event::Blemished { serial, defects } => {
                format!("Minor defects of {serial}: {}.", defects.join("; "))
            }
            Event::Refused(why) => why,
            Event::SuspectSocket { cause, units } => {
                format!(
                    "{units} units in a row have one cause ({cause}): clean the socket, and try a module that is known to be good."
                )
            }
            Event::HasResult { .. } | Event::Counted(_) => return,
        };
        self.messages.push(message);
    }

    fn blank_unit(&self, serial: String, verdict: Verdict) -> UnitView {
        UnitView {
            id: self.prompt,
            serial,
            verdict,
            headline: verdict.headline(),
            cause: None,
            reasons: Vec::new(),
            dot_map: Vec::new(),
            counts_as: None,
            may_be_dead: false,
            is_marginal: false,
            minor_defects: Vec::new(),
        }
    }

    fn take_in_test(&mut self, unit: &Tested) {
        let Tested { record, counts_as, is_retest, may_be_dead, had_reason, bench_failed } = unit;
        let is_plain = record.checks.iter().all(|check| check.outcome <= lcd_rig_record::Outcome::Pass)
            && record.verdict == Verdict::Pass;
        self.unit = Some(UnitView {
            cause: brief_cause(record).filter(|_| !record.findings.is_empty()),
            reasons: summary::reasons(record)
                .into_iter()
                .take(if is_plain { 0 } else { MOST_LISTED })
                .map(sentence)
                .collect(),
            dot_map: record.glass.iter().flat_map(|glass| glass.dot_map.clone()).collect(),
            counts_as: *counts_as,
            may_be_dead: *may_be_dead,
            is_marginal: record.verdict == Verdict::Pass && !is_plain,
            ..self.blank_unit(record.serial.clone().unwrap_or_default(), record.verdict)
        });
        let stands = *counts_as == Some(Verdict::Fail) && record.verdict == Verdict::Pass;
        let messages = [
            (
                stands && *had_reason,
                "It still counts as defective, because this retest did not repeat the failed checks.",
            ),
            (
                stands && !had_reason,
                "It still counts as defective. To change that, click Retest and give a reason.",
            ),
            (!stands && *is_retest && record.verdict.is_result(), "This was a retest. The unit counts once."),
            (
                counts_as.is_none(),
                "Nothing was counted. The lot is on hold until this unit has a result, or is voided.",
            ),
            (
                counts_as.is_some() && !record.verdict.is_result(),
                "This try was not counted. The unit's earlier result stands.",
            ),
            (
                *bench_failed,
                "Wait two seconds before you touch it: the rig switches the power off by itself.",
            ),
        ];
        self.messages
            .extend(messages.into_iter().filter(|(holds, _)| *holds).map(|(_, message)| message.to_owned()));
        self.messages.extend(unit.unused_reason().map(str::to_owned));
    }
}
