//! Bytes on the bus: writes and reads, in either width.

use super::Run;
use crate::burst::{Burst, CycleTiming, Shape, Strobe, Surround, Transfer};
use crate::bus::{BUSY, BusWidth, Controller, Controllers, Lines, Register};
use crate::port::Port;
use crate::protocol::{Access, BusyTime, Config, Observation, Pace, Stop};
use crate::units::Micros;

/// Precharged to ones, so that a strobe that the controller misses reads as busy, never as ready.
pub(super) const STATUS: Strobe =
    Strobe { register: Register::Instruction, transfer: Transfer::Read { precharge: 0xFF } };
const DATA: Strobe = Strobe { register: Register::Data, ..STATUS };

/// Which timing a burst has.
#[derive(Clone, Copy)]
pub(super) enum Style {
    Safe,
    Stressed(Surround),
}

impl From<Pace> for Style {
    fn from(pace: Pace) -> Self {
        match pace {
            Pace::Polled | Pace::Blind => Self::Safe,
            Pace::Stressed => Self::Stressed(Surround::Complement),
        }
    }
}

impl From<Access> for Strobe {
    fn from(access: Access) -> Self {
        match access {
            Access::Write(register, byte) => Self { register, transfer: Transfer::Write(byte) },
            Access::ReadData => DATA,
        }
    }
}

/// The strobes that carry one byte. On four bits, DB0-3 are left high, as unconnected pins would be.
fn split(strobe: Strobe, width: BusWidth, low_first: bool) -> ([Strobe; 2], usize) {
    if width == BusWidth::Eight {
        return ([strobe; 2], 1);
    }
    let half = |shift: u8| {
        let transfer = match strobe.transfer {
            Transfer::Write(byte) => Transfer::Write(byte << shift | 0x0F),
            Transfer::Read { precharge } => Transfer::Read { precharge: precharge << shift | 0x0F },
        };
        Strobe { transfer, ..strobe }
    };
    (if low_first { [half(4), half(0)] } else { [half(0), half(4)] }, 2)
}

fn join([first, second]: [u8; 2], width: BusWidth, low_first: bool) -> u8 {
    match (width, low_first) {
        (BusWidth::Eight, _) => first,
        (BusWidth::Four, false) => first & 0xF0 | second >> 4,
        (BusWidth::Four, true) => second & 0xF0 | first >> 4,
    }
}

fn steady(safe: &CycleTiming) -> Shape<'_> {
    Shape { timing: safe, safe, surround: Surround::Steady }
}

