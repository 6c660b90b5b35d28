//! The board's supplies and meters, which the rig reaches over I2C or by its own pins.
//! `rig-firmware/hardware` has the circuits.
//!
//! [`Board`] holds the order of switching on. The other files each drive one part.

mod ads1015;
mod backlight;
mod gpio_supply;
mod ina226;
mod mcp4725;
mod mcp4728;
mod regulator;

use self::ads1015::Input;
pub use self::gpio_supply::{SupplyDrive, check_circuit};
use self::ina226::Ina226;
use self::mcp4728::Channel;
use self::regulator::Regulator;
use crate::fixture::{AdapterId, Circuit, Options, Revision};
use crate::protocol::{Current, Load, Observation, Op, Stop, SupplyReading};
use crate::units::{Micros, Millivolts, Stamp};

/// The AP22653 is on within 4 ms (DS41186 p5).
const TURN_ON: Micros = Micros::from_millis(5);
/// It flags an overload after at most 20 ms (p6).
const FAULT_DELAY: Micros = Micros::from_millis(25);
/// A module resets only from below this, and it is given this long to get there.
const DISCHARGED: Millivolts = Millivolts(200);
const DISCHARGE_TIME: Micros = Micros::from_millis(200);
/// 12 V, less its usual tolerance and the divider's. Above this the input's suppressor conducts.
const INPUT: core::ops::RangeInclusive<u16> = 10_500..=14_000;
/// Two readings of a supply that has stopped moving differ by no more, in millivolts.
const STEADY: i32 = 3;
/// How close to its target VDD is brought, in millivolts.
const TOLERANCE: i32 = 4;

/// What a [`Board`] needs of the processor.
pub trait Wires {
    /// One I2C transfer: a write, and then a read unless `read` is empty.
    fn i2c(&mut self, address: u8, write: &[u8], read: &mut [u8]) -> Result<(), Stop>;
    fn now(&mut self) -> Stamp;
    fn idle(&mut self, time: Micros);
    /// Takes the `power` pin high.
    fn switch_on(&mut self);
    fn overcurrent(&mut self) -> bool;

    /// The voltage at the `fault` pin, on a circuit that has no load switch.
    fn read_fault_pin(&mut self) -> Result<Millivolts, Stop> {
        Err(Stop::PartSilent)
    }

    /// Puts a square wave on [`Circuit::PUMP_PIN`], until the safe state.
    fn start_pump(&mut self) -> Result<(), Stop> {
        Err(Stop::PartSilent)
    }

    /// On a [`Circuit::Direct`], sets how hard the supply is driven. Returns whether the `power` pin is high.
    fn drive_supply(&mut self, _: SupplyDrive) -> Result<bool, Stop> {
        Err(Stop::PartSilent)
    }
}

#[derive(Debug, Default)]
pub struct Board {
    circuit: Circuit,
    revision: Revision,
    /// The parts that answered.
    pub options: Options,
    /// What the host has said of the module.
    load: Option<Load>,
    /// When the supply was last seen to be still down.
    pub switched_on: Option<Stamp>,
    /// What the last power-on read, if the host has described the module.
    pub supply: Option<SupplyReading>,
    regulator: Regulator,
    /// Whether the DAC has been left driving the contrast or the backlight.
    is_driving: bool,
}

/// Whether a part answers. Only a stuck bus is an error.
fn answers<T>(result: Result<T, Stop>) -> Result<bool, Stop> {
    match result {
        Err(Stop::PartSilent) => Ok(false),
        other => other.map(|_| true),
    }
}

impl Board {
    /// As [`Self::find`], for any circuit. Only one with a load switch has I2C parts.
    pub fn of_circuit(wires: &mut impl Wires, circuit: Circuit, declared: Options) -> Result<Self, Stop> {
        match circuit {
            Circuit::LoadSwitch => Self::find(wires, declared),
            _ => Ok(Self { circuit, ..Self::default() }),
        }
    }

