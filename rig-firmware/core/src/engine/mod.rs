//! The sequence engine: runs a request's ops against a [`Port`].

mod polling;
mod replies;
mod search;
mod transfer;
mod trials;
mod watch;

pub(crate) use replies::Replies;

use crate::balance;
use crate::burst::{Burst, CycleTiming};
use crate::bus::{BusWidth, Controller, Controllers, PerController, Register};
use crate::fixture::{Circuit, Fixture, PinMap};
use crate::port::Port;
use crate::protocol::{
    Access, BusyTime, Config, End, MAX_ROUTINE, MAX_RUN, Mismatch, Observation, Op, Pace, Routine, Stop,
    Summary, SupplyReading, Value,
};
use crate::units::{Micros, Millivolts, Stamp};

/// Loops and calls nest this deep at most, which bounds the stack.
const MAX_DEPTH: u8 = 6;
const KEEP_ALIVE: Micros = Micros::from_millis(100);
const LONGEST_IDLE: Micros = Micros::from_millis(1);

type Routines = [heapless::Vec<Op, MAX_ROUTINE>; 4];

/// What lasts from one request to the next.
#[derive(Debug)]
pub(crate) struct Engine {
    routines: Routines,
    /// Not an `Option`: a new engine is then all zeros, which keeps the server out of the firmware image.
    state: heapless::Vec<State, 1>,
}

#[derive(Debug, Default)]
struct State {
    powered: bool,
    /// What the power-ons of this section have read.
    supply: Option<SupplyReading>,
    switched_on: Stamp,
    /// Why the supply went off between requests.
    tripped: Option<Stop>,
    config: Option<Config>,
    /// The pause from a clear busy flag to the next strobe.
    rest: Micros,
    width: BusWidth,
    selected: Controllers,
    lanes: PerController<Lane>,
    /// Counts trials, for [`Value::Fresh`].
    salt: u8,
    /// A linear congruential generator.
    dither: u16,
    burst: Burst,
}

/// The engine's view of one controller.
#[derive(Debug, Default)]
struct Lane {
    stress: CycleTiming,
    /// The status read, ready to play: polling is what the engine does most.
    poll: Burst,
    /// When it was last given work, unless it has been seen ready since.
    working_since: Option<Stamp>,
    working_on: Option<Access>,
    /// When it was last seen to become ready.
    ready_at: Stamp,
    /// The longest that each kind of instruction took in this section.
    longest: [BusyTime; Access::KINDS as usize],
    summary: Summary,
}

/// One request in progress.
struct Run<'a, P> {
    port: &'a mut P,
    state: &'a mut State,
    routines: &'a Routines,
    replies: &'a mut Replies,
    /// The controllers that sit out the rest of the section or trial.
    dropped: Controllers,
    in_trial: bool,
    mask: u8,
    index: u8,
    depth: u8,
    started: Stamp,
    kept_alive: Stamp,
    /// The module's time is counted up to here, so that two busy controllers count once.
    counted_until: Stamp,
    end: &'a mut End,
}

impl Engine {
    pub(crate) const fn new() -> Self {
        Self { routines: [const { heapless::Vec::new() }; 4], state: heapless::Vec::new() }
    }

    pub(crate) fn serve(&mut self, ops: Result<&[Op], Stop>, port: &mut impl Port, replies: &mut Replies) {
        replies.clear();
        let started = port.now();
        let mut end = End::default();
        end.stop = ops.and_then(|ops| self.run(ops, port, replies, &mut end)).err();
        if end.stop.is_some() {
            port.make_safe();
            self.state.clear();
        }
        end.elapsed = port.now().since(started);
        replies.close(end);
    }

    pub(crate) fn watch(&mut self, host_silent: bool, port: &mut impl Port) -> bool {
        if !self.state.first().is_some_and(|state| state.powered) {
            return false;
        }
        let tripped = port.overcurrent().then_some(Stop::Overcurrent);
        if tripped.is_none() && !host_silent {
            return false;
        }
        port.make_safe();
        self.state[0] = State { tripped, ..State::default() };
        true
    }

