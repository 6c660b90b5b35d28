//! A controller that is somebody else's program. `docs/models.md` has the protocol.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lcd_rig_bench::{Bench, BenchError, BenchInfo, Usage};
use lcd_rig_core::protocol::{Observation, Op};
use lcd_rig_specs::{Controller, Lines, Millivolts};

use crate::board::Socket;
use crate::module::Output;
use crate::process::Process;
use crate::time::Picos;

/// The soonest that a model is asked again, so that a strobe has a bounded number of questions.
const SOONEST_AGAIN: Picos = Picos::nanos(10);

/// The command that starts a model, split into words as a shell would split it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModelCommand {
    program: String,
    arguments: Vec<String>,
}

impl std::str::FromStr for ModelCommand {
    type Err = &'static str;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let words = shlex::split(text).ok_or("a quote is not closed, or it ends in a backslash")?;
        let (program, arguments) = words.split_first().ok_or("it is empty: name the model's program")?;
        Ok(Self { program: program.clone(), arguments: arguments.to_vec() })
    }
}

impl ModelCommand {
    /// Starts the model, and puts it in the place of the controllers' logic. `bench` must be the
    /// socket's. The bench that is returned fails when the model does.
    pub fn attach(&self, socket: &Socket, bench: Box<dyn Bench>) -> Result<Box<dyn Bench>, BenchError> {
        let mut process = Process::start(&self.program, &self.arguments).map_err(BenchError::Model)?;
        process.tell(format_args!("hello 1"));
        let state = State { process, failure: None, latest: Default::default() };
        let model = Model(Arc::new(Mutex::new(state)));
        socket.board().set_model(Some(model.clone()));
        Ok(Box::new(Attached { bench, socket: socket.clone(), model }))
    }
}

struct Attached {
    bench: Box<dyn Bench>,
    socket: Socket,
    model: Model,
}

impl Bench for Attached {
    fn info(&self) -> &BenchInfo {
        self.bench.info()
    }

    fn exchange(&mut self, ops: &[Op]) -> Result<Vec<Observation>, BenchError> {
        let reply = self.bench.exchange(ops);
        let mut state = self.model.state();
        state.attempt(Process::catch_up);
        state.failure.clone().map_or(reply, |why| Err(BenchError::Model(why)))
    }

    fn usage(&self) -> Usage {
        self.bench.usage()
    }

    fn note_run(&mut self, describe: &dyn Fn() -> serde_json::Value) {
        self.bench.note_run(describe);
    }
}

impl Drop for Attached {
    fn drop(&mut self) {
        self.socket.board().set_model(None);
    }
}

/// A handle on a running model. Clones refer to the same one.
#[derive(Clone, Debug)]
pub(crate) struct Model(Arc<Mutex<State>>);

#[derive(Debug)]
struct State {
    process: Process,
    /// After the first failure, the model is left alone.
    failure: Option<String>,
    /// The last time that each controller was told of.
    latest: [Picos; 2],
}

impl State {
    fn attempt<T>(&mut self, act: impl FnOnce(&mut Process) -> Result<T, String>) -> Option<T> {
        if self.failure.is_some() {
            return None;
        }
        act(&mut self.process).map_err(|why| self.failure = Some(why)).ok()
    }

    /// A strobe is latched a hold time after it ends, and the supply may have changed in between.
    fn time_for(&mut self, controller: Controller, time: Picos) -> i64 {
        let latest = &mut self.latest[controller as usize];
        *latest = time.max(*latest);
        latest.0
    }
}

impl Model {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn has_failed(&self) -> bool {
        self.state().failure.is_some()
    }

    /// `event` is `on` or `supply` with a voltage, or `off` without one.
    pub(crate) fn power(&self, event: &str, now: Picos, supply: Option<Millivolts>) {
        let mut state = self.state();
        let time = state.latest.into_iter().fold(now, Picos::max);
        state.latest = [time; 2];
        match supply {
            Some(Millivolts(supply)) => state.process.tell(format_args!("{event} {} {supply}", time.0)),
            None => state.process.tell(format_args!("{event} {}", time.0)),
        }
    }

