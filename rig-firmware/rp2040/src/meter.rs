//! The optional parts on I2C1: an INA226 that measures the module's supply, and an MCP4725 that sets it.

use embedded_hal::i2c::I2c;
use lcd_rig_core::fixture::Options;
use lcd_rig_core::protocol::{Current, Stop};
use lcd_rig_core::units::{Microamps, Micros, Millivolts};

use crate::clocks::idle;

const INA226: u8 = 0x40;
const CONFIGURATION: u8 = 0x00;
const SHUNT_VOLTAGE: u8 = 0x01;
const BUS_VOLTAGE: u8 = 0x02;
const MASK_ENABLE: u8 = 0x06;
const MANUFACTURER: u8 = 0xFE;
const TEXAS_INSTRUMENTS: u16 = 0x5449;
const CONVERSION_READY: u16 = 1 << 3;
/// One triggered reading of the shunt, as the mean of four conversions of 1.1 ms.
const SHUNT_ONCE: (u16, Micros) = (0x4321, Micros(4400));
/// One triggered reading of shunt and bus, 332 us each.
const BOTH_QUICKLY: (u16, Micros) = (0x4093, Micros(664));
/// A count is 2.5 uV, over 10 ohms.
const COUNTS_PER_MICROAMP: u32 = 4;

const MCP4725: u8 = 0x60;
/// The regulator's output at code 0, and how far it falls over the DAC's 4096 codes.
const TOP_MV: i32 = 5737;
const SPAN_MV: i32 = 1500;
/// The first setting lies this far below the target, which is more than the regulator's tolerance.
const APPROACH_MV: i32 = 200;
const TOLERANCE_MV: i32 = 4;
const SETTLING: Micros = Micros(1000);

pub struct Meter<B>(pub B);

impl<B: I2c> Meter<B> {
    /// Those of the declared parts that answer.
    pub fn probe(&mut self, declared: Options) -> Options {
        Options {
            current_sense: declared.current_sense && self.read(MANUFACTURER) == Ok(TEXAS_INSTRUMENTS),
            adjustable_supply: declared.adjustable_supply && self.set_regulator(5000).is_ok(),
        }
    }

    pub fn current(&mut self) -> Result<Current, Stop> {
        self.convert(SHUNT_ONCE)?;
        self.shunt()
    }

    /// To be called with the supply off: the module must never see more than its target.
    pub fn approach(&mut self, target: Millivolts) -> Result<(), Stop> {
        self.set_regulator(i32::from(target.0) - APPROACH_MV)?;
        idle(SETTLING);
        Ok(())
    }

    /// Makes up for the regulator's tolerance and the drop across the shunt.
    pub fn trim(&mut self, target: Millivolts) -> Result<(), Stop> {
        let mut setting = i32::from(target.0) - APPROACH_MV;
        for _ in 0..6 {
            self.convert(BOTH_QUICKLY)?;
            // A module that draws so much is faulty, and chasing its drop would overdrive it once it let go.
            if matches!(self.shunt()?, Current::AtLeast(_)) {
                return Ok(());
            }
            let error = i32::from(target.0) - i32::from(self.read(BUS_VOLTAGE)?) * 5 / 4;
            if error.abs() <= TOLERANCE_MV {
                return Ok(());
            }
            if error.abs() > 3 * APPROACH_MV {
                break;
            }
            setting += error;
            self.set_regulator(setting)?;
            idle(SETTLING);
        }
        Err(Stop::SupplyOutOfReach)
    }

    fn set_regulator(&mut self, millivolts: i32) -> Result<(), Stop> {
        let code = ((TOP_MV - millivolts) * 4096 / SPAN_MV).clamp(0, 4095) as u16;
        // The HAL overlooks a missing acknowledgement on a short write, and notices it on a read.
        self.0.write_read(MCP4725, &code.to_be_bytes(), &mut [0]).map_err(|_| Stop::PartSilent)
    }

    fn shunt(&mut self) -> Result<Current, Stop> {
        let counts = self.read(SHUNT_VOLTAGE)? as i16;
        let current = Microamps(counts.max(0) as u32 / COUNTS_PER_MICROAMP);
        Ok(if counts == i16::MAX { Current::AtLeast(current) } else { Current::Reading(current) })
    }

    fn convert(&mut self, (configuration, takes): (u16, Micros)) -> Result<(), Stop> {
        let [high, low] = configuration.to_be_bytes();
        self.0.write(INA226, &[CONFIGURATION, high, low]).map_err(|_| Stop::PartSilent)?;
        idle(takes);
        // The part's clock may be 10 % slow. Each of these reads takes over 100 us.
        for _ in 0..20 {
            if self.read(MASK_ENABLE)? & CONVERSION_READY != 0 {
                return Ok(());
            }
        }
        Err(Stop::PartSilent)
    }

    fn read(&mut self, register: u8) -> Result<u16, Stop> {
        let mut bytes = [0; 2];
        self.0.write_read(INA226, &[register], &mut bytes).map_err(|_| Stop::PartSilent)?;
        Ok(u16::from_be_bytes(bytes))
    }
}