impl<P: Port> Run<'_, P> {
    pub(super) fn config(&self) -> Result<&Config, Stop> {
        self.state.config.as_ref().ok_or(Stop::Unconfigured)
    }

    pub(super) fn prepare_polls(&mut self) -> Result<(), Stop> {
        let safe = self.config()?.safe;
        let (strobes, count) = split(STATUS, self.state.width, false);
        Controller::ALL.into_iter().try_for_each(|controller| {
            self.state.lanes[controller].poll.strobes(controller, &strobes[..count], steady(&safe))
        })
    }

    pub(super) fn write_all(&mut self, register: Register, byte: u8, pace: Pace) -> Result<(), Stop> {
        let access = Access::Write(register, byte);
        let mut shaped = None;
        self.each(|run, c| {
            // Shaped first, while the controller is still busy.
            run.shape_byte(c, access.into(), false, pace, &mut shaped)?;
            if pace == Pace::Blind || run.ready_for(c, false)? {
                run.play()?;
                run.set_working(c, Some(access));
            }
            Ok(())
        })
    }

    pub(super) fn write_after(&mut self, register: Register, byte: u8, spacing: Micros) -> Result<(), Stop> {
        let access = Access::Write(register, byte);
        self.each(|run, c| {
            run.shape_byte(c, access.into(), false, Pace::Blind, &mut None)?;
            let passed =
                run.state.lanes[c].working_since.map_or(spacing, |since| run.port.now().since(since));
            run.wait(Micros(spacing.0.saturating_sub(passed.0)))?;
            run.play()?;
            run.set_working(c, Some(access));
            Ok(())
        })
    }

    pub(super) fn expect_all(&mut self, register: Register, expected: u8, pace: Pace) -> Result<(), Stop> {
        self.read_all(register, !expected, pace, |run, c, read| {
            run.compare(c, expected, read);
            Ok(())
        })
    }

    pub(super) fn ping(&mut self, c: Controller) -> Result<(), Stop> {
        self.need_power()?;
        let status = self.read_status(c)?;
        self.end.operations += 1;
        self.compare(c, 0, u8::from(status == 0xFF || status == 0));
        Ok(())
    }

    /// Reads a register of each active controller, and hands the bytes to `take`.
    pub(super) fn read_all(
        &mut self,
        register: Register,
        precharge: u8,
        pace: Pace,
        mut take: impl FnMut(&mut Self, Controller, u8) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let status = register == Register::Instruction;
        let (strobe, mut shaped) = (Strobe { register, transfer: Transfer::Read { precharge } }, None);
        let low_first = if status { self.config()?.low_nibble_first } else { Controllers::NONE };
        if pace == Pace::Polled {
            // While the controllers are still busy.
            self.shape_byte(Controller::One, strobe, low_first.has(Controller::One), pace, &mut shaped)?;
        }
        if pace != Pace::Blind {
            // Both first, so that their pauses overlap.
            self.each(|run, c| run.ready(c).map(drop))?;
        }
        self.each(|run, c| {
            let low_first = low_first.has(c);
            run.shape_byte(c, strobe, low_first, pace, &mut shaped)?;
            if pace != Pace::Blind && !run.ready_for(c, true)? {
                return Ok(());
            }
            let byte = join(run.play()?, run.state.width, low_first);
            if !status {
                run.set_working(c, Some(Access::ReadData));
            }
            take(run, c, byte)
        })
    }

    pub(super) fn nibble(&mut self, c: Controller, nibble: u8) -> Result<(), Stop> {
        // Low DB0-3 make a lone nibble the datasheet's plain function set.
        self.shape(c, &[Access::Write(Register::Instruction, nibble << 4).into()], Style::Safe)?;
        self.play()?;
        self.set_working(c, None);
        Ok(())
    }

    pub(super) fn time(&mut self, c: Controller, access: Access) -> Result<(), Stop> {
        self.shape(c, &[access.into(), STATUS], Style::Safe)?;
        if !self.ready_for(c, access == Access::ReadData)? {
            return Ok(());
        }
        let before = self.port.now();
        let status = self.play_pair(access)?;
        let after = self.set_working(c, Some(access));
        let mut last_busy = after;
        let busy = status & BUSY != 0;
        let cleared = !busy || self.poll(c, &mut last_busy)?;
        // A stamp is the time rounded down, so each difference can be a microsecond out.
        let time = BusyTime {
            at_least: busy.then(|| Micros(last_busy.since(after).0.saturating_sub(1))),
            at_most: cleared.then(|| Micros(self.port.now().since(before).0 + 1)),
        };
        self.replies.push(&Observation::Busy(c, time))
    }

    pub(super) fn timed_status_read(&mut self, c: Controller, access: Access) -> Result<(), Stop> {
        self.shape(c, &[access.into(), STATUS], Style::Stressed(Surround::Steady))?;
        if self.ready(c)? {
            self.dither(access)?;
            let before = self.port.now();
            let status = self.play_pair(access)?;
            let after = self.set_working(c, None);
            // In a trial too, since only the status read is marginal.
            self.state.lanes[c].working_on = Some(access);
            if status & BUSY != 0 {
                self.count_module_time(before, after);
            }
            self.compare(c, 0, status & BUSY);
        }
        Ok(())
    }

    pub(super) fn pair(&mut self, c: Controller, first: Access, second: Access) -> Result<(), Stop> {
        self.shape(c, &[first.into(), second.into()], Style::Stressed(Surround::Steady))?;
        if self.ready(c)? {
            self.dither(first)?;
            let [read, _] = self.play()?;
            self.set_working(c, None);
            if first != Access::ReadData && second == Access::ReadData {
                self.replies.push(&Observation::Byte(c, read))?;
            }
        }
        Ok(())
    }

    pub(super) fn read_twice(&mut self, c: Controller) -> Result<(), Stop> {
        self.shape(c, &[STATUS, DATA], Style::Stressed(Surround::Steady))?;
        if self.ready_for(c, true)? {
            self.play()?;
            self.set_working(c, None);
        }
        Ok(())
    }

    pub(super) fn hold(&mut self, lines: Lines, released: bool) -> Result<(), Stop> {
        self.state.burst.levels(lines, released)?;
        self.play()?;
        for c in (lines & Lines::ENABLES).iter().filter_map(|line| line.enables()) {
            self.set_working(c, None);
        }
        Ok(())
    }

    pub(super) fn echo(&mut self, c: Controller, byte: u8) -> Result<(), Stop> {
        self.state.burst.echo(byte, self.state.lanes[c].stress.sample)?;
        let [read, _] = self.play()?;
        self.compare(c, byte, read);
        Ok(())
    }

    pub(super) fn read_status(&mut self, c: Controller) -> Result<u8, Stop> {
        let low_first = self.config()?.low_nibble_first.has(c);
        Ok(join(self.port.play(&self.state.lanes[c].poll)?, self.state.width, low_first))
    }

    pub(super) fn shape(&mut self, c: Controller, strobes: &[Strobe], style: Style) -> Result<(), Stop> {
        let state = &mut *self.state;
        let safe = &state.config.as_ref().ok_or(Stop::Unconfigured)?.safe;
        let shape = match style {
            Style::Safe => steady(safe),
            Style::Stressed(Surround::Complement) if state.width == BusWidth::Four => {
                Shape { timing: &state.lanes[c].stress, safe, surround: Surround::NibbleComplement }
            }
            Style::Stressed(surround) => Shape { timing: &state.lanes[c].stress, safe, surround },
        };
        Burst::strobes(&mut state.burst, c, strobes, shape)
    }

    /// Shaping takes microseconds, so at safe timings one shape serves both controllers. `shaped` is
    /// the order of the nibbles in the burst, once it holds this byte.
    fn shape_byte(
        &mut self,
        c: Controller,
        strobe: Strobe,
        low_first: bool,
        pace: Pace,
        shaped: &mut Option<bool>,
    ) -> Result<(), Stop> {
        if pace != Pace::Stressed && shaped.replace(low_first) == Some(low_first) {
            self.state.burst.redirect(c);
            return Ok(());
        }
        let (strobes, count) = split(strobe, self.state.width, low_first);
        self.shape(c, &strobes[..count], pace.into())
    }

    fn play(&mut self) -> Result<[u8; 2], Stop> {
        self.need_power()?;
        self.end.operations += 1;
        self.port.play(&self.state.burst)
    }

    /// Plays an access and the status read behind it, and returns the status.
    pub(super) fn play_pair(&mut self, access: Access) -> Result<u8, Stop> {
        Ok(self.play()?[usize::from(access == Access::ReadData)])
    }
}
