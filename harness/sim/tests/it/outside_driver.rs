//! The published `hd44780-driver` crate, which knows nothing of this project, on the model's pins.

use std::cell::RefCell;
use std::convert::Infallible;

use embedded_hal::blocking::delay::{DelayMs, DelayUs};
use embedded_hal::digital::v2::OutputPin;
use hd44780_driver::bus::DataBus;
use hd44780_driver::entry_mode::CursorMode;
use hd44780_driver::{Direction, HD44780};
use lcd_rig_sim::Group;
use rstest::rstest;

use crate::pins::Pins;

/// A microcontroller that takes 100 ns to set a pin.
struct Mcu(RefCell<(Pins, [u16; 3])>);

struct Pin<'a>(&'a Mcu, Group, u8);

impl Pin<'_> {
    fn set(&mut self, high: bool) -> Result<(), Infallible> {
        let Self(mcu, group, bit) = *self;
        let (pins, levels) = &mut *mcu.0.borrow_mut();
        let level = &mut levels[group as usize];
        *level = *level & !(1 << bit) | u16::from(high) << bit;
        pins.set(group, *level).wait_ns(100);
        Ok(())
    }
}

impl OutputPin for Pin<'_> {
    type Error = Infallible;
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl DelayUs<u16> for &Mcu {
    fn delay_us(&mut self, micros: u16) {
        self.0.borrow_mut().0.wait_us(micros.into());
    }
}

impl DelayMs<u8> for &Mcu {
    fn delay_ms(&mut self, millis: u8) {
        self.0.borrow_mut().0.wait_us(i64::from(millis) * 1000);
    }
}

fn draw(mut lcd: HD44780<impl DataBus>, delay: &mut &Mcu) -> hd44780_driver::error::Result<()> {
    lcd.write_str("rubbish", delay)?;
    lcd.clear(delay)?;
    lcd.write_str("Hello, world", delay)?;
    lcd.shift_cursor(Direction::Left, delay)?;
    lcd.write_str("D!", delay)?;
    lcd.set_cursor_pos(0x43, delay)?;
    lcd.set_cursor_mode(CursorMode::Decrement, delay)?;
    lcd.write_str("kcab", delay)
}

/// The first sixteen characters of each line.
fn screen(unit: &str, four_bits: bool) -> [String; 2] {
    let mcu = Mcu(RefCell::new((Pins::powered(unit), [0; 3])));
    let (rs, enable, delay) = (Pin(&mcu, Group::Address, 0), Pin(&mcu, Group::Enable, 0), &mut &mcu);
    let [d0, d1, d2, d3, d4, d5, d6, d7] = std::array::from_fn(|bit| Pin(&mcu, Group::Data, bit as u8));
    match four_bits {
        true => HD44780::new_4bit(rs, enable, d4, d5, d6, d7, delay).and_then(|lcd| draw(lcd, delay)),
        false => HD44780::new_8bit(rs, enable, d0, d1, d2, d3, d4, d5, d6, d7, delay)
            .and_then(|lcd| draw(lcd, delay)),
    }
    .unwrap();
    let ddram = mcu.0.borrow_mut().0.ddram();
    [0, 40].map(|start| String::from_utf8_lossy(&ddram[start..start + 16]).trim_end().to_owned())
}

#[rstest]
fn the_driver_draws_the_expected_screen(#[values(false, true)] four_bits: bool) {
    assert_eq!(screen("{}", four_bits), ["Hello, worlD!", "back"]);
}

/// The driver leaves 2.1 ms after Clear. That is 410 clocks only down to 195 kHz, and the datasheet
/// allows 190, so the model is right to lose the character.
#[rstest]
fn on_the_slowest_legal_oscillator_the_driver_is_too_quick_after_clear(
    #[values(false, true)] four_bits: bool,
) {
    assert_eq!(screen(r#"{"oscillator_khz": 190}"#, four_bits), ["ello, worlD!", "back"]);
}
