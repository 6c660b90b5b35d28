//! One controller, as the bytes reach it: its waits, what it loses while busy, and what it holds.

use lcd_rig_core::bus::BUSY;
use lcd_rig_specs::{Address, BLANK, BusWidth, Controller, Instruction, Lines, Memory, Spec};

use crate::display::Display;
use crate::framing::Transfer;
use crate::log::Log;
use crate::mistakes::text::TextWatch;
use crate::mistakes::{Mistake, Wait, wording};
use crate::polls::Polls;
use crate::result::Waveform;
use crate::time::Picos;

/// The fastest oscillator that the family allows, in kHz. What comes sooner than even that permits is lost.
const FASTEST_OSCILLATOR: f64 = 350.0;
/// Custom characters may be loaded before the display is switched on, but not this long before.
const LONG_DARK: Picos = Picos::from_micros(100_000);

/// The Function sets with which an initialisation begins.
#[derive(Clone, Copy, Debug)]
struct StartUp {
    /// The wait that the next Function set for 8 bits begins.
    next: Option<Wait>,
    /// A wait with its start, and with its end once a strobe has come.
    running: Option<(Wait, Picos, Option<Picos>)>,
}

pub(crate) struct Player {
    pub(crate) display: Display,
    text: TextWatch,
    /// The least that each instruction can take.
    fastest: [Picos; Instruction::ALL.len()],
    /// The last instruction and its end, unless a status read has shown it to be over.
    working: Option<(Instruction, Picos)>,
    opening: Option<StartUp>,
    /// When the supply came up, until the first instruction.
    powered: Option<Picos>,
    pub(crate) has_written: bool,
    pub(crate) lacks_low_nibble: bool,
    has_short_flow: bool,
    /// Whether the last byte was one that the driver meant. If not, it could not know how long to wait.
    was_meant: bool,
    controller: Controller,
    pub(crate) polls: Polls,
    /// When the first byte came that no legal controller could take.
    pub(crate) first_lost: Option<Picos>,
    /// The last strobe, if it was a 0 on 8 bits with DB0 to DB3 not recorded.
    lone_zero: Option<Picos>,
    /// When something followed such a strobe too soon for the Display control that it is with those lines open.
    pub(crate) hurried_zero: Option<Picos>,
    has_been_on: bool,
    first_data: Option<(Picos, Waveform)>,
    has_text: bool,
    has_seen_start_up: bool,
}

impl Player {
    pub(crate) fn new(spec: &Spec, controller: Controller) -> Self {
        let scale = (spec.execution.oscillator.value.0 / FASTEST_OSCILLATOR).min(1.0);
        Self {
            display: Display::default(),
            text: TextWatch::new(controller, spec.runs()),
            fastest: Instruction::ALL
                .map(|instruction| (spec.execution.get(instruction).value * scale).into()),
            working: None,
            opening: None,
            powered: None,
            has_written: false,
            lacks_low_nibble: false,
            has_short_flow: spec.power_on.is_short_flow(),
            was_meant: true,
            controller,
            polls: Polls::new(spec),
            first_lost: None,
            lone_zero: None,
            hurried_zero: None,
            has_been_on: false,
            first_data: None,
            has_text: false,
            has_seen_start_up: false,
        }
    }

    pub(crate) fn power_on(&mut self, at: Picos, log: &mut Log) {
        self.display.power_on();
        self.text.power_on(at, log);
        (self.working, self.opening, self.powered) = (None, None, Some(at));
    }

    /// Returns whether the controller was too busy to take it.
    pub(crate) fn take(&mut self, transfer: &Transfer, log: &mut Log) -> bool {
        if transfer.is_read() && !transfer.is_data() {
            self.poll(transfer, log);
            return false;
        }
        let (instruction, controller) = (transfer.instruction(), transfer.controller);
        if !std::mem::replace(&mut self.was_meant, transfer.is_meant) && transfer.is_meant {
            self.working = None;
        }
        let is_opening = self.opening.is_some() || transfer.opens.is_some();
        let unknown = transfer.undriven & if transfer.is_read() { !Lines::DATA } else { Lines::ALL };
        if transfer.is_meant {
            self.start_up(transfer, log);
            log.mistakes.look_for(Mistake::UnknownLevel);
            self.has_written |= !transfer.is_read();
        }
        if transfer.is_meant && !unknown.is_empty() {
            log.found(Mistake::UnknownLevel, controller, transfer.first, || wording::unknown_level(unknown));
        }
        self.has_seen_start_up |= is_opening;
        let is_lone_zero = instruction.is_none() && !transfer.is_whole && transfer.is_meant;
        if let Some(zero) = std::mem::replace(&mut self.lone_zero, is_lone_zero.then_some(transfer.last)) {
            let is_hurried = transfer.first - zero < self.fastest[Instruction::DisplayControl as usize];
            self.hurried_zero = self.hurried_zero.or(is_hurried.then_some(zero));
        }
        let Some(instruction) = instruction else { return false };
        self.polls.go_on(transfer.first, self.fastest[Instruction::Clear as usize]);
        if let Some((before, since)) = self.working {
            let waited = transfer.first - since;
            if transfer.is_meant {
                log.worst.wait(controller, before, transfer.first, waited, &log.trace);
            }
            // A short flow prints its own waits after Function set.
            if transfer.is_meant && !(self.has_short_flow && before == Instruction::FunctionSet) {
                log.mistakes.execution_wait(controller, before, transfer.first, waited, &log.trace);
            }
            // The controller is taken to have followed the initialisation, so that one mistake has one finding.
            if waited < self.fastest[before as usize]
                && !(is_opening && instruction == Instruction::FunctionSet)
            {
                self.first_lost = self.first_lost.or(transfer.is_meant.then_some(transfer.first));
                self.display.lose_place();
                return true;
            }
        }
        self.working = Some((instruction, transfer.last));
        self.apply(instruction, transfer, unknown.is_empty(), log);
        false
    }

