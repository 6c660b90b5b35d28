//! The flash chip's unique number, which tells one Pico from another. The RP2040 has none of its own.

use rp2040_hal::pac;

/// Winbond's Read Unique ID: the command, four bytes of nothing, and then the number.
const COMMAND: u8 = 0x4B;
const BYTES: usize = 13;
/// Far more than the 48 clocks that a byte takes.
const MOST_POLLS: u32 = 10_000;

/// Flash cannot be read afterwards, so all code must be in RAM. The boot has set its pads up (4.10).
pub fn read(ssi: pac::XIP_SSI, pins: pac::IO_QSPI) -> u64 {
    ssi.ssienr().write(|w| w.ssi_en().clear_bit());
    // SAFETY: an even divider, and plain SPI frames of 8 bits, are valid settings.
    unsafe {
        ssi.baudr().write(|w| w.sckdv().bits(6));
        ssi.ctrlr0().write(|w| w.dfs_32().bits(7).tmod().tx_and_rx().spi_frf().std());
    }
    ssi.ser().write(|w| w.ser().set_bit());
    ssi.ssienr().write(|w| w.ssi_en().set_bit());

    // Left to itself, the SSI would end the command whenever its FIFO ran dry.
    let select = pins.gpio_qspiss().gpio_ctrl();
    select.modify(|_, w| w.outover().low());
    let mut number = 0;
    for index in 0..BYTES {
        // SAFETY: any byte may be sent.
        ssi.dr0().write(|w| unsafe { w.bits(if index == 0 { COMMAND.into() } else { 0 }) });
        let _ = (0..MOST_POLLS).find(|_| ssi.sr().read().rfne().bit_is_set());
        number = number << 8 | u64::from(ssi.dr0().read().bits() as u8);
    }
    select.modify(|_, w| w.outover().high());
    number
}
