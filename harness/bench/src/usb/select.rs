//! Chooses a serial port. One that does not say it is a rig is opened only if the bench file names it.

use std::fmt;
use std::path::Path;

use lcd_rig_core::usb::{PRODUCT_ID, SERIAL_PREFIX, VENDOR_ID};
use serialport::{SerialPortInfo, SerialPortType};

use super::error::UsbError;

/// The serial port of a Debug Probe, or of a Pico that serves as one.
const PROBE_ID: u16 = 0x000C;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Port {
    pub name: String,
    /// `None` unless it says that it is a rig.
    serial: Option<String>,
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.serial {
            Some(serial) => write!(f, "{serial} at {}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

fn as_pico(SerialPortInfo { port_name: name, port_type }: SerialPortInfo) -> Option<Port> {
    let SerialPortType::UsbPort(usb) = port_type else { return None };
    let serial = usb.serial_number.map(|serial| serial.to_uppercase());
    let serial = serial.filter(|serial| usb.pid == PRODUCT_ID && serial.starts_with(SERIAL_PREFIX));
    // macOS lists each port twice, and opening its /dev/tty name waits for a carrier.
    (usb.vid == VENDOR_ID && usb.pid != PROBE_ID && !name.starts_with("/dev/tty."))
        .then_some(Port { name, serial })
}

pub(super) fn picos() -> Vec<Port> {
    // The crate panics without this folder, which a container may lack.
    if cfg!(target_os = "linux") && !Path::new("/sys/class/tty").is_dir() {
        return Vec::new();
    }
    serialport::available_ports().unwrap_or_default().into_iter().filter_map(as_pico).collect()
}

/// `wanted` is a port's name, or a rig's serial with or without its prefix.
pub(super) fn choose(picos: &[Port], wanted: Option<&str>) -> Result<Port, UsbError> {
    let wanted = wanted.map(str::trim);
    let is_wanted = |port: &&Port| {
        let serial = port.serial.as_deref().unwrap_or_default();
        let names = [&port.name, serial, serial.trim_start_matches(SERIAL_PREFIX)];
        wanted.is_none_or(|wanted| names.iter().any(|name| name.eq_ignore_ascii_case(wanted)))
    };
    let rigs = || picos.iter().filter(|port| port.serial.is_some());
    let is_a_port =
        |name: &str| Path::new(name).exists() || cfg!(windows) && name.to_uppercase().contains("COM");
    match (&rigs().filter(is_wanted).collect::<Vec<_>>()[..], wanted, picos.iter().find(is_wanted)) {
        ([only], ..) => Ok((*only).clone()),
        (several @ [_, ..], ..) => {
            Err(UsbError::SeveralRigs(several.iter().map(|rig| rig.to_string()).collect()))
        }
        (_, _, Some(pico)) => Err(UsbError::OtherFirmware(pico.name.clone())),
        (_, None, None) => Err(UsbError::NoRig),
        (_, Some(name), None) if is_a_port(name) => Ok(Port { name: name.to_owned(), serial: None }),
        (_, Some(wanted), None) => {
            let found = rigs().map(Port::to_string).reduce(|a, b| format!("{a}, {b}"));
            Err(UsbError::NotFound { wanted: wanted.to_owned(), found: found.unwrap_or("none".to_owned()) })
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;
    use serialport::UsbPortInfo;

    use super::*;

    const RIG: (u16, u16, &str) = (0x2E8A, 0x000A, "LCDRIGE661");
    const SECOND_RIG: (u16, u16, &str) = (0x2E8A, 0x000A, "lcdrigE772");
    const MICROPYTHON: (u16, u16, &str) = (0x2E8A, 0x0005, "e660");
    const SDK_PROGRAM: (u16, u16, &str) = (0x2E8A, 0x000A, "E660");
    const PROBE: (u16, u16, &str) = (0x2E8A, 0x000C, "E663");
    const ARDUINO: (u16, u16, &str) = (0x2341, 0x0043, "7563");

    #[rstest]
    #[case(&[], None, Err("no Pico with lcd-rig's firmware"))]
    #[case(&[ARDUINO, PROBE], None, Err("no Pico with lcd-rig's firmware"))]
    #[case(&[ARDUINO, MICROPYTHON], None, Err("the Pico at acm1 has other firmware"))]
    #[case(&[SDK_PROGRAM, RIG], Some("acm0"), Err("the Pico at acm0 has other firmware"))]
    #[case(&[PROBE, SDK_PROGRAM, RIG], None, Ok("acm2"))]
    #[case(&[RIG, SECOND_RIG], None, Err("(LCDRIGE661 at acm0, LCDRIGE772 at acm1): unplug"))]
    #[case(&[RIG, SECOND_RIG], Some(" e772"), Ok("acm1"))]
    #[case(&[RIG, SECOND_RIG], Some("LCDRIGE661"), Ok("acm0"))]
    #[case(&[RIG, RIG], Some("E661"), Err("several rigs"))]
    #[case(&[RIG, RIG], Some("acm1"), Ok("acm1"))]
    #[case(&[RIG], Some("E772"), Err("(rigs connected: LCDRIGE661 at acm0)"))]
    fn only_a_rig_is_chosen(
        #[case] devices: &[(u16, u16, &str)],
        #[case] wanted: Option<&str>,
        #[case] expected: Result<&str, &str>,
    ) {
        let listed = devices.iter().enumerate().map(|(index, &(vid, pid, serial))| SerialPortInfo {
            port_name: format!("acm{index}"),
            port_type: SerialPortType::UsbPort(UsbPortInfo {
                vid,
                pid,
                serial_number: Some(serial.to_owned()),
                manufacturer: None,
                product: None,
                interface: None,
            }),
        });
        let chosen = choose(&listed.filter_map(as_pico).collect::<Vec<_>>(), wanted);
        match expected {
            Ok(name) => assert_eq!(chosen.unwrap().name, name),
            Err(message) => assert!(chosen.unwrap_err().to_string().contains(message)),
        }
    }
}