    /// Stores each definition as it comes to it, and runs the ops in between.
    fn run<P: Port>(
        &mut self,
        mut ops: &[Op],
        port: &mut P,
        replies: &mut Replies,
        end: &mut End,
    ) -> Result<(), Stop> {
        if self.state.is_empty() {
            self.state.extend([State::default()]);
        }
        let state = &mut self.state[0];
        if let Some(stop) = state.tripped {
            return Err(stop);
        }
        let started = port.now();
        let (mut dropped, mut mask, mut kept_alive) = (Controllers::NONE, 0xFF, started);
        loop {
            let plain = ops.iter().take_while(|op| !matches!(op, Op::Define { .. })).count();
            let counted_until = port.now();
            let mut run = Run {
                port: &mut *port,
                state: &mut *state,
                routines: &self.routines,
                replies: &mut *replies,
                dropped,
                in_trial: false,
                mask,
                index: 0,
                depth: 0,
                started,
                kept_alive,
                counted_until,
                end: &mut *end,
            };
            run.block(&ops[..plain])?;
            (dropped, mask, kept_alive) = (run.dropped, run.mask, run.kept_alive);
            let [Op::Define { routine, length }, rest @ ..] = &ops[plain..] else { return Ok(()) };
            let (body, rest) = rest.split_at_checked((*length).into()).ok_or(Stop::Malformed)?;
            let stored = &mut self.routines[*routine as usize];
            stored.clear();
            stored.extend_from_slice(body).map_err(|_| Stop::Malformed)?;
            ops = rest;
        }
    }
}

