//! From changes of level to strobes, each with the times around it.

use lcd_rig_core::bus::PerController;
use lcd_rig_specs::{BusWidth, Controller, Line, Lines};

use super::capture::Picos;

/// Longer than any hold time that matters, so a strobe need not wait for its lines to change.
const LONG_AFTER: Picos = Picos(10_000_000);
/// The data lines in use on 8 bits, and on 4.
const DATA_LINES: [Lines; 2] = [Lines::DATA, Lines::from_data(0xF0)];

/// One value for each bus width, since a 4-bit bus may use DB0-3 for something else.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ByWidth([Option<Picos>; 2]);

impl ByWidth {
    pub(super) fn on(self, width: BusWidth) -> Option<Picos> {
        self.0[width as usize]
    }

    fn since(self, time: Picos) -> Self {
        Self(self.0.map(|change| Some(time - change?)))
    }

    /// Those whose lines are among `changed`.
    fn touched(&mut self, changed: Lines) -> impl Iterator<Item = &mut Option<Picos>> {
        self.0
            .iter_mut()
            .zip(DATA_LINES)
            .filter(move |(_, lines)| !(*lines & changed).is_empty())
            .map(|(time, _)| time)
    }
}

/// A time is `None` if the capture shows no edge to measure it to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strobe {
    pub(super) controller: Controller,
    pub(super) rise: Picos,
    pub(super) fall: Picos,
    /// Just before the fall.
    pub(super) levels: Lines,
    pub(super) cycle: Option<Picos>,
    pub(super) address_setup: Option<Picos>,
    pub(super) address_hold: Option<Picos>,
    pub(super) data_setup: ByWidth,
    pub(super) data_hold: ByWidth,
}

impl Strobe {
    pub(super) fn is_read(&self) -> bool {
        self.levels.has(Line::Rw)
    }

    pub(super) fn is_data(&self) -> bool {
        self.levels.has(Line::Rs)
    }
}

#[derive(Debug, Default)]
struct Enable {
    last_rise: Option<Picos>,
    /// The rise, with the cycle and the address set-up before it.
    high: Option<(Picos, Option<Picos>, Option<Picos>)>,
    /// A strobe whose hold times may be still to come.
    holding: Option<Strobe>,
}

#[derive(Debug, Default)]
pub(super) struct Strober {
    levels: Option<Lines>,
    address_changed: Option<Picos>,
    data_changed: ByWidth,
    enables: PerController<Enable>,
}

impl Strober {
    /// An enable that is high when the capture begins has no rise, and makes no strobe.
    pub(super) fn change(&mut self, now: Picos, levels: Lines, emit: &mut impl FnMut(Strobe)) {
        let Some(before) = self.levels.replace(levels) else { return };
        let changed = before ^ levels;
        let address_changes = !(changed & Lines::ADDRESS).is_empty();
        for controller in Controller::ALL {
            let (enable, edge) = (&mut self.enables[controller], changed.has(controller.enable()));
            if let Some((rise, cycle, mut address_setup)) = enable.high.take_if(|_| edge) {
                // A change under the pulse is a late set-up or an early release, whichever edge it is nearer.
                let under = self.address_changed.filter(|change| *change > rise);
                let early = under.filter(|change| now - *change < *change - rise);
                address_setup =
                    under.filter(|_| early.is_none()).map(|change| rise - change).or(address_setup);
                let (address_hold, data_setup) =
                    (early.map(|change| change - now), self.data_changed.since(now));
                let data_hold = ByWidth::default();
                enable.holding = Some(Strobe {
                    controller,
                    rise,
                    fall: now,
                    levels: before,
                    cycle,
                    address_setup,
                    address_hold,
                    data_setup,
                    data_hold,
                });
            }
            if let Some(strobe) = &mut enable.holding {
                let held = now - strobe.fall;
                strobe.address_hold = strobe.address_hold.or(address_changes.then_some(held));
                strobe.data_hold.touched(changed).for_each(|hold| *hold = hold.or(Some(held)));
            }
            let rises = edge && levels.has(controller.enable());
            if rises {
                let address_setup = if address_changes {
                    Some(Picos(0))
                } else {
                    self.address_changed.map(|change| now - change)
                };
                enable.high =
                    Some((now, enable.last_rise.replace(now).map(|last| now - last), address_setup));
            }
            let another_starts = !(changed & levels & Lines::ENABLES).is_empty();
            enable
                .holding
                .take_if(|strobe| rises || (another_starts && now - strobe.fall > LONG_AFTER))
                .into_iter()
                .for_each(&mut *emit);
        }
        self.address_changed = address_changes.then_some(now).or(self.address_changed);
        self.data_changed.touched(changed).for_each(|time| *time = Some(now));
    }

    pub(super) fn finish(self, emit: &mut impl FnMut(Strobe)) {
        self.enables.0.into_iter().filter_map(|enable| enable.holding).for_each(emit);
    }
}
