//! Text that goes where nobody can see it.

use lcd_rig_specs::{Address, BLANK, Controller, Instruction, Memory, Run};

use super::{Mistake, wording};
use crate::display::{Display, glyph};
use crate::framing::Transfer;
use crate::log::Log;
use crate::result::Waveform;
use crate::time::Picos;

/// The rows of one custom character, and the most of a text that a message quotes.
const ROWS: usize = 8;
const QUOTED: usize = 24;
const SECOND_LINE: Address = Address(0x40);

/// Bytes that have gone into CGRAM one after another, from a printable one on.
#[derive(Debug)]
struct Streak {
    since: Picos,
    waveform: Waveform,
    start: String,
    /// How many are printable, and how many are not.
    length: usize,
    others: usize,
    /// Whether it begins where a character's seven or eight rows end, or at the address that was set.
    is_aligned: bool,
    /// Whether all have the same upper three bits, and which lower five bits they have had.
    is_uniform: bool,
    rows: u32,
    last: u8,
    ends_a_character: bool,
}

impl Streak {
    /// The upper bits of CGRAM do not show, so a driver may set them: alike, in whole characters whose rows repeat.
    fn is_text(&self, ends_the_writing: bool) -> bool {
        let rows_repeat = self.rows.count_ones() as usize * 4 <= self.length * 3;
        if self.is_aligned && self.others == 0 {
            let is_drawing = self.is_uniform && self.length.is_multiple_of(ROWS) && rows_repeat;
            return !is_drawing && (self.length > 2 || ends_the_writing) && !self.start.trim().is_empty();
        }
        // A custom character or a degree sign among it makes it look more like a drawing, so more is asked.
        let is_words = self.start.chars().all(|c| c.is_alphanumeric() || " .,:!%-▒·".contains(c));
        let is_sure = !self.ends_a_character || self.length >= 4 && is_words && !rows_repeat;
        ends_the_writing && self.length > self.others.max(1) && is_sure
    }
}

/// Follows one controller's writes.
#[derive(Debug)]
pub(crate) struct TextWatch {
    controller: Controller,
    runs: Vec<Run>,
    /// A bit for each address of the glass.
    visible: u128,
    streak: Option<Streak>,
    is_new_to_cgram: bool,
    /// The last whole Function set, and its waveform if it chose one line.
    function_set: Option<(Picos, Option<Waveform>)>,
    off_glass: Option<(Picos, String, Waveform)>,
    /// The display has been shifted, or what is off the glass has been read back.
    uses_all_of_ddram: bool,
}

impl TextWatch {
    pub(crate) fn new(controller: Controller, mut runs: Vec<Run>) -> Self {
        runs.retain(|run| run.controller == controller);
        let visible = runs
            .iter()
            .flat_map(|run| run.start.0..=run.end().0)
            .fold(0, |all, address| all | 1 << (address & 0x7F));
        Self {
            controller,
            runs,
            visible,
            streak: None,
            is_new_to_cgram: false,
            function_set: None,
            off_glass: None,
            uses_all_of_ddram: false,
        }
    }

    /// `display` is as the transfer finds it.
    pub(crate) fn see(
        &mut self,
        instruction: Instruction,
        transfer: &Transfer,
        display: &Display,
        log: &mut Log,
    ) {
        let place = display.place();
        if instruction != Instruction::WriteData {
            self.end_streak(true, log);
        }
        match (instruction, place) {
            (Instruction::FunctionSet, _) if transfer.is_whole => {
                self.function_set = Some((
                    transfer.last,
                    (transfer.byte & 0x08 == 0).then(|| log.trace.around(transfer.last)),
                ));
            }
            (Instruction::FunctionSet, _) => self.function_set = None,
            (Instruction::SetCgramAddress, _) => self.is_new_to_cgram = true,
            (Instruction::ReadData, Some((Memory::Ddram, address))) => {
                self.uses_all_of_ddram |= !self.shows(address)
            }
            (Instruction::WriteData, Some((Memory::Cgram, address))) => {
                self.write_cgram(address, transfer, log)
            }
            (Instruction::WriteData, place) => {
                self.write_ddram(place.map(|(_, address)| address), transfer, display, log)
            }
            _ => {}
        }
    }

