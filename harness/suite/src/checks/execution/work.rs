//! Which searches and watches each instruction still needs, and which of their results stands.

use std::collections::BTreeMap;

use lcd_rig_core::bus::PerController;
use lcd_rig_core::units::Micros;
use lcd_rig_record::Fingerprint;
use lcd_rig_specs::{Controller, Instruction, Nanos};

use super::polling::{self, Trust};
use super::search::{self, Found, Method, Outlier, Search};
use super::survey::{Samples, Survey, fills_blind_time};
use super::{ExecutionTime, Habit, Surveyed, time};
use crate::case::Case;
use crate::checks::busy_flag;
use crate::family::{self, BLIND_TIME, SLOWEST_CLOCK};
use crate::forms::{self, Places};
use crate::pace::BELIEVED_FROM;
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// Beyond this the polls' bracket is within 0.2 % as it is.
const LONGEST_SEARCH: Nanos = Nanos::from_micros(25_000.0);
/// How far a search by effect goes. Beyond the blind time the flag must tell.
const LONGEST_BY_EFFECT: Nanos = Nanos::from_micros(100.0);
/// How often a time that varies must hold at its setting, over all its forms.
const PASSES_IF_VARYING: usize = 40;
/// How often a time is watched if a search cannot hold it, how often more if it varies widely or once
/// outlasted a search, and how often more again if it then comes close to failing.
const WATCHES: [usize; 3] = [24, 232, 768];
const LONGEST_WATCHING: Nanos = Nanos::from_micros(2e6);

/// The work on one instruction of one controller.
struct Progress {
    samples: Samples,
    /// Each search that gave an edge, with the latest last.
    found: Vec<(Search, Found)>,
    /// How often each setting was tried, once the time is known to vary.
    repeats: Option<u32>,
    /// A search failed, so only polls are left.
    lost: bool,
}

impl Progress {
    fn latest(&self, method: Method) -> Option<&(Search, Found)> {
        self.found.iter().rev().find(|(search, _)| search.method == method)
    }
}

pub struct Work {
    pub habits: PerController<Habit>,
    progress: BTreeMap<(Controller, Instruction), Progress>,
    pub outliers: Vec<Outlier>,
}

fn passes(case: &Case, instruction: Instruction) -> u8 {
    match (case.is_qualifying(), instruction.is_long()) {
        (true, _) => 12,
        (false, true) => 2,
        (false, false) => 6,
    }
}

fn form_count(instruction: Instruction) -> usize {
    forms::of(instruction, Places::USUAL).len()
}

impl Work {
    pub fn new(case: &Case, surveyed: &Surveyed) -> Self {
        let mut work = Self {
            habits: PerController([Habit::Prompt; 2]),
            progress: BTreeMap::new(),
            outliers: Vec::new(),
        };
        for c in case.live().iter() {
            for (&instruction, samples) in &surveyed[c] {
                let entry =
                    Progress { samples: samples.clone(), found: Vec::new(), repeats: None, lost: false };
                work.progress.insert((c, instruction), entry);
            }
            work.habits[c] = Habit::of(&surveyed[c]);
        }
        work
    }

    pub fn forget_searches(&mut self) {
        self.progress.values_mut().for_each(|entry| (entry.found, entry.lost) = Default::default());
    }

    /// Longer than the flag stayed set for any short instruction, or than the blind time if that is less.
    pub fn shortest_wait(&self) -> Micros {
        let short = self.progress.iter().filter(|((_, instruction), _)| !instruction.is_long());
        let longest = short.filter_map(|(_, entry)| entry.samples.high()).map(Nanos::as_wait).max();
        let believed = self.habits.0.iter().all(|habit| habit.is_believed());
        longest.filter(|_| believed).map_or(BELIEVED_FROM, |longest| longest.min(BELIEVED_FROM))
    }

    pub fn take(&mut self, searches: Vec<Search>, found: Vec<Option<Found>>) {
        for (search, found) in searches.into_iter().zip(found) {
            let Some(entry) = self.progress.get_mut(&(search.controller, search.instruction)) else {
                continue;
            };
            entry.lost = found.is_none();
            entry.found.extend(found.map(|found| (search, found)));
        }
    }

