//! The Pico's header, from its datasheet's figure 2.

use super::{End, Package, Part};

const HEADER: &str = "GP0 GP1 GND GP2 GP3 GP4 GP5 GND GP6 GP7 GP8 GP9 GND GP10 GP11 GP12 GP13 GND GP14 GP15 \
    GP16 GP17 GND GP18 GP19 GP20 GP21 GND GP22 RUN GP26 GP27 AGND GP28 VREF 3V3 3V3_EN GND VSYS VBUS";

/// The grounds on either side of the enables.
pub(super) const GROUNDS_BESIDE_E: [u8; 2] = [13, 18];

fn pin_named(name: &str) -> Option<u8> {
    HEADER.split(' ').zip(1..).find(|(own, _)| *own == name).map(|(_, pin)| pin)
}

/// The number of a GPIO's pin, if the Pico brings it out.
pub fn header_pin(gpio: u8) -> Option<u8> {
    pin_named(&format!("GP{gpio}"))
}

pub(super) fn named(name: &str) -> End {
    End { name: name.to_owned(), place: pin_named(name).map(|pin| (Part::Pico, pin)) }
}

pub(super) fn gpio(number: u8) -> End {
    named(&format!("GP{number}"))
}

pub(super) fn ground(pin: u8) -> End {
    End { name: "GND".to_owned(), place: Some((Part::Pico, pin)) }
}

pub(super) fn package() -> Package {
    Package {
        part: Part::Pico,
        title: "Pico".to_owned(),
        pins: HEADER.split(' ').map(str::to_owned).collect(),
    }
}
