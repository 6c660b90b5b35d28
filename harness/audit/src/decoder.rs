//! From strobes to instructions. A capture can begin anywhere, so the first strobes are held back
//! until they show the bus width and the nibble phase.

use std::io::Write;

use lcd_rig_core::bus::{BUSY, PerController};
use lcd_rig_specs::{Address, BusWidth, Controller, Instruction, Line, Lines, Nanos, Spec};

use super::capture::Picos;
use super::display::{Display, glyph};
use super::strobes::Strobe;
use super::worst::Worst;

const LOOK_AHEAD: usize = 256;
/// The fastest oscillator that the family allows, in kHz. What comes sooner than even that permits is lost.
const FASTEST_OSCILLATOR: f64 = 350.0;

/// One byte on the bus.
#[derive(Clone, Copy, Debug)]
struct Transfer {
    first: Strobe,
    last: Strobe,
    byte: u8,
    width: BusWidth,
}

impl Transfer {
    /// `None` for a status read, and for the byte 0, which is no instruction.
    fn instruction(&self) -> Option<Instruction> {
        match (self.last.is_data(), self.last.is_read()) {
            (false, true) => None,
            (false, false) => self.byte.checked_ilog2().map(|highest| Instruction::ALL[highest as usize]),
            (true, false) => Some(Instruction::WriteData),
            (true, true) => Some(Instruction::ReadData),
        }
    }
}

/// Pairs nibbles, and follows function sets.
#[derive(Clone, Copy, Debug, Default)]
struct Framer {
    width: BusWidth,
    half: Option<Strobe>,
    /// The next strobe ends a byte that began before the capture.
    skip: bool,
}

impl Framer {
    fn take(&mut self, last: Strobe) -> Option<Transfer> {
        if std::mem::take(&mut self.skip) {
            return None;
        }
        let (first, byte) = match (self.width, self.half.take()) {
            (BusWidth::Eight, _) => (last, last.levels.data()),
            (BusWidth::Four, Some(first)) => (first, first.levels.data() & 0xF0 | last.levels.data() >> 4),
            (BusWidth::Four, None) => {
                self.half = Some(last);
                return None;
            }
        };
        let transfer = Transfer { first, last, byte, width: self.width };
        if transfer.instruction() == Some(Instruction::FunctionSet) {
            self.width = if byte & 0x10 == 0 { BusWidth::Four } else { BusWidth::Eight };
        }
        Some(transfer)
    }

    /// How badly these strobes fit this start.
    fn misfit(mut self, strobes: &[Strobe], low_nibble_is_used: bool) -> usize {
        let cost = |(index, strobe): (usize, &Strobe)| match self.take(*strobe) {
            // Without the low nibble, 8-bit mode is good only for getting out of it.
            Some(transfer) if transfer.width == BusWidth::Eight => {
                4 * usize::from(
                    !low_nibble_is_used && transfer.instruction() != Some(Instruction::FunctionSet),
                )
            }
            Some(Transfer { first, last, .. }) => {
                let pause_after = strobes.get(index + 1).map(|next| next.fall - last.fall);
                let differ = |lines: Lines| usize::from(first.levels & lines != last.levels & lines);
                4 * differ(Lines::ADDRESS)
                    + 2 * differ(Lines::from_data(0x0F))
                    + usize::from(pause_after.is_some_and(|pause| pause < last.fall - first.fall))
            }
            None => 0,
        };
        strobes.iter().enumerate().map(cost).sum()
    }

    /// The start that fits best. On a tie, the state after power-on.
    fn fitting(strobes: &[Strobe]) -> Self {
        let low = |strobe: &Strobe| strobe.levels.data() & 0x0F;
        let low_nibble_is_used = strobes.iter().any(|strobe| low(strobe) != low(&strobes[0]));
        let starts = [(BusWidth::Eight, false), (BusWidth::Four, false), (BusWidth::Four, true)];
        let starts = starts.into_iter().map(|(width, skip)| Self { width, half: None, skip });
        starts.min_by_key(|start| start.misfit(strobes, low_nibble_is_used)).unwrap_or_default()
    }
}

#[derive(Debug, Default)]
struct Channel {
    /// `None` until the first strobes have shown how to start.
    framer: Option<Framer>,
    held_back: Vec<Strobe>,
    began_on_four_bits: bool,
    lacks_low_nibble: bool,
    display: Display,
    /// The last instruction and its end, unless a status read has shown it to be over.
    working: Option<(Instruction, Picos)>,
}

