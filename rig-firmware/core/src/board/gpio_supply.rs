//! The supply of a circuit that has no load switch. A GPIO switches a transistor, or is the supply itself,
//! and the RP2040's converter reads VDD. Only this code stands between a short and those parts.

use super::{DISCHARGE_TIME, DISCHARGED, Wires};
use crate::fixture::Circuit;
use crate::protocol::{Current, Load, Miswiring, Stop};
use crate::units::{Microamps, Micros, Millivolts, Stamp};

/// A module's reset needs its supply to rise within this time (HD44780U p50). It also bounds how long a
/// short is fed.
const LONGEST_RISE: Micros = Micros::from_millis(10);
const POLL: Micros = Micros(50);
/// For the last tenth of the rise.
const SETTLE: Micros = Micros::from_millis(2);
/// VDD that stays above this with the supply off has another source.
const FED_ELSEWHERE: Millivolts = Millivolts(500);

/// How hard a [`Circuit::Direct`] drives its supply: the strength of the `power` pin's pad, and then
/// that with the further supply pins beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum SupplyDrive {
    /// The supply pins and the `fault` pin float, until the supply is switched on again.
    Released,
    Milliamps2,
    Milliamps4,
    Milliamps8,
    Milliamps12,
    AllPins,
}

/// Each strength, with the VDD that must be reached before the next. So no pad ever has more than its
/// rated current to give into the module's capacitors, and a short meets only the weakest.
const SOFT_START: [(SupplyDrive, Millivolts); 3] = [
    (SupplyDrive::Milliamps2, Millivolts(1650)),
    (SupplyDrive::Milliamps4, Millivolts(2300)),
    (SupplyDrive::Milliamps8, Millivolts(2700)),
];

/// Whether the pins, with none of them driven, look like this circuit's. One circuit's firmware can harm another.
///
/// `release_is_high` is read against the pad's pull-down. `fault_is_high` reads the `fault` pin with its
/// pad's pull-up, which would feed the module of a [`Circuit::Direct`].
pub fn check_circuit<W: Wires>(
    wires: &mut W,
    circuit: Circuit,
    release_is_high: bool,
    mut fault_is_high: impl FnMut(&mut W) -> bool,
) -> Result<(), Stop> {
    let start = wires.now();
    let miswiring = match (circuit, release_is_high) {
        (Circuit::Direct, true) => Some(Miswiring::ReleaseHigh),
        (Circuit::Direct, false) => None,
        (_, false) => Some(Miswiring::ReleaseLow),
        (Circuit::LoadSwitch, true) => (!fault_is_high(wires)).then_some(Miswiring::SenseLow),
        // VDD may still be falling from the last run.
        (Circuit::Transistor, true) => loop {
            if !fault_is_high(wires) {
                break None;
            } else if wires.now().since(start) > DISCHARGE_TIME {
                break Some(Miswiring::SenseHigh);
            }
            wires.idle(POLL);
        },
    };
    miswiring.map_or(Ok(()), |miswiring| Err(Stop::Miswired(miswiring)))
}

struct Supply<'a, W> {
    wires: &'a mut W,
    circuit: Circuit,
    /// When VDD was last seen to be down.
    last_down: Stamp,
}