    /// Finds out which board this is. `declared` are the optional parts that board 1 is said to have.
    pub fn find(wires: &mut impl Wires, declared: Options) -> Result<Self, Stop> {
        if answers(ads1015::read(wires, Input::Adapter))? || answers(Ina226::BACKLIGHT.check(wires))? {
            ads1015::read(wires, Input::Adapter)?;
            [Ina226::SUPPLY, Ina226::BACKLIGHT].iter().try_for_each(|meter| meter.check(wires))?;
            mcp4728::switch_off(wires)?;
            return Ok(Self { revision: Revision::Two, options: Options::ALL, ..Self::default() });
        }
        let options = Options {
            current_sense: declared.current_sense && answers(Ina226::SUPPLY_OF_BOARD_1.check(wires))?,
            adjustable_supply: declared.adjustable_supply && answers(mcp4725::set(wires, 5000))?,
        };
        Ok(Self { options, ..Self::default() })
    }

    fn meter(&self) -> Ina226 {
        if self.revision == Revision::Two { Ina226::SUPPLY } else { Ina226::SUPPLY_OF_BOARD_1 }
    }

    /// On board 2, VDD never exceeds `target` by more than [`Revision::SUPPLY_ERROR`].
    pub fn power_on(&mut self, wires: &mut impl Wires, target: Millivolts) -> Result<(), Stop> {
        self.supply = None;
        if self.circuit != Circuit::LoadSwitch {
            let (vdd, last_down) = gpio_supply::power_on(wires, self.circuit, self.load)?;
            self.switched_on = Some(last_down);
            self.supply = self.load.map(|_| SupplyReading { target, lowest: vdd, highest: vdd });
            return Ok(());
        }
        if self.revision == Revision::Two {
            check_input(wires)?;
            self.check_adapter(wires)?;
            mcp4728::set(wires, &[(Channel::Contrast, 0), (Channel::Backlight, backlight::OFF)])?;
        }
        if self.options.current_sense {
            self.await_discharge(wires)?;
        }
        // This also leaves the supply off for the millisecond that a reset needs.
        if self.options.adjustable_supply {
            self.regulator.approach(wires, self.revision, target)?;
        }
        self.switched_on = Some(wires.now());
        wires.switch_on();
        if !self.options.current_sense {
            wires.idle(TURN_ON);
            return Ok(());
        }
        let result = self.bring_up(wires, target);
        // A short also keeps the voltage down. And the flag that a large capacitor raises is as slow to fall.
        if matches!(result, Err(Stop::SupplyOutOfReach | Stop::SupplyLow(_) | Stop::SwitchOpen(_)))
            || wires.overcurrent()
        {
            wires.idle(FAULT_DELAY);
        }
        if wires.overcurrent() { Err(Stop::Overcurrent) } else { result }
    }

    /// A module whose capacitors outlast this is tested all the same, and may be found not to have reset.
    fn await_discharge(&self, wires: &mut impl Wires) -> Result<(), Stop> {
        let start = wires.now();
        while self.meter().voltage(wires)? > DISCHARGED && wires.now().since(start) < DISCHARGE_TIME {}
        Ok(())
    }

    fn check_adapter(&self, wires: &mut impl Wires) -> Result<(), Stop> {
        let Some(needed) = self.load.and_then(|load| load.adapter) else { return Ok(()) };
        let found = AdapterId::reading_as(ads1015::read(wires, Input::Adapter)?);
        if found == needed { Ok(()) } else { Err(Stop::WrongAdapter { needed, found }) }
    }