impl<P: Port> Run<'_, P> {
    fn block(&mut self, mut ops: &[Op]) -> Result<(), Stop> {
        if self.depth == MAX_DEPTH {
            return Err(Stop::Malformed);
        }
        self.depth += 1;
        while let [op, rest @ ..] = ops {
            ops = rest;
            if self.in_trial && self.active().is_empty() {
                break;
            }
            match *op {
                Op::Loop { first, last, length } => {
                    let body;
                    (body, ops) = rest.split_at_checked(length.into()).ok_or(Stop::Malformed)?;
                    self.repeat(first, last, body)?;
                }
                Op::Call(routine) => self.call(routine)?,
                Op::Trials(ref trials) => self.trials(trials)?,
                _ => self.step(op)?,
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn repeat(&mut self, first: u8, last: u8, body: &[Op]) -> Result<(), Stop> {
        let outer = self.index;
        for step in 0..=first.abs_diff(last) {
            self.supervise()?;
            self.index = if first <= last { first + step } else { first - step };
            self.block(body)?;
        }
        self.index = outer;
        Ok(())
    }

    fn call(&mut self, routine: Routine) -> Result<(), Stop> {
        self.supervise()?;
        let routines = self.routines;
        match &routines[routine as usize][..] {
            [] => Err(Stop::Unconfigured),
            body => self.block(body),
        }
    }

    /// Out of line, so that its locals are not on the stack once for each level of nesting.
    #[inline(never)]
    fn step(&mut self, op: &Op) -> Result<(), Stop> {
        match *op {
            Op::Identify(ref fixture) => self.adopt(fixture, Circuit::LoadSwitch)?,
            Op::Adopt(ref fixture, circuit) => self.adopt(fixture, circuit)?,
            Op::PowerOn { supply, wait } => self.power_on(supply, wait)?,
            Op::PowerOff => self.power_off(),
            Op::MeasureCurrent => {
                self.need_power()?;
                let current = self.port.measure_current()?;
                self.replies.push(&Observation::Current(current))?;
            }
            Op::Configure(config) => {
                config.safe.bounded()?;
                self.state.config = Some(config);
                self.prepare_polls()?;
            }
            Op::Stress(timing) => {
                let timing = timing.bounded()?;
                self.state.lanes.0.iter_mut().for_each(|lane| lane.stress = timing);
            }
            Op::Select(controllers) => self.state.selected = controllers,
            Op::Width(width) => {
                self.state.width = width;
                self.prepare_polls()?;
            }
            Op::Mask(mask) => self.mask = mask,
            Op::Wait(time) => self.wait(time)?,
            Op::Ready => self.each(|run, c| run.ready(c).map(drop))?,
            Op::Command(byte) => self.write_all(Register::Instruction, byte, Pace::Polled)?,
            Op::CommandIndexed(base) => {
                self.write_all(Register::Instruction, self.value(Value::Indexed(base)), Pace::Polled)?
            }
            Op::Data(byte) => self.write_all(Register::Data, byte, Pace::Polled)?,
            Op::ExpectData(byte) => self.expect_all(Register::Data, byte, Pace::Polled)?,
            Op::ExpectCounter(byte) => self.expect_all(Register::Instruction, byte, Pace::Polled)?,
            Op::Write { register, value, pace } => self.write_all(register, self.value(value), pace)?,
            Op::WriteAfter { register, value, spacing } => {
                self.write_after(register, self.value(value), spacing)?
            }
            Op::Expect { register, value, pace } => self.expect_all(register, self.value(value), pace)?,
            Op::Ping => self.each(Self::ping)?,
            Op::Keep { register, pace } => {
                self.read_all(register, 0xFF, pace, |run, c, read| {
                    run.replies.push(&Observation::Byte(c, read))
                })?;
            }
            Op::Nibble(nibble) => self.each(|run, c| run.nibble(c, nibble))?,
            Op::Time(access) => self.each(|run, c| run.time(c, access))?,
            Op::Chase(access) => self.each(|run, c| run.timed_status_read(c, access))?,
            Op::ReadTwice => self.each(Self::read_twice)?,
            Op::Drive(lines) => self.hold(lines, false)?,
            Op::Release(lines) => self.hold(lines, true)?,
            Op::Sense => {
                self.need_power()?;
                let lines = self.port.sense();
                self.replies.push(&Observation::Levels(lines))?;
            }
            Op::Echo(value) => {
                let byte = self.value(value);
                self.each(|run, c| run.echo(c, byte))?;
            }
            Op::Report => self.report()?,
            Op::Rest(time) => self.state.rest = time,
            Op::WatchReset { at_least } => self.watch_reset(at_least)?,
            Op::Watch { access, at_least, deadline } => self.watch(access, at_least, deadline)?,
            Op::Pair(first, second) => self.each(|run, c| run.pair(c, first, second))?,
            Op::Longest { over } => {
                self.state.selected.iter().try_for_each(|c| self.report_longest(c, over))?
            }
            Op::AskRevision | Op::Load(_) => self.ask_board(op)?,
            Op::MeasureContrast | Op::Light(_) | Op::PumpContrast => {
                self.need_power()?;
                self.port.keep_alive();
                self.ask_board(op)?;
            }
            Op::Loop { .. } | Op::Define { .. } | Op::Call(_) | Op::Trials(_) => return Err(Stop::Malformed),
        }
        Ok(())
    }

    fn adopt(&mut self, fixture: &Fixture, circuit: Circuit) -> Result<(), Stop> {
        self.power_off();
        *self.state = State::default();
        fixture.pins.validate().map_err(|_| Stop::Malformed)?;
        // The converter's input and the further supply pins cannot be moved.
        if circuit != Circuit::LoadSwitch && fixture.pins != PinMap::STANDARD {
            return Err(Stop::Malformed);
        }
        let identity = self.port.adopt(fixture, circuit)?;
        self.replies.push(&Observation::Identity(identity))
    }

    fn active(&self) -> Controllers {
        self.state.selected.without(self.dropped)
    }

    fn each(&mut self, mut act: impl FnMut(&mut Self, Controller) -> Result<(), Stop>) -> Result<(), Stop> {
        for controller in Controller::ALL {
            if self.active().has(controller) {
                act(self, controller)?;
            }
        }
        Ok(())
    }

    fn value(&self, value: Value) -> u8 {
        match value {
            Value::Fixed(byte) => byte,
            Value::Indexed(base) => base.wrapping_add(self.index),
            Value::Fresh => {
                // The stride from one pair of cells to the next changes every 16 trials, so that 256 pass
                // before two pairs are given the same bytes again.
                let (salt, pair) = (self.state.salt, self.index >> 1);
                let byte = balance::paired(salt.wrapping_add(pair.wrapping_mul(5 + (salt >> 4))));
                if self.index & 1 == 0 { byte } else { !byte }
            }
            Value::Parity(bits) => 0u8.wrapping_sub((self.index & bits).count_ones() as u8 & 1),
            Value::Scrambled(seed) => {
                let mixed = u32::from(u16::from_le_bytes([self.index, seed])).wrapping_mul(0x9E37_79B1);
                ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 24) as u8
            }
        }
    }

    fn compare(&mut self, controller: Controller, expected: u8, read: u8) {
        let matches = (expected ^ read) & self.mask == 0;
        if self.in_trial {
            if !matches {
                self.dropped = self.dropped.and(controller);
            }
            return;
        }
        let summary = &mut self.state.lanes[controller].summary;
        summary.compared += 1;
        if !matches {
            summary.mismatched += 1;
            summary.indices |= 1 << (self.index % 128);
            // Only the first few are kept.
            let _ = summary.first.push(Mismatch { index: self.index, expected, read });
        }
    }

    fn report(&mut self) -> Result<(), Stop> {
        if self.in_trial {
            return Err(Stop::Malformed);
        }
        for controller in Controller::ALL {
            self.state.lanes[controller].longest.fill(BusyTime::default());
            let summary = core::mem::take(&mut self.state.lanes[controller].summary);
            if summary.compared > 0 || summary.timed_out {
                self.replies.push(&Observation::Summary(controller, summary))?;
            }
        }
        self.report_supply()?;
        (self.dropped, self.mask) = (Controllers::NONE, 0xFF);
        self.replies.push(&Observation::Section)
    }

    fn ask_board(&mut self, op: &Op) -> Result<(), Stop> {
        self.port.ask_board(op)?.map_or(Ok(()), |answer| self.replies.push(&answer))
    }

    fn report_supply(&mut self) -> Result<(), Stop> {
        self.state.supply.take().map_or(Ok(()), |supply| self.replies.push(&Observation::Supply(supply)))
    }

    fn power_on(&mut self, supply: Millivolts, wait: Micros) -> Result<(), Stop> {
        self.power_off();
        let since = self.port.now();
        self.port.power_on(supply)?;
        self.state.powered = true;
        if let Some(reading) = self.port.supply_reading() {
            if self.state.supply.is_some_and(|earlier| earlier.target != supply) {
                self.report_supply()?;
            }
            self.state.supply = Some(self.state.supply.map_or(reading, |earlier| earlier.and(reading)));
        }
        self.state.switched_on = self.port.switched_on_at().unwrap_or(since);
        self.state
            .lanes
            .0
            .iter_mut()
            .for_each(|lane| (lane.working_since, lane.working_on) = (Some(since), None));
        self.wait(wait)?;
        let until = self.port.now();
        self.count_module_time(since, until);
        Ok(())
    }

    fn power_off(&mut self) {
        self.port.make_safe();
        self.state.powered = false;
    }

    fn need_power(&self) -> Result<(), Stop> {
        if self.state.powered { Ok(()) } else { Err(Stop::Unpowered) }
    }

    fn wait(&mut self, time: Micros) -> Result<(), Stop> {
        let mut left = time;
        while left > Micros(0) {
            let slice = left.min(LONGEST_IDLE);
            self.port.idle(slice);
            left.0 -= slice.0;
            self.supervise()?;
        }
        Ok(())
    }

    /// What must be looked at all the time, whatever the sequence does. Returns the time.
    fn supervise(&mut self) -> Result<Stamp, Stop> {
        if self.state.powered && self.port.overcurrent() {
            return Err(Stop::Overcurrent);
        }
        let now = self.port.now();
        if now.since(self.kept_alive) > KEEP_ALIVE {
            if now.since(self.started) > MAX_RUN {
                return Err(Stop::Overrun);
            }
            self.kept_alive = now;
            self.port.keep_alive();
        }
        Ok(now)
    }

    fn count_module_time(&mut self, since: Stamp, until: Stamp) {
        // Signed, since the other controller may have been counted beyond `until` already.
        let uncounted = until.since(self.counted_until).0 as i32;
        if uncounted > 0 {
            self.end.module.0 += until.since(since).0.min(uncounted as u32);
            self.counted_until = until;
        }
    }
}
