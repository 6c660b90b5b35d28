//! The square wave for the contrast's charge pump, from a PWM slice (4.5). It reaches no pin until
//! `pins::start_pump`.

use lcd_rig_core::fixture::Circuit;
use rp2040_hal::pac;

use crate::clocks::SYSTEM_CLOCK;

const FREQUENCY_KHZ: u32 = 100;
const PERIOD: u16 = (SYSTEM_CLOCK.to_kHz() / FREQUENCY_KHZ) as u16;

pub fn prepare(pwm: pac::PWM, resets: &mut pac::RESETS) {
    resets.reset().modify(|_, w| w.pwm().clear_bit());
    while resets.reset_done().read().pwm().bit_is_clear() {}
    let slice = pwm.ch(usize::from(Circuit::PUMP_PIN / 2 % 8));
    // SAFETY: every 16-bit value is valid in these fields.
    unsafe {
        slice.top().write(|w| w.top().bits(PERIOD - 1));
        slice.cc().write(|w| w.a().bits(PERIOD / 2).b().bits(PERIOD / 2));
    }
    slice.csr().write(|w| w.en().set_bit());
}