    pub(crate) fn strobe(&self, controller: Controller, now: Picos, data: bool, written: Option<u8>) {
        let mut state = self.state();
        let (time, rs) = (state.time_for(controller, now), u8::from(data));
        match written {
            Some(levels) => state.process.tell(format_args!("write {time} {controller} {rs} {levels}")),
            None => state.process.tell(format_args!("read {time} {controller} {rs}")),
        }
    }

    /// What the controller drives, and when to ask again.
    pub(crate) fn ask(&self, controller: Controller, now: Picos, data: bool) -> (Output, Picos) {
        let mut state = self.state();
        let time = state.time_for(controller, now);
        let answer = state.attempt(|process| {
            process.tell(format_args!("ask {time} {controller} {}", u8::from(data)));
            parse_answer(&process.answer()?)
        });
        let (output, again) = answer.unwrap_or_default();
        (
            output,
            again.filter(|again| again.0 > time).map_or(Picos::NEVER, |again| again.max(now + SOONEST_AGAIN)),
        )
    }
}

fn parse_answer(line: &str) -> Result<(Output, Option<Picos>), String> {
    let numbers: Option<Vec<u64>> = line.split_ascii_whitespace().map(|word| word.parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[driven @ ..=255, levels @ ..=255, ref again @ ..]) if again.len() <= 1 => {
            let [driven, levels] = [driven, driven & levels].map(|byte| Lines::from_data(byte as u8));
            let again = again.first().map(|time| Picos((*time).min(Picos::NEVER.0 as u64) as i64));
            Ok((Output { driven, levels }, again))
        }
        _ => Err(format!(
            "answered {:?}: an answer is two whole decimal numbers from 0 to 255, and perhaps a time in picoseconds",
            line.trim_end().chars().take(80).collect::<String>()
        )),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("255 128\n", 0xFF, 0x80, None)]
    #[case(" 240\t31  5000 \r\n", 0xF0, 0x10, Some(Picos(5000)))]
    #[case("0 0 18446744073709551615\n", 0, 0, Some(Picos::NEVER))]
    fn an_answer_is_read(
        #[case] line: &str,
        #[case] driven: u8,
        #[case] levels: u8,
        #[case] again: Option<Picos>,
    ) {
        let [driven, levels] = [driven, levels].map(Lines::from_data);
        assert_eq!(parse_answer(line), Ok((Output { driven, levels }, again)));
    }

    #[rstest]
    fn nonsense_is_quoted(
        #[values("", "255", "256 0", "255 -1", "0xFF 0", "255 0 1.5e9", "1 2 3 4")] line: &str,
    ) {
        assert!(parse_answer(line).unwrap_err().contains(&format!("{line:?}")));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 5000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_damaged_or_cut_answer_is_refused_in_one_line_or_drives_only_data_lines(
            answer in "[0-9]{1,3} [0-9]{1,3}( [0-9]{1,22})?\n",
            damage in prop_oneof!["[0-9 +.x\\-\t\r]{0,3}", ".{0,2}", ".{200}"],
            [at, cut] in any::<[prop::sample::Index; 2]>(),
        ) {
            let (before, after) = answer.split_at(at.index(answer.len()));
            match parse_answer(&format!("{before}{damage}{}", &after[..cut.index(after.len() + 1)])) {
                Ok((Output { driven, levels }, again)) => {
                    prop_assert!(driven.0 & !Lines::from_data(0xFF).0 == 0 && levels.0 & !driven.0 == 0);
                    prop_assert!(again.is_none_or(|again| (Picos::ZERO..=Picos::NEVER).contains(&again)));
                }
                Err(why) => prop_assert!(why.len() < 1000 && !why.contains(char::is_control), "{why}"),
            }
        }
    }
}
