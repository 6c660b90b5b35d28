//! The first exchange at each supply: power, presence, the lines, whether each controller answers
//! sensibly, and a first look at its busy flag. It is paced for any controller of the family.

use std::collections::BTreeMap;

use lcd_rig_core::bus::{BusWidth, Controller, Controllers, Lines, PerController, Register};
use lcd_rig_core::protocol::{BusyTime, Op, Pace};
use lcd_rig_core::units::Micros;
use lcd_rig_specs::Instruction;
use lcd_rig_specs::Memory::{Cgram, Ddram};

use super::execution::survey::Survey;
use super::execution::{Surveyed, polling};
use super::presence::{self, Signs};
use super::reset;
use super::trial::Setting;
use crate::case::Case;
use crate::diagnosis::shorts;
use crate::hd44780::*;
use crate::pace::{BELIEVED_FROM, Pacing};
use crate::rig::{Halt, Rig, Section};
use crate::script::Script;

/// How long a short instruction is waited for. There are hundreds, and a sequence may not run for long.
const SHORT_PATIENCE: Micros = Micros::from_millis(20);
/// With bit 3 of the counter clear, a status that comes low nibble first does not look busy.
const PROBE_CELLS: u8 = 0x11;

/// Whether transfers work: the counter, data, and both widths with little room to spare.
#[derive(Debug)]
pub struct TransferTest([Section; 6]);

impl TransferTest {
    pub fn scripts(case: &Case, pacing: &Pacing) -> [Script; 6] {
        // p29, p31.
        let counter = Script::ready().each(LADDER, |script, (address, byte, next)| {
            script.go_to(Ddram, address).write(byte).expect_counter(next)
        });
        let data = Script::ready()
            .each(LADDER, |script, (address, byte, _)| script.go_to(Ddram, address).expect(byte));
        // p26, p31.
        let rest =
            Script::ready().go_to(Cgram, 0x00).write(0x0A).go_to(Ddram, 0x02).command(DECREMENT).write(BLANK);
        let rest = rest
            .expect_counter(0x01)
            .command(INCREMENT)
            .go_to(Cgram, 0x00)
            .mask(judged_bits(Cgram))
            .expect(0x0A);
        let rest = rest.mask(0xFF).each([LineCount::One, LineCount::Two], |script, lines| {
            script.finish(pacing).set_line_count(lines, pacing).go_to(Ddram, 0x04).expect_counter(0x04)
        });
        let stressed = |width| {
            let setting = Setting { width, supply: case.supply(), cells: PROBE_CELLS };
            let trips = setting
                .round_trip(4, Pace::Stressed, Pace::Polled)
                .then(setting.read_back(4, Pace::Stressed));
            Script::in_width(width).op(Op::Stress(pacing.guard_band(&case.budget()))).then(trips)
        };
        // The counter on 8 bits and then on 4, with no poll. At two addresses, in case one is faulty.
        let order = Script::ready().each([0x13, 0x46], |script, address| {
            let script = script.go_to(Ddram, address).keep(Register::Instruction);
            let script = script.switch_to_four_bits(LineCount::Two, pacing).keep_blind(Register::Instruction);
            script.switch_to_eight_bits(LineCount::Two, pacing)
        });
        let pacing = Pacing { deadline: SHORT_PATIENCE, ..*pacing };
        [counter, data, rest, stressed(BusWidth::Eight), order, stressed(BusWidth::Four)]
            .map(|script| script.paced(pacing))
    }

    pub fn run(rig: &mut Rig, case: &mut Case, pacing: &Pacing) -> Result<Self, Halt> {
        let mut scripts = Self::scripts(case, pacing);
        scripts[0] =
            Script::default().initialise(BusWidth::Eight, pacing).then(scripts[0].clone()).paced(*pacing);
        case.run_all(rig, scripts).map(Self)
    }

    /// How many reads were right.
    pub fn score(&self, c: Controller) -> u32 {
        self.0.iter().map(|section| section[c].matched()).sum()
    }

    /// Whether anything drives the bus. One that has drained, with a line stuck high, can match one counter by chance.
    pub fn is_answered(&self, c: Controller) -> bool {
        self.0[0][c].matched() > 1 || self.0[1][c].matched() > 0 || self.0[2][c].matched() > 3
    }