impl<W: Wires> Supply<'_, W> {
    /// What the circuit gives, and where the datasheets' power-on wait starts at the earliest.
    fn nominal_and_up(&self) -> [Millivolts; 2] {
        if self.circuit == Circuit::Direct { [3300, 2600] } else { [5000, 4000] }.map(Millivolts)
    }

    /// To 10 mV, which is finer than the converter is true.
    fn read(&mut self) -> Result<Millivolts, Stop> {
        let (asked, at_pin) = (self.wires.now(), u32::from(self.wires.read_fault_pin()?.0));
        let [upper, lower] = Circuit::DIVIDER_OHMS.map(u32::from);
        let vdd = if self.circuit == Circuit::Direct { at_pin } else { at_pin * (upper + lower) / lower };
        let vdd = Millivolts(((vdd + 5) / 10 * 10) as u16);
        if vdd < self.nominal_and_up()[1] {
            self.last_down = asked;
        }
        Ok(vdd)
    }

    /// Returns the first reading that `suffices`, or the last within the time.
    fn await_vdd(&mut self, time: Micros, suffices: impl Fn(Millivolts) -> bool) -> Result<Millivolts, Stop> {
        let start = self.wires.now();
        loop {
            let vdd = self.read()?;
            if suffices(vdd) || self.wires.now().since(start) >= time {
                return Ok(vdd);
            }
            self.wires.idle(POLL);
        }
    }

    fn start_softly(&mut self) -> Result<(), Stop> {
        self.wires.drive_supply(SOFT_START[0].0)?;
        self.wires.switch_on();
        for (drive, enough) in SOFT_START {
            self.wires.drive_supply(drive)?;
            let vdd = self.await_vdd(LONGEST_RISE, |vdd| vdd >= enough)?;
            if vdd < SOFT_START[0].1 {
                let is_unloaded = self.wires.drive_supply(drive)? && vdd <= DISCHARGED;
                return Err(if is_unloaded {
                    Stop::Miswired(Miswiring::SupplyWireOpen)
                } else {
                    Stop::Overcurrent
                });
            }
        }
        self.wires.drive_supply(SupplyDrive::Milliamps12)?;
        self.await_vdd(SETTLE, |_| false)?;
        self.wires.drive_supply(SupplyDrive::AllPins).map(drop)
    }
}

/// Returns VDD, and when it was last seen to be down. After an error the caller must switch off at once.
pub(super) fn power_on(
    wires: &mut impl Wires,
    circuit: Circuit,
    load: Option<Load>,
) -> Result<(Millivolts, Stamp), Stop> {
    let mut supply = Supply { last_down: wires.now(), wires, circuit };
    let left_over = supply.await_vdd(DISCHARGE_TIME, |vdd| vdd <= DISCHARGED)?;
    if left_over > FED_ELSEWHERE {
        return Err(Stop::Miswired(Miswiring::SupplyStaysUp(left_over)));
    }
    // A reset also needs the supply to have been off for a millisecond.
    supply.await_vdd(Micros::from_millis(1), |_| false)?;
    let [nominal, up] = supply.nominal_and_up();
    if circuit == Circuit::Direct {
        supply.start_softly()?;
    } else {
        supply.wires.switch_on();
        if supply.await_vdd(LONGEST_RISE, |vdd| vdd >= up)?.0 < nominal.0 / 2 {
            return Err(Stop::Overcurrent);
        }
    }
    let vdd = supply.await_vdd(SETTLE, |_| false)?;
    let range = load.map_or(up..=Millivolts(u16::MAX), |load| load.least_supply..=load.most_supply);
    match circuit {
        _ if range.contains(&vdd) => Ok((vdd, supply.last_down)),
        _ if vdd > *range.end() => Err(Stop::SupplyHigh(vdd)),
        Circuit::Direct => Err(Stop::Miswired(Miswiring::SupplySags(vdd))),
        _ => Err(Stop::SupplyLow(vdd)),
    }
}