    pub fn run(&mut self, rig: &mut Rig, case: &mut Case, searches: Vec<Search>) -> Result<(), Halt> {
        let (_, found) = search::run(rig, case, Vec::new(), &searches, &mut self.outliers)?;
        self.take(searches, found);
        Ok(())
    }

    fn live<'a>(&'a self, case: &'a Case) -> impl Iterator<Item = (Controller, Instruction, &'a Progress)> {
        let all = self.progress.iter().map(|(&(c, instruction), entry)| (c, instruction, entry));
        all.filter(|(c, instruction, _)| {
            case.live().has(*c) && !case.controllers[*c].ignored.contains(instruction)
        })
    }

    /// Short instructions first, so that Home leaves the display unshifted.
    pub fn searches_by_flag(&self, case: &Case) -> Vec<Search> {
        let search = |(c, instruction, Progress { samples, .. }): (Controller, Instruction, &Progress)| {
            let (low, high) = (samples.low()?, samples.high().filter(|high| *high < LONGEST_SEARCH)?);
            let tells = self.habits[c].is_believed() || !samples.is_within_blind_time();
            let (form, range) = (samples.slowest_form(), (low - SLOWEST_CLOCK, high));
            (tells && !time::varies_widely(samples)).then(|| {
                Search::new(
                    case,
                    (c, instruction, Method::Flag),
                    Some(form),
                    range,
                    passes(case, instruction),
                )
            })
        };
        let mut searches: Vec<_> = self.live(case).filter_map(search).collect();
        searches.sort_by_key(|search| search.instruction.is_long());
        searches
    }

    /// Looks into each instruction after which a polled write was lost. Returns whether the pacing changed.
    pub fn distrust(&mut self, rig: &mut Rig, case: &mut Case, polled: &[Section]) -> Result<bool, Halt> {
        let before = case.pacing;
        for (instruction, section) in Instruction::ALL.into_iter().zip(polled) {
            for c in case.live().iter().filter(|c| !section[*c].clean()) {
                if case.controllers[c].ignored.contains(&instruction) {
                    continue;
                }
                match polling::retry(rig, case, c, instruction)? {
                    Trust::AfterBlindTime if case.pacing.hold_off[c] < BELIEVED_FROM => {
                        // Once more, since one lost strobe would look the same.
                        let again =
                            Script::ready().select(c).then(polling::followed(instruction, &case.pacing));
                        if !case.run_one(rig, again)?[c].clean() {
                            (self.habits[c], case.pacing.hold_off[c]) = (Habit::Early, BELIEVED_FROM);
                        }
                    }
                    Trust::Never => busy_flag::blame_early_fall(rig, case, c)?,
                    Trust::AfterBlindTime | Trust::Unknown => {}
                }
            }
        }
        Ok(case.pacing != before)
    }

    /// For each time within the blind time that the flag may be wrong about.
    pub fn searches_by_effect(&self, case: &Case) -> Vec<Search> {
        let too_slow = |c: Controller| {
            let mut short =
                self.live(case).filter(|(other, instruction, _)| *other == c && !instruction.is_long());
            short.all(|(_, instruction, entry)| {
                entry.samples.high() > Some(case.spec().execution.slowest_legal(instruction) + SLOWEST_CLOCK)
            })
        };
        let in_doubt = |(c, _, Progress { samples, .. }): &(Controller, Instruction, &Progress)| {
            let odd = samples.traces().any(|trace| trace.time.at_least.is_none() || fills_blind_time(trace));
            samples.is_within_blind_time() && (odd || !self.habits[*c].is_believed() || too_slow(*c))
        };
        let search = |(c, instruction, _): (Controller, Instruction, &Progress)| {
            Search::new(case, (c, instruction, Method::Effect), None, (Nanos(0.0), LONGEST_BY_EFFECT), 6)
        };
        self.live(case).filter(in_doubt).map(search).collect()
    }

    /// The search whose result stands: the flag's, unless the effect contradicts it.
    fn deciding<'a>(&self, entry: &'a Progress) -> Option<&'a (Search, Found)> {
        match (entry.latest(Method::Flag), entry.latest(Method::Effect)) {
            (Some(flag @ (_, by_flag)), Some(effect @ (_, by_effect))) => {
                let agrees = |low| {
                    low <= by_flag.high + SLOWEST_CLOCK && by_flag.low <= Some(by_effect.high + SLOWEST_CLOCK)
                };
                Some(if by_effect.low.is_none_or(agrees) { flag } else { effect })
            }
            (flag, effect) => flag.or(effect),
        }
    }

    /// Holds every form to the time that was found, and searches again with more repeats where that
    /// fails or the time varies. Returns whose oscillators run free.
    pub fn hold_all_forms(&mut self, rig: &mut Rig, case: &mut Case) -> Result<PerController<bool>, Halt> {
        let decided: Vec<_> =
            self.live(case).filter_map(|(.., entry)| self.deciding(entry).cloned()).collect();
        let mut free_running = PerController::<bool>::default();
        for c in case.live().iter() {
            let varying =
                decided.iter().filter(|(search, found)| search.controller == c && found.band.is_some());
            free_running[c] = varying.count() > 1;
        }
        let (mut unsettled, steady): (Vec<_>, Vec<_>) = decided
            .into_iter()
            .partition(|(search, found)| found.band.is_some() || free_running[search.controller]);

        let mut steady: Vec<_> =
            steady.into_iter().filter(|(search, _)| search.method == Method::Flag).collect();
        steady.sort_by_key(|(search, _)| search.instruction.is_long());
        let repeats = |search: &Search| u16::from(passes(case, search.instruction) / 2);
        let confirmations: Vec<_> =
            steady.iter().map(|(search, found)| search.confirming(found, repeats(search))).collect();
        let (_, held) = search::run(rig, case, Vec::new(), &confirmations, &mut self.outliers)?;
        unsettled
            .extend(steady.into_iter().zip(held).filter(|(_, held)| held.is_none()).map(|(pair, _)| pair));

        let mut searches = Vec::new();
        for (Search { controller: c, instruction, method, .. }, found) in unsettled {
            let Some(entry) = self.progress.get_mut(&(c, instruction)) else { continue };
            if instruction.is_long() && method == Method::Flag {
                entry.lost = true;
                continue;
            }
            let passes = PASSES_IF_VARYING.div_ceil(form_count(instruction)).max(8);
            entry.repeats = (found.band.is_some() || free_running[c])
                .then_some((passes * form_count(instruction)) as u32);
            // Polls cannot pick out a form that is only a poll or two slower, and yet they bound it.
            let polled = entry.samples.high().filter(|high| *high < LONGEST_SEARCH).unwrap_or_default();
            let top = match method {
                Method::Effect => LONGEST_BY_EFFECT,
                Method::Flag => polled.max(found.high + SLOWEST_CLOCK * 2.0),
            };
            let range = (found.high - SLOWEST_CLOCK * 2.0, top);
            searches.push(Search::new(case, (c, instruction, method), None, range, passes as u8));
        }
        self.run(rig, case, searches)?;
        Ok(free_running)
    }

    /// Watches again and again each time that no search has held.
    pub fn watch_more(
        &mut self,
        rig: &mut Rig,
        case: &mut Case,
        free_running: PerController<bool>,
    ) -> Result<(), Halt> {
        for (stage, watches) in WATCHES.into_iter().enumerate() {
            let mut longest = BTreeMap::<Instruction, Nanos>::new();
            for (c, instruction, entry) in self.live(case) {
                let unheld =
                    entry.lost || entry.found.is_empty() && (free_running[c] || entry.samples.spread().1 > 0);
                let (low, legal) = (
                    entry.samples.low().unwrap_or_default(),
                    case.spec().execution.slowest_legal(instruction),
                );
                let (varies, failed) = (
                    time::varies_widely(&entry.samples),
                    low > family::execution_bound(case.spec(), instruction),
                );
                let outlasted =
                    self.outliers.iter().any(|outlier| (outlier.0, outlier.1) == (c, instruction))
                        && !free_running[c];
                let wanted = [
                    unheld || varies,
                    (varies || outlasted) && !failed,
                    varies && low <= legal && legal < low * 1.25,
                ];
                if wanted[stage] {
                    let high = entry.samples.high().unwrap_or(LONGEST_WATCHING);
                    longest.entry(instruction).and_modify(|most| *most = most.max(high)).or_insert(high);
                }
            }
            let mut surveys = Vec::new();
            for (instruction, high) in longest {
                let watches = watches.min((LONGEST_WATCHING.0 / high.0) as usize);
                let rounds: Vec<_> = (0..watches.div_ceil(form_count(instruction))).collect();
                // So many fit one reply.
                for chunk in rounds.chunks(128 / form_count(instruction)) {
                    surveys.push(Survey::new([instruction].into_iter(), chunk.len() as u8, &case.pacing));
                }
            }
            let sections = case.run(rig, surveys.iter().map(|survey| survey.script.clone()).collect())?;
            for c in case.live().iter() {
                let own = self.progress.iter().filter(|((other, _), _)| *other == c);
                let mut samples =
                    own.map(|((_, instruction), entry)| (*instruction, entry.samples.clone())).collect();
                surveys
                    .iter()
                    .zip(&sections)
                    .for_each(|(survey, section)| survey.collect(&section[c], &mut samples));
                for (instruction, samples) in samples {
                    self.progress.entry((c, instruction)).and_modify(|entry| entry.samples = samples);
                }
            }
        }
        Ok(())
    }

    pub fn conclude(&self, case: &mut Case, c: Controller, free_running: bool) {
        let own = self.live(case).filter(|(other, ..)| *other == c);
        let times =
            own.map(|(_, instruction, entry)| (instruction, self.time(c, instruction, entry, free_running)));
        case.controllers[c].times = times.collect();
        let varies = |(other, instruction, entry): (_, Instruction, &Progress)| {
            other == c && instruction.is_long() && time::varies_widely(&entry.samples)
        };
        let variable = self.live(case).any(varies);
        case.note_quirk(c, Fingerprint::VARIABLE_CLEAR, variable, "constant");
        case.note_quirk(c, Fingerprint::FREE_RUNNING, free_running, "in_step_with_the_bus");
        if case.budget().time(case.pacing.safe.cycle) <= Habit::SLOWEST_POLL {
            case.note_trait(c, self.habits[c].as_trait());
        }
    }

    fn time(
        &self,
        c: Controller,
        instruction: Instruction,
        entry: &Progress,
        free_running: bool,
    ) -> ExecutionTime {
        let Progress { samples, .. } = entry;
        let tells =
            self.habits[c].is_believed() && samples.low().is_some() || !samples.is_within_blind_time();
        // A search stands unless polls have contradicted it.
        let stands = |(search, found): &&(Search, Found)| {
            !entry.lost
                && (search.method == Method::Effect || samples.low() <= Some(found.high + SLOWEST_CLOCK))
        };
        let mut time = match self.deciding(entry).filter(stands) {
            // It takes an instruction at any time, so there is only the flag to go by.
            Some((search, Found { low: None, .. })) if search.method == Method::Effect => match tells {
                true => ExecutionTime::sampled(samples, free_running.then_some(SLOWEST_CLOCK)),
                false if self.habits[c].is_believed() => ExecutionTime::between(None, samples.high()),
                false => ExecutionTime::between(None, Some(BLIND_TIME.into())),
            },
            Some((search, found)) => ExecutionTime::searched(found, search.method, entry.repeats),
            None if tells => ExecutionTime::sampled(samples, free_running.then_some(SLOWEST_CLOCK)),
            None => ExecutionTime::default(),
        };
        if tells && time.low.is_none() {
            time.low = samples.low();
        }
        let slowest = forms::of(instruction, Places::USUAL)[samples.slowest_form()].name;
        if tells && !slowest.is_empty() && !time::varies_widely(samples) && !time.free_running {
            time.notes.push(format!("the slowest form is: {slowest}"));
        }
        time
    }
}