    pub fn complaint(&self, c: Controller) -> Option<String> {
        let [counter, data, rest, eight, _, four] = &self.0;
        [counter, data, rest, eight, four].into_iter().find_map(|section| section[c].complaint())
    }

    /// Whether more is wrong than a few bad cells or addresses explain.
    pub fn is_garbled(&self, c: Controller) -> bool {
        let rungs = LADDER.len() as u32;
        self.0[0][c].matched() < rungs - 1 || self.0[1][c].matched() * 2 < rungs
    }

    /// Those of `controllers` that did everything right.
    pub fn sound(&self, controllers: Controllers) -> Controllers {
        controllers.iter().filter(|c| self.complaint(*c).is_none()).collect()
    }

    /// The HD44780U sends the high nibble first (p22), and the NT7605 reportedly does not.
    pub fn has_low_nibble_first(&self, c: Controller) -> bool {
        self.0[4][c].bytes.chunks_exact(2).any(|pair| pair[0] != pair[1] && pair[0] == pair[1].rotate_left(4))
    }
}

#[derive(Debug)]
pub struct Contact {
    pub signs: Signs,
    /// The levels with all lines low, then with each one high in turn.
    pub walk: Vec<Lines>,
    pub reset: reset::Seen,
    pub transfers: TransferTest,
    pub surveyed: Surveyed,
    /// The first instruction whose busy flag did not clear, and how long it was waited for.
    pub hung: PerController<Option<(Instruction, BusyTime)>>,
    pub changing_width: Section,
}

impl Contact {
    /// `start` switches the supply on.
    pub fn make(rig: &mut Rig, case: &mut Case, start: Script) -> Result<Self, Halt> {
        let pacing = Pacing { deadline: SHORT_PATIENCE, ..case.pacing };
        let rounds = if case.is_qualifying() { 4 } else { 1 };
        let survey = |long: bool, rounds| {
            Survey::new(
                Instruction::ALL.into_iter().filter(|instruction| instruction.is_long() == long),
                rounds,
                &pacing,
            )
        };
        let (short, long) = (survey(false, rounds), survey(true, 2 * rounds));
        let report = Op::Longest { over: SHORT_PATIENCE };
        let [counter, data, rest, eight, order, four] = TransferTest::scripts(case, &pacing);
        let signs = presence::script(case.capabilities().meters_current && case.is_at_nominal());
        let scripts = [
            start,
            // In one section with the initialisation, which may be where it hangs.
            Script::default()
                .initialise(BusWidth::Eight, &pacing)
                .then(reset::blanks())
                .op(report)
                .paced(pacing),
            short.script.clone().op(report).paced(pacing),
            counter,
            data,
            rest,
            eight,
            signs,
            Script::ready()
                .then(shorts::walk(case.spec().lines(), INCREMENT, pacing.short_wait))
                .paced(pacing),
            order,
            four,
            polling::changing_width(BELIEVED_FROM).paced(pacing),
            // Last, since a flag that does not show them would spoil all that follows.
            long.script.clone().paced(pacing),
        ];
        let [
            start,
            blanks,
            shorts,
            counter,
            data,
            rest,
            eight,
            signs,
            walk,
            order,
            four,
            changing_width,
            longs,
        ] = case.run_all(rig, scripts)?;

        let (mut surveyed, mut hung) = (PerController::<BTreeMap<_, _>>::default(), PerController::default());
        for c in case.live().iter() {
            short.collect(&shorts[c], &mut surveyed[c]);
            long.collect(&longs[c], &mut surveyed[c]);
            let polled = blanks[c].longest.iter().chain(&shorts[c].longest).copied();
            let watched = surveyed[c]
                .iter()
                .rev()
                .flat_map(|(instruction, samples)| samples.traces().map(|trace| (*instruction, trace.time)));
            hung[c] = polled.chain(watched).find(|(_, time)| time.at_most.is_none());
        }
        Ok(Self {
            signs: Signs::read(&signs),
            walk: walk.levels,
            reset: reset::Seen { start, blanks },
            transfers: TransferTest([counter, data, rest, eight, order, four]),
            surveyed,
            hung,
            changing_width,
        })
    }
}