/// A [`Circuit::Direct`] has no meter, so it lets VDD coast on its capacitor for a moment. That shows only
/// that something draws current, and at least how much.
pub(super) fn coast(wires: &mut impl Wires) -> Result<Current, Stop> {
    /// Far more than a capacitor's own leakage takes away in the time, and too little to upset a module.
    const FALL: u16 = 100;
    const TIME: Micros = Micros::from_millis(20);
    const LEAST_MICROFARADS: u32 = 8;
    let mut supply = Supply { last_down: wires.now(), wires, circuit: Circuit::Direct };
    let (low, start) = (Millivolts(supply.read()?.0.saturating_sub(FALL)), supply.wires.now());
    supply.wires.drive_supply(SupplyDrive::Released)?;
    let has_fallen = supply.await_vdd(TIME, |vdd| vdd <= low)? <= low;
    let took = wires.now().since(start).0.max(1);
    wires.drive_supply(SupplyDrive::Milliamps12)?;
    wires.switch_on();
    wires.drive_supply(SupplyDrive::AllPins)?;
    let least = Microamps((LEAST_MICROFARADS * u32::from(FALL) * 1000 / took) as _);
    Ok(Current::AtLeast(if has_fallen { least } else { Microamps(0) }))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pad that feeds 20 uF and a resistor, worked out in steps of a microsecond.
    struct Pad {
        now: u32,
        volts: f64,
        load_ohms: f64,
        drive: SupplyDrive,
        is_on: bool,
        most_amps: f64,
    }

    impl Wires for Pad {
        fn i2c(&mut self, _: u8, _: &[u8], _: &mut [u8]) -> Result<(), Stop> {
            Err(Stop::PartSilent)
        }
        fn now(&mut self) -> Stamp {
            Stamp(self.now)
        }
        fn idle(&mut self, time: Micros) {
            let ohms = [f64::INFINITY, 200.0, 100.0, 60.0, 40.0, 10.0][self.drive as usize];
            for _ in 0..time.0 {
                let amps = if self.is_on { (3.3 - self.volts) / ohms } else { 0.0 };
                self.most_amps = self.most_amps.max(amps);
                self.volts += (amps - self.volts / self.load_ohms) / 20.0;
            }
            self.now += time.0;
        }
        fn switch_on(&mut self) {
            self.is_on = true;
        }
        fn overcurrent(&mut self) -> bool {
            self.volts < 1.0
        }
        fn read_fault_pin(&mut self) -> Result<Millivolts, Stop> {
            Ok(Millivolts((self.volts * 1e3) as u16))
        }
        fn drive_supply(&mut self, drive: SupplyDrive) -> Result<bool, Stop> {
            self.drive = drive;
            Ok(self.volts > 1.5)
        }
    }

    fn started(load_ohms: f64) -> (Result<(Millivolts, Stamp), Stop>, Pad) {
        let drive = SupplyDrive::AllPins;
        let mut pad = Pad { now: 0, volts: 0.0, load_ohms, drive, is_on: false, most_amps: 0.0 };
        (power_on(&mut pad, Circuit::Direct, None), pad)
    }

    #[test]
    fn a_module_comes_up_within_its_resets_time_and_takes_no_more_than_a_short_would() {
        let (result, pad) = started(2000.0);
        let (vdd, last_down) = result.unwrap();
        assert!(vdd > Millivolts(3250) && (2000..11_000).contains(&last_down.0), "{vdd} {last_down:?}");
        assert!(pad.drive == SupplyDrive::AllPins && pad.most_amps < 0.017, "{}", pad.most_amps);
    }

    #[test]
    fn coasting_tells_a_frugal_module_from_a_leaky_capacitor_and_leaves_vdd_up() {
        for (load_ohms, least) in [(22_000.0, 50..150), (500_000.0, 0..1)] {
            let (_, mut pad) = started(load_ohms);
            let Ok(Current::AtLeast(current)) = coast(&mut pad) else { panic!("no bound") };
            assert!(least.contains(&current.0) && pad.volts > 3.15, "{current:?} {}", pad.volts);
            assert_eq!(pad.drive, SupplyDrive::AllPins);
        }
    }

    #[test]
    fn a_short_meets_only_the_weakest_drive_and_only_briefly() {
        let (result, pad) = started(1.0);
        assert_eq!((result, pad.drive), (Err(Stop::Overcurrent), SupplyDrive::Milliamps2));
        assert!(pad.now < 12_000);
    }
}
