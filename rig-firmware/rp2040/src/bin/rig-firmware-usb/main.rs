//! The image in the UF2 file. Its host is at the USB port. A probe's image has no USB, since that would
//! take a third longer to load.
#![no_std]
#![no_main]

mod flash_start;

use lcd_rig_core::Server;
use rig_firmware::Rig;

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut SERVER: Server = Server::new();

    Rig::start_on_usb().serve(SERVER)
}
