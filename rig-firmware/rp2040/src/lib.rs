//! The rig's board, as a [`lcd_rig_core::Port`]. Section numbers are those of the RP2040 datasheet.
#![no_std]

mod adc;
mod clocks;
mod flash_id;
mod halt;
mod i2c;
mod link;
pub mod pins;
pub mod player;
mod pump;
mod rig;
mod usb;

pub use rig::Rig;
