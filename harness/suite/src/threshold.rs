//! From trials to the place of an edge between failing and passing.

use std::collections::BTreeMap;

use lcd_rig_core::protocol::Trials;
use lcd_rig_core::units::Ticks;

use crate::rig::{Answers, PassCount};

/// Every trial of one parameter, by setting.
#[derive(Clone, Debug, Default)]
pub struct Evidence {
    pub trials: BTreeMap<Ticks, PassCount>,
    /// A reference trial failed, or the controller could not be recovered.
    pub unsound: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threshold {
    /// The highest setting below `works_from` that never passed, if there is one.
    never_works: Option<Ticks>,
    /// Nothing failed at or above this setting.
    pub works_from: Ticks,
    /// The settings that sometimes passed and sometimes failed.
    pub noisy: Option<(Ticks, Ticks)>,
    /// A setting that always passed, though a more generous one never did.
    pub below_hole: Option<Ticks>,
}

impl Threshold {
    /// The width of the band of mixed results.
    pub fn noise(&self) -> Ticks {
        self.noisy.map_or(Ticks(0), |(lowest, _)| self.works_from - lowest)
    }

    /// A setting that the true threshold lies above, unless even the harshest one passed.
    ///
    /// A trial is several cycles and fails if one does, so noise makes it fail above the threshold.
    /// The same width as the noise is therefore allowed below, or as `noise_elsewhere` if that is wider.
    pub fn fails_at(&self, noise_elsewhere: Ticks) -> Option<Ticks> {
        Some(self.never_works? - self.noise().max(noise_elsewhere))
    }
}

impl Evidence {
    pub fn add(&mut self, plan: &Trials, answers: &Answers) {
        self.unsound |= answers.unsound || answers.summary.timed_out;
        for (position, new) in &answers.trials {
            let tally = self.trials.entry(plan.setting(*position)).or_default();
            *tally = PassCount { passed: tally.passed + new.passed, failed: tally.failed + new.failed };
        }
    }

    pub fn highest_failure(&self) -> Option<Ticks> {
        self.trials.iter().rev().find(|(_, tally)| tally.failed > 0).map(|(setting, _)| *setting)
    }

    /// `None` if the trials do not describe an edge.
    pub fn edge(&self) -> Option<Threshold> {
        let from_the_top = || self.trials.iter().rev().map(|(setting, tally)| (*setting, *tally));
        let (works_from, _) =
            from_the_top().take_while(|(_, tally)| tally.failed == 0).last().filter(|_| !self.unsound)?;
        let below = || from_the_top().skip_while(|(setting, _)| *setting >= works_from);
        let mut mixed = below().take_while(|(_, tally)| tally.passed > 0).map(|(setting, _)| setting);
        let noisy = mixed.next().map(|highest| (mixed.last().unwrap_or(highest), highest));
        let never = below().find(|(_, tally)| tally.passed == 0).map(|(setting, _)| setting);
        let below_hole =
            below().find(|(setting, tally)| tally.failed == 0 && never.is_some_and(|never| *setting < never));
        Some(Threshold {
            never_works: never,
            works_from,
            noisy,
            below_hole: below_hole.map(|(setting, _)| setting),
        })
    }
}

#[cfg(test)]
mod tests {
    use lcd_rig_core::burst::Knob;
    use lcd_rig_core::protocol::{Strategy, Summary};

    use super::*;

    /// One character for each tick from 0: `x` always fails, `?` sometimes, `.` never.
    fn edge(sweep: &str) -> Option<Threshold> {
        let tally = |c| PassCount { passed: u32::from(c != 'x') * 2, failed: u32::from(c != '.') * 2 };
        Evidence { trials: (0..).map(Ticks).zip(sweep.chars().map(tally)).collect(), unsound: false }.edge()
    }

    #[test]
    fn a_clean_edge_is_one_tick_wide() {
        let expected =
            Threshold { never_works: Some(Ticks(2)), works_from: Ticks(3), noisy: None, below_hole: None };
        assert_eq!(edge("xxx..."), Some(expected));
    }

    #[test]
    fn noise_widens_the_edge_downwards() {
        let edge = edge("xxxx??..").unwrap();
        assert_eq!((edge.fails_at(Ticks(0)), edge.works_from), (Some(Ticks(1)), Ticks(6)));
        assert_eq!(edge.fails_at(Ticks(3)), Some(Ticks(0)));
        assert_eq!(edge.noisy, Some((Ticks(4), Ticks(5))));
    }

    #[test]
    fn a_hole_moves_the_edge_above_it() {
        let edge = edge("xx...x..").unwrap();
        assert_eq!(
            (edge.fails_at(Ticks(0)), edge.works_from, edge.below_hole),
            (Some(Ticks(5)), Ticks(6), Some(Ticks(4)))
        );
    }

    #[test]
    fn an_edge_below_the_range_is_open() {
        assert_eq!(
            edge("....").map(|edge| (edge.fails_at(Ticks(0)), edge.works_from)),
            Some((None, Ticks(0)))
        );
    }

    #[test]
    fn a_failure_at_the_top_leaves_no_edge() {
        assert_eq!(edge("xx..?"), None);
        assert_eq!(edge(""), None);
    }

    const PLAN: Trials = Trials {
        knob: Knob::ALL[0],
        harshest: Ticks(10),
        step: Ticks(2),
        top: 2,
        strategy: Strategy::Sweep { repeats: 1 },
        recover: false,
    };

    /// The passes and failures at each position.
    fn answers(counts: [(u32, u32); 3]) -> Answers {
        let trials = (0..).zip(counts.map(|(passed, failed)| PassCount { passed, failed })).collect();
        Answers { trials, ..Answers::default() }
    }

    #[test]
    fn the_trials_of_one_setting_add_up() {
        let mut evidence = Evidence::default();
        evidence.add(&PLAN, &answers([(0, 3), (3, 0), (3, 0)]));
        assert_eq!(evidence.highest_failure(), Some(Ticks(10)));
        evidence.add(&PLAN, &answers([(0, 2), (2, 1), (3, 0)]));
        assert_eq!(evidence.highest_failure(), Some(Ticks(12)));
        assert_eq!(evidence.trials[&Ticks(10)], PassCount { passed: 0, failed: 5 });
        assert_eq!(evidence.trials[&Ticks(12)], PassCount { passed: 5, failed: 1 });
        assert_eq!(evidence.edge().map(|edge| edge.works_from), Some(Ticks(14)));
    }

    #[test]
    fn one_unsound_or_timed_out_search_leaves_no_edge() {
        let sound = answers([(0, 3), (3, 0), (3, 0)]);
        let timed_out = Summary { timed_out: true, ..Summary::default() };
        for bad in
            [Answers { unsound: true, ..sound.clone() }, Answers { summary: timed_out, ..sound.clone() }]
        {
            let mut evidence = Evidence::default();
            evidence.add(&PLAN, &bad);
            evidence.add(&PLAN, &sound);
            assert_eq!(evidence.edge(), None);
        }
    }
}