    /// With the switch just closed.
    fn bring_up(&mut self, wires: &mut impl Wires, target: Millivolts) -> Result<(), Stop> {
        let mut reading = self.await_rise(wires, target)?;
        if reading.bus.0 < target.0 / 2 && matches!(reading.current, Current::Reading(_)) {
            return Err(Stop::SwitchOpen(reading.bus));
        }
        let most_drop = if self.revision == Revision::Two { 15 } else { i32::MAX };
        for round in 0.. {
            // A module that draws so much is faulty, and chasing its drop would overdrive it once it let go.
            if matches!(reading.current, Current::AtLeast(_)) {
                break;
            }
            let error = i32::from(target.0) - i32::from(reading.bus.0) - (reading.drop_mv - most_drop).max(0);
            if !self.options.adjustable_supply || error.abs() <= TOLERANCE {
                break;
            }
            if round == regulator::ROUNDS || error.abs() > regulator::LARGEST_ERROR {
                return Err(Stop::SupplyOutOfReach);
            }
            self.regulator.raise(wires, self.revision, error)?;
            reading = self.meter().quickly(wires)?;
        }
        let (vdd, Some(load)) = (reading.bus, self.load) else { return Ok(()) };
        if !self.options.adjustable_supply
            && vdd < load.least_supply
            && matches!(reading.current, Current::Reading(_))
        {
            return Err(Stop::SupplyLow(vdd));
        }
        if !self.options.adjustable_supply && vdd > load.most_supply {
            return Err(Stop::SupplyHigh(vdd));
        }
        self.supply = Some(SupplyReading { target, lowest: vdd, highest: vdd });
        if self.revision == Revision::Two {
            self.is_driving = true;
            mcp4728::set(wires, &[(Channel::Contrast, contrast_code(load.drive_at(target)))])?;
        }
        Ok(())
    }

    /// Waits for two equal readings of a supply that is up, or that has had all the time that it can need.
    fn await_rise(&mut self, wires: &mut impl Wires, target: Millivolts) -> Result<ina226::Reading, Stop> {
        // The datasheets count the power-on wait from 4.5 V of 5.
        let (up, closed, mut before) = (i32::from(target.0) * 9 / 10, wires.now(), None::<i32>);
        loop {
            let (asked, vdd) = (wires.now(), i32::from(self.meter().voltage(wires)?.0));
            let (waited, is_steady) =
                (asked.since(closed), before.is_some_and(|before| (vdd - before).abs() <= STEADY));
            if vdd < up && !(is_steady && vdd > up / 2) && waited < TURN_ON {
                self.switched_on = Some(asked);
            }
            // A faulty module's supply may never be steady.
            if is_steady && (vdd >= up || waited >= TURN_ON) || waited >= FAULT_DELAY {
                return self.meter().quickly(wires);
            }
            before = Some(vdd);
        }
    }

    /// To be called with the switch open. Should this fail, the next power-on says so.
    pub fn rest(&mut self, wires: &mut impl Wires) {
        if core::mem::take(&mut self.is_driving) {
            let _ = mcp4728::set(wires, &[(Channel::Contrast, 0), (Channel::Backlight, backlight::OFF)]);
        }
    }

    pub fn current(&self, wires: &mut impl Wires) -> Result<Current, Stop> {
        if self.circuit == Circuit::Direct { gpio_supply::coast(wires) } else { self.meter().current(wires) }
    }

    /// See [`Port::ask_board`](crate::Port::ask_board).
    pub fn answer(&mut self, wires: &mut impl Wires, op: &Op) -> Result<Option<Observation>, Stop> {
        Ok(Some(match (op, self.revision) {
            (Op::AskRevision, revision) => Observation::Revision(revision),
            (Op::Load(load), _) => {
                self.load = *load;
                return Ok(None);
            }
            (Op::PumpContrast, _) if self.circuit == Circuit::Direct => {
                return wires.start_pump().map(|()| None);
            }
            (Op::MeasureContrast, Revision::Two) => {
                let (vdd, sum) = (self.meter().voltage(wires)?, ads1015::read(wires, Input::VoPlusSupply)?);
                Observation::Contrast(Millivolts(vdd.0.saturating_mul(2).saturating_sub(sum.0)))
            }
            (Op::Light(backlight), Revision::Two) => {
                self.is_driving = true;
                let reading = backlight::raise(wires, backlight)?;
                // A weak 12 V supply shows under this load.
                check_input(wires)?;
                Observation::Backlight(reading)
            }
            _ => return Err(Stop::PartSilent),
        }))
    }
}

fn check_input(wires: &mut impl Wires) -> Result<(), Stop> {
    let input = ads1015::read(wires, Input::Jack)?;
    if INPUT.contains(&input.0) { Ok(()) } else { Err(Stop::Input(input)) }
}

/// U14 holds VO below the supply by 4.7 times the DAC's output.
fn contrast_code(drive: Millivolts) -> u16 {
    mcp4728::code(i32::from(drive.0) * 10 / 47)
}
