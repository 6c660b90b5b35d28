//! The voltage at GP28, by the RP2040's own converter (4.9).

use lcd_rig_core::protocol::Stop;
use lcd_rig_core::units::{Micros, Millivolts};
use rp2040_hal::pac;

use crate::clocks::now;

/// GP28's input.
const CHANNEL: u8 = 2;
/// The Pico's 3.3 V, less what the converter draws through its filter (Pico datasheet, 4.3).
const REFERENCE_MV: u32 = 3270;
/// The converter has under nine good bits, so several conversions are averaged. Each takes 2 us.
const CONVERSIONS: u32 = 8;
const DEADLINE: Micros = Micros::from_millis(1);

pub struct Adc(pac::ADC);

impl Adc {
    /// Its clock must be running.
    pub fn start(adc: pac::ADC, resets: &mut pac::RESETS) -> Self {
        resets.reset().modify(|_, w| w.adc().clear_bit());
        while resets.reset_done().read().adc().bit_is_clear() {}
        // SAFETY: the channel is one of the five.
        adc.cs().write(|w| unsafe { w.en().set_bit().ainsel().bits(CHANNEL) });
        Self(adc)
    }

    fn await_ready(&self) -> Result<(), Stop> {
        let start = now();
        while self.0.cs().read().ready().bit_is_clear() {
            if now().since(start) > DEADLINE {
                return Err(Stop::PartSilent);
            }
        }
        Ok(())
    }

    pub fn read(&mut self) -> Result<Millivolts, Stop> {
        let mut sum = 0;
        self.await_ready()?;
        for _ in 0..CONVERSIONS {
            self.0.cs().modify(|_, w| w.start_once().set_bit());
            self.await_ready()?;
            sum += u32::from(self.0.result().read().result().bits());
        }
        Ok(Millivolts((sum * REFERENCE_MV / (CONVERSIONS << 12)) as u16))
    }
}