pub(super) struct Decoder<'a> {
    pub(super) present: Lines,
    pub(super) worst: Worst<'a>,
    spec: &'a Spec,
    channels: PerController<Channel>,
    traffic: &'a mut dyn Write,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(spec: &'a Spec, traffic: &'a mut dyn Write) -> Self {
        Self {
            present: Lines::NONE,
            worst: Worst::new(spec),
            spec,
            channels: PerController::default(),
            traffic,
        }
    }

    pub(super) fn take(&mut self, strobe: Strobe) {
        let channel = &mut self.channels[strobe.controller];
        match &mut channel.framer {
            Some(framer) => {
                self.worst.strobe(&strobe, framer.width);
                if let Some(transfer) = framer.take(strobe) {
                    self.transfer(transfer);
                }
            }
            None => {
                channel.held_back.push(strobe);
                if channel.held_back.len() == LOOK_AHEAD {
                    self.finish();
                }
            }
        }
    }

    /// Decodes whatever has been held back, both controllers' in order of time.
    pub(super) fn finish(&mut self) {
        let mut strobes = Vec::new();
        for channel in self.channels.0.iter_mut().filter(|channel| !channel.held_back.is_empty()) {
            let framer = channel.framer.insert(Framer::fitting(&channel.held_back));
            channel.began_on_four_bits = framer.width == BusWidth::Four;
            strobes.append(&mut channel.held_back);
        }
        strobes.sort_by_key(|strobe| strobe.fall);
        strobes.into_iter().for_each(|strobe| self.take(strobe));
    }

    fn transfer(&mut self, transfer: Transfer) {
        let Transfer { first, last, byte, width } = transfer;
        let (c, whole) = (last.controller, width == BusWidth::Four || self.present.has(Line::Db0));
        let channel = &mut self.channels[c];
        let (what, mut remark) = (transfer.instruction().map_or("status", Instruction::name), String::new());
        if let Some(instruction) = transfer.instruction() {
            let lost = channel.working.is_some_and(|(before, since)| {
                self.worst.wait(c, before, first.fall, first.fall - since);
                let execution = &self.spec.execution;
                Nanos::from(first.fall - since)
                    < execution.get(before).value
                        * (execution.oscillator.value.0 / FASTEST_OSCILLATOR).min(1.0)
            });
            if instruction == Instruction::SetDdramAddress {
                self.worst.address(
                    c,
                    last.fall,
                    Address(byte & 0x7F),
                    channel.display.is_defined(byte & 0x7F),
                );
            }
            if lost {
                remark = " (lost: the controller was still busy)".to_owned();
            } else {
                channel.display.apply(instruction, byte, whole);
                channel.working = Some((instruction, last.fall));
                channel.lacks_low_nibble |= !whole && instruction != Instruction::FunctionSet;
            }
            if last.is_data() {
                remark.insert_str(0, &format!(" '{}'", glyph(byte)));
            }
        } else if last.is_read() {
            if byte & BUSY == 0 {
                channel.working.take().into_iter().for_each(|(before, _)| self.worst.polled(c, before));
            }
            // A poll loop can fill a capture with these.
            return;
        }
        let _ = writeln!(
            self.traffic,
            "{:.9} {} {width} 0x{byte:02X} {}{remark}",
            last.fall.seconds(),
            c.enable(),
            if byte == 0 && !last.is_data() { "nothing" } else { what }
        );
    }

    pub(super) fn has_traffic(&self, controller: Controller) -> bool {
        self.channels[controller].framer.is_some()
    }

    pub(super) fn display(&self, controller: Controller) -> &Display {
        &self.channels[controller].display
    }

    pub(super) fn notes(&self) -> Vec<String> {
        let any = |holds: fn(&Channel) -> bool| self.channels.0.iter().any(holds);
        let notes = [
            (
                any(|channel| channel.began_on_four_bits),
                "It begins after the initialisation, so the nibble phase was inferred and the earlier screen is unknown.",
            ),
            (
                any(|channel| channel.display.guessed_address),
                "Characters were written before any address was set; they are shown from address 0.",
            ),
            (
                any(|channel| channel.lacks_low_nibble),
                "The bus runs on 8 bits and DB0 to DB3 were not recorded, so the screen is wrong.",
            ),
            (
                any(|channel| !channel.display.on),
                "The display is switched off at the end; the screen is what it would show if it were on.",
            ),
        ];
        notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.to_owned()).collect()
    }
}
