//! The image that a probe loads. Its host is at the other end of RTT.
#![no_std]
#![no_main]

use lcd_rig_core::Server;
use rig_firmware::Rig;

/// The host looks for this in the image before it loads it.
// SAFETY: no other symbol has this name.
#[unsafe(no_mangle)]
static LCD_RIG_PROTOCOL: u8 = lcd_rig_core::frame::VERSION;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut SERVER: Server = Server::new();

    core::hint::black_box(&LCD_RIG_PROTOCOL);
    Rig::start().serve(SERVER)
}
