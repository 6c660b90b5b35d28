//! Serves the host's requests for ever.
#![no_std]
#![no_main]

mod flash_start;

use lcd_rig_core::Server;
use rig_firmware::Rig;

/// The host looks for this in the image before it loads it.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
static LCD_RIG_PROTOCOL: u8 = lcd_rig_core::frame::VERSION;

/// In the UF2 file it is true.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
static LCD_RIG_ON_USB: bool = false;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut SERVER: Server = Server::new();

    core::hint::black_box(&LCD_RIG_PROTOCOL);
    // SAFETY: it is a valid `bool`. The read is volatile because the value changes after linking.
    let is_on_usb = unsafe { (&raw const LCD_RIG_ON_USB).read_volatile() };
    let mut rig = if is_on_usb { Rig::start_on_usb() } else { Rig::start() };
    let mut buffer = [0; 64];
    loop {
        let count = rig.receive(&mut buffer);
        for &byte in &buffer[..count] {
            if let Some(reply) = SERVER.receive(byte, &mut rig) {
                rig.send(reply);
            }
        }
        if SERVER.watch(&mut rig) {
            defmt::warn!("overcurrent, or a silent host: the supply is off");
        }
    }
}
