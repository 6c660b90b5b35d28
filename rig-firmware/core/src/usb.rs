//! How a host knows the rig among its serial ports.

/// Raspberry Pi's numbers for any RP2040 that is a plain CDC serial port.
pub const VENDOR_ID: u16 = 0x2E8A;
pub const PRODUCT_ID: u16 = 0x000A;
/// The serial number starts so. It is the one text that every system reports as the device gives it.
pub const SERIAL_PREFIX: &str = "LCDRIG";
