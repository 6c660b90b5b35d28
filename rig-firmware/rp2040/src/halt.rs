//! Every way of dying goes through the safe state first.

use cortex_m_rt::{ExceptionFrame, exception};

use crate::pins;

/// The message is left out: formatting it would more than double the worst-case stack.
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    pins::make_safe();
    if let Some(place) = info.location() {
        defmt::error!("panic at {=str}:{=u32}", place.file(), place.line());
    }
    // With a debugger this halts the core and tells the host. Without one it is a hard fault.
    semihosting::process::exit(1)
}

#[defmt::panic_handler]
fn logged_panic() -> ! {
    pins::make_safe();
    semihosting::process::exit(1)
}

#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    pins::make_safe();
    defmt::error!("hard fault at {=u32:#010x}", frame.pc());
    // Without a debugger this locks the core up, and the watchdog resets the chip.
    semihosting::process::exit(2)
}