    pub(crate) fn power_on(&mut self, at: Picos, log: &mut Log) {
        self.end_streak(true, log);
        self.function_set = Some((at, Some(log.trace.around(at))));
    }

    pub(crate) fn lacks_a_line(&self) -> bool {
        matches!(self.function_set, Some((_, Some(_)))) && self.visible >> SECOND_LINE.0 != 0
    }

    fn shows(&self, address: Address) -> bool {
        self.visible >> address.0 & 1 == 1
    }

    fn write_cgram(&mut self, address: Address, transfer: &Transfer, log: &mut Log) {
        log.mistakes.look_for(Mistake::TextInCgram);
        let (byte, row) = (transfer.byte, usize::from(address.0) % ROWS);
        let is_aligned = std::mem::take(&mut self.is_new_to_cgram) || matches!(row, 0 | 7);
        let is_printable = (b' '..=b'~').contains(&byte);
        if self.streak.is_none() && is_printable {
            self.streak = Some(Streak {
                since: transfer.first,
                waveform: log.trace.around(transfer.first),
                start: String::new(),
                length: 0,
                others: 0,
                is_aligned,
                is_uniform: true,
                rows: 0,
                last: byte,
                ends_a_character: false,
            });
        }
        let Some(streak) = &mut self.streak else { return };
        let before = std::mem::replace(&mut streak.last, byte);
        match (before, byte) {
            (_, b'\r') | (b'\r' | b' '.., b'\n') => return,
            _ if is_printable => {
                streak.length += 1;
                streak.is_uniform &= byte >> 5 == before >> 5;
                streak.rows |= 1 << (byte & 0x1F);
            }
            // The drawing goes on.
            (..b' ', ..b' ') => {
                streak.others = streak.others.saturating_sub(1);
                return self.end_streak(false, log);
            }
            _ => streak.others += 1,
        }
        if streak.length + streak.others <= QUOTED {
            streak.start.push(glyph(byte));
        }
        streak.ends_a_character = row >= 6;
    }

    fn end_streak(&mut self, ends_the_writing: bool, log: &mut Log) {
        if let Some(streak) = self.streak.take().filter(|streak| streak.is_text(ends_the_writing)) {
            let message = wording::text_in_cgram(&streak.start);
            log.mistakes
                .found(Mistake::TextInCgram, self.controller, streak.since, || (message, streak.waveform));
        }
    }

    fn write_ddram(
        &mut self,
        address: Option<Address>,
        transfer: &Transfer,
        display: &Display,
        log: &mut Log,
    ) {
        if let Some((since, one_line)) = &self.function_set {
            log.mistakes.look_for(Mistake::OneLineMode);
            let dark = || self.runs.iter().copied().filter(|run| run.start >= SECOND_LINE);
            if let Some(waveform) = one_line.as_ref().filter(|_| self.lacks_a_line()) {
                let describe = || (wording::one_line_mode(&dark().collect::<Vec<_>>()), waveform.clone());
                return log.mistakes.found(Mistake::OneLineMode, self.controller, *since, describe);
            }
        }
        // An undefined address has a check of its own.
        let Some(address) = address.filter(|address| display.is_defined(*address)) else { return };
        log.mistakes.look_for(Mistake::TextInCgram);
        log.mistakes.look_for(Mistake::TextOffGlass);
        if self.off_glass.is_none() && transfer.byte != BLANK && !self.shows(address) {
            let message = wording::text_off_glass(glyph(transfer.byte), address, &self.runs);
            self.off_glass = Some((transfer.first, message, log.trace.around(transfer.first)));
        }
    }

    /// Whether text off the glass was a mistake is known only at the end.
    pub(crate) fn finish(&mut self, was_shifted: bool, log: &mut Log) {
        self.end_streak(true, log);
        if let Some((at, message, waveform)) =
            self.off_glass.take().filter(|_| !was_shifted && !self.uses_all_of_ddram)
        {
            log.mistakes.found(Mistake::TextOffGlass, self.controller, at, || (message, waveform));
        }
    }
}
