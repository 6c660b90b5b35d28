//! What can go wrong between a computer and a Pico, and what to do about it.

use std::io;

use crate::BenchError;

const LOAD: &str = "hold its BOOTSEL button while you plug it in, and copy rig-firmware.uf2 to the RPI-RP2 drive. \
                    That file is beside lcd-rig; in the source, `cargo xtask firmware` puts it in target/release";

#[derive(Debug, thiserror::Error)]
pub(super) enum UsbError {
    #[error(
        "no Pico with lcd-rig's firmware was found: use a USB cable that carries data, {LOAD}. To try lcd-rig without hardware, use --bench sim"
    )]
    NoRig,
    #[error("the Pico at {0} has other firmware. To make a rig of it, {LOAD}")]
    OtherFirmware(String),
    #[error("several rigs are connected ({}): unplug the others, or write one's serial as `port` in a bench file", .0.join(", "))]
    SeveralRigs(Vec<String>),
    #[error(
        "no port or Pico is called {wanted:?} (rigs connected: {found}): check the USB cable, and `port` in the bench file"
    )]
    NotFound { wanted: String, found: String },
    #[error(
        "no permission to open {0}: on Linux, install 69-lcd-rig.rules in /etc/udev/rules.d and plug the Pico in again, or join the group that owns the port, such as dialout"
    )]
    Forbidden(String),
    #[error(
        "{0} is busy: wait for the other lcd-rig to end, or close the program that has it, such as a serial monitor or Thonny"
    )]
    Busy(String),
    #[error(
        "{port} cannot be opened as a serial port ({why}): check `port` in the bench file, or plug the Pico in again"
    )]
    Unusable { port: String, why: String },
    #[error("the firmware on the Pico was not built with this lcd-rig ({0}): {LOAD}")]
    Stale(String),
    #[error(
        "nothing at {0} answers as a rig: unplug the Pico and plug it in again. If that does not help, {LOAD}. An emulator may need a longer `link_timeout` in the bench file"
    )]
    NoAnswer(String),
    #[error(
        "the rig at {0} stopped answering: close any other program that reads the port, and plug the Pico in again. An emulator may need a longer `link_timeout` in the bench file"
    )]
    FellSilent(String),
    #[error(
        "{port} has gone ({why}): the USB cable was unplugged, or the Pico has restarted. Plug it in again. If this recurs at power-on, look for a short from VBUS or 3V3"
    )]
    Unplugged { port: String, why: String },
}

impl UsbError {
    pub(super) fn opening(port: &str, error: &serialport::Error) -> Self {
        let port = port.to_owned();
        match error.kind() {
            serialport::ErrorKind::Io(io::ErrorKind::PermissionDenied) => Self::Forbidden(port),
            // The crate's word for a port that another program has, on every system.
            serialport::ErrorKind::NoDevice => Self::Busy(port),
            _ => Self::Unusable { port, why: error.to_string() },
        }
    }
}

impl From<UsbError> for BenchError {
    fn from(error: UsbError) -> Self {
        Self::Reported(error.to_string())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_by_the_system_names_the_udev_rules() {
        let refusal =
            UsbError::opening("/dev/ttyACM0", &io::Error::from(io::ErrorKind::PermissionDenied).into());
        assert!(
            refusal.to_string().contains("open /dev/ttyACM0: on Linux, install 69-lcd-rig.rules"),
            "{refusal}"
        );
    }
}