    fn apply(&mut self, instruction: Instruction, transfer: &Transfer, is_known: bool, log: &mut Log) {
        let is_judged =
            transfer.is_meant && is_known && (transfer.is_whole || instruction == Instruction::FunctionSet);
        if is_judged {
            // One-line mode on two-line glass is a finding, and the cause of the addresses that it lacks.
            if instruction == Instruction::SetDdramAddress && !self.text.lacks_a_line() {
                let address = Address(transfer.byte & 0x7F);
                log.worst.address(
                    transfer.controller,
                    transfer.last,
                    address,
                    self.display.is_defined(address),
                );
            }
            self.text.see(instruction, transfer, &self.display, log);
        }
        self.lacks_low_nibble |=
            transfer.is_meant && !transfer.is_whole && instruction != Instruction::FunctionSet;
        match instruction {
            Instruction::WriteData if !is_known => self.display.apply(instruction, BLANK, true),
            _ => self.display.apply(instruction, transfer.byte, transfer.is_whole),
        }
        if !is_judged {
            self.display.lose_place();
        }
        let switches_on = instruction == Instruction::DisplayControl && self.display.on;
        self.has_been_on |= switches_on || !transfer.is_whole && instruction != Instruction::FunctionSet;
        if switches_on {
            log.mistakes.look_for(Mistake::DisplayNeverOn);
        }
        if is_judged && instruction == Instruction::WriteData {
            self.has_been_on |= self.display.on;
            self.has_text |=
                matches!(self.display.place(), Some((Memory::Ddram, _))) && transfer.byte != BLANK;
            self.first_data.get_or_insert_with(|| (transfer.first, log.trace.around(transfer.first)));
        }
    }

    fn poll(&mut self, transfer: &Transfer, log: &mut Log) {
        let is_busy = transfer.byte & BUSY != 0;
        if !transfer.shows_busy_flag {
            return;
        }
        self.polls.see(transfer.first, is_busy, self.working.filter(|_| transfer.is_meant));
        if is_busy {
            return;
        }
        // The flag is good during the reset (HD44780U p23), but a silent bus reads as ready too.
        if self.polls.have_shown_busy && self.powered.take().is_some() {
            log.mistakes.look_for(Mistake::PowerOnWait);
        }
        if let Some((before, _)) = self.working.take() {
            log.worst.polled(transfer.controller, before);
        }
    }

    /// A wait counts as one of the initialisation's if another Function set follows it.
    fn start_up(&mut self, transfer: &Transfer, log: &mut Log) {
        let (controller, now) = (transfer.controller, transfer.first);
        if let Some(since) = self.powered.take() {
            log.mistakes.start_up_wait(controller, Wait::PowerOn, now, now - since, &log.trace);
        }
        if let Some(is_all_there) = transfer.opens {
            self.opening =
                Some(StartUp { next: is_all_there.then_some(Wait::FirstFunctionSet), running: None });
        }
        let Some(opening) = &mut self.opening else { return };
        if let Some((_, _, end)) = &mut opening.running {
            end.get_or_insert(now);
        }
        match transfer.instruction() {
            Some(Instruction::FunctionSet) => {
                if let Some((wait, start, Some(end))) = opening.running.take() {
                    log.mistakes.start_up_wait(controller, wait, end, end - start, &log.trace);
                }
                let wait =
                    opening.next.filter(|_| transfer.width == BusWidth::Eight && transfer.byte & 0x10 != 0);
                opening.running = wait.map(|wait| (wait, transfer.last, None));
                opening.next = (wait == Some(Wait::FirstFunctionSet)).then_some(Wait::SecondFunctionSet);
            }
            // A 0, such as the upper half of a byte where a lone nibble was due.
            None => {}
            _ => self.opening = None,
        }
    }

    pub(crate) fn has_shown_data(&self) -> bool {
        self.has_been_on && self.first_data.is_some()
    }

    /// When the supply came up, if no instruction has followed.
    pub(crate) fn neglected_since(&self) -> Option<Picos> {
        self.powered.filter(|_| !self.has_written)
    }

    pub(crate) fn finish(&mut self, end: Picos, log: &mut Log) {
        self.text.finish(self.display.was_shifted, log);
        // After a slip or a lost byte, a dark display is no mistake of its own.
        let is_explained = self.first_lost.is_some() || log.mistakes.first_derailment().is_some();
        if let Some((since, waveform)) =
            self.first_data.clone().filter(|_| !self.has_been_on && !is_explained)
            && self.has_seen_start_up
            && (self.has_text || end - since > LONG_DARK)
        {
            let describe = || (wording::display_never_on(true), waveform);
            log.mistakes.found(Mistake::DisplayNeverOn, self.controller, since, describe);
        }
    }
}
