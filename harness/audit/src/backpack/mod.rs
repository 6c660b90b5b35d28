//! A PCF8574 between an I2C bus and the module. Each device's bytes are held back until those of one
//! show it to be a backpack, and how it is wired.

mod i2c;
mod pins;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use lcd_rig_specs::{Line, Lines};
pub use pins::BackpackPins;

use self::i2c::{Byte, I2c, Message, Wires};
use crate::Options;
use crate::probe::{Logic, Pins, Probe, Sample};
use crate::time::Picos;

/// How many of a device's bytes are looked at. If they are not a display's, the older half is dropped.
const HELD: usize = 1024;
const DATA: Lines = Lines::from_data(0xF0);

/// A 7-bit I2C address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct I2cAddress(pub(crate) u8);

impl FromStr for I2cAddress {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse() {
            Ok(lcd_rig_specs::Address(address @ ..0x80)) => Ok(Self(address)),
            _ => Err(format!("{text:?} is not a 7-bit address: write it as in 0x27")),
        }
    }
}

impl fmt::Display for I2cAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0x{:02X}", self.0)
    }
}

#[derive(Debug, Default)]
struct Device {
    held: Vec<Byte>,
    /// The first write that it did not acknowledge, and how many there were.
    refused: Option<(Picos, u64)>,
    broken: Option<Picos>,
}

/// The backpack, once it is known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Found {
    pub(crate) address: I2cAddress,
    pub(crate) pins: BackpackPins,
    /// What was last written.
    port: Option<Lines>,
}

impl Found {
    /// In a read the module drives the data lines, which only a read of the port shows.
    fn take(&mut self, byte: Byte, emit: &mut impl FnMut(Picos, Pins)) {
        let levels = self.pins.levels(byte.value);
        let written = |high: Lines| Pins {
            high,
            floating: if high.has(Line::Rw) { DATA } else { Lines::NONE },
            ..Pins::default()
        };
        match self.port {
            Some(port) if byte.is_read && port.has(Line::Rw) => {
                emit(byte.at, Pins { high: port.with(DATA, levels), ..Pins::default() });
            }
            _ if byte.is_read => {}
            before => {
                // The first write may raise an enable, and nothing is known of the time before it.
                if before.is_none() {
                    emit(byte.at - Picos(1), written(levels & !Lines::ENABLES));
                }
                self.port = Some(levels);
                emit(byte.at, written(levels));
            }
        }
    }
}

pub(crate) struct Backpack<'a> {
    options: &'a Options,
    module: Lines,
    i2c: I2c,
    devices: BTreeMap<u8, Device>,
    /// The first address that was cut short.
    broken: Option<Picos>,
    pub(crate) found: Option<Found>,
}

impl<'a> Backpack<'a> {
    pub(crate) fn new(options: &'a Options, module: Lines) -> Self {
        Self { options, module, i2c: I2c::default(), devices: BTreeMap::new(), broken: None, found: None }
    }

    /// Both wires have pull-ups, so one that floats is high.
    pub(crate) fn change(&mut self, time: Picos, sample: Sample, emit: &mut impl FnMut(Picos, Pins)) {
        let is_high = |probe| sample.get(probe) != Logic::Low;
        if let Some(message) =
            self.i2c.change(time, Wires { sda: is_high(Probe::Sda), scl: is_high(Probe::Scl) })
        {
            self.take(message, emit);
        }
    }

    fn take(&mut self, message: Message, emit: &mut impl FnMut(Picos, Pins)) {
        match (message, &mut self.found) {
            (Message::Byte(address, byte), Some(found)) if found.address.0 == address => {
                found.take(byte, emit)
            }
            (Message::Byte(address, byte), _) => {
                let held = &mut self.devices.entry(address).or_default().held;
                if held.len() < HELD {
                    held.push(byte);
                }
                if held.len() == HELD && self.found.is_none() {
                    self.choose([address], emit);
                    self.devices
                        .entry(address)
                        .and_modify(|device| drop(device.held.drain(..device.held.len() / 2)));
                }
            }
            (Message::Refused(address, at), _) => {
                self.devices.entry(address).or_default().refused.get_or_insert((at, 0)).1 += 1
            }
            (Message::Broken(address, at), _) => {
                let broken = address
                    .map_or(&mut self.broken, |address| &mut self.devices.entry(address).or_default().broken);
                broken.get_or_insert(at);
            }
        }
    }

    fn fit(&self, address: u8) -> Option<(BackpackPins, usize)> {
        let bytes = self.devices.get(&address)?.held.iter();
        let writes: Vec<_> = bytes.filter(|byte| !byte.is_read).map(|byte| byte.value).collect();
        match (self.options.backpack, self.options.address) {
            (Some(pins), Some(_)) => Some((pins, 0)).filter(|_| !writes.is_empty()),
            (Some(pins), None) => Some((pins, pins.misfit(&writes)?)),
            (None, _) => BackpackPins::fitting(&writes, self.module),
        }
    }

    /// Takes the best of these devices for the backpack, if one fits, and passes on what it was sent.
    fn choose(&mut self, addresses: impl IntoIterator<Item = u8>, emit: &mut impl FnMut(Picos, Pins)) {
        let wanted = addresses
            .into_iter()
            .filter(|address| self.options.address.is_none_or(|given| given.0 == *address));
        let fits = wanted.filter_map(|address| Some((address, self.fit(address)?)));
        if let Some((address, (pins, _))) = fits.min_by_key(|(_, (_, misfit))| *misfit) {
            let found = self.found.insert(Found { address: I2cAddress(address), pins, port: None });
            let held = std::mem::take(&mut self.devices.entry(address).or_default().held);
            held.into_iter().for_each(|byte| found.take(byte, emit));
        }
    }

    /// The error says what was on the bus, if no backpack was.
    pub(crate) fn finish(&mut self, emit: &mut impl FnMut(Picos, Pins)) -> Result<Found, String> {
        self.i2c.finish().into_iter().for_each(|message| self.take(message, emit));
        if self.found.is_none() {
            self.choose(self.devices.keys().copied().collect::<Vec<_>>(), emit);
        }
        self.found.ok_or_else(|| {
            let those = |holds: fn(&Device) -> bool| self.listed(|_, device| holds(device));
            let refused = those(|device| device.held.is_empty() && device.refused.is_some());
            let absent = self.options.address.filter(|given| !self.devices.contains_key(&given.0));
            if let Some((given, heard)) = absent.zip(those(|_| true)) {
                return format!("nothing is sent to {given}: the bus has {heard}");
            }
            let parts = [
                those(|device| !device.held.is_empty()).map(|heard| {
                    format!("what is sent to {heard} fits no known wiring: give --address, and the lines on P0 to P7 with --backpack")
                }),
                refused.map(|refused| format!("nothing acknowledges {refused}: check the driver's address, which is often 0x27 or 0x3F")),
            ];
            let parts = parts.into_iter().flatten().reduce(|a, b| format!("{a}; and {b}"));
            let silent = "the bus carries no whole byte: check that SDA and SCL are not exchanged, and sample at 4 times the clock or more";
            format!("no PCF8574 backpack was found; {}", parts.as_deref().unwrap_or(silent))
        })
    }

    fn listed(&self, holds: impl Fn(u8, &Device) -> bool) -> Option<String> {
        let addresses = self.devices.iter().filter(|(address, device)| holds(**address, device));
        addresses
            .take(8)
            .map(|(address, _)| I2cAddress(*address).to_string())
            .reduce(|a, b| format!("{a}, {b}"))
    }

    /// The first transfer that may have been the backpack's, and that broke off.
    pub(crate) fn first_unread(&self, found: &Found) -> Option<Picos> {
        self.devices
            .get(&found.address.0)
            .and_then(|device| device.broken)
            .into_iter()
            .chain(self.broken)
            .min()
    }

    pub(crate) fn notes(&self, found: &Found) -> Vec<String> {
        let Found { address, pins, .. } = found;
        let how = match (self.options.backpack, pins.is_usual()) {
            (Some(_), _) => "as --backpack says",
            (None, true) => "which is the usual wiring; --backpack overrides that",
            (None, false) => "going by its traffic; --backpack overrides that",
        };
        let mut notes = vec![format!("The PCF8574 backpack at {address} has {pins} on P0 to P7, {how}.")];
        let others = self.listed(|other, device| {
            let writes: Vec<_> =
                device.held.iter().filter(|byte| !byte.is_read).map(|byte| byte.value).collect();
            other != address.0 && BackpackPins::fitting(&writes, self.module).is_some()
        });
        notes.extend(others.map(|others| {
            format!("There seems to be another at {others}, which was not audited: choose it with --address.")
        }));
        let refused = self.devices.get(&address.0).and_then(|device| device.refused);
        notes.extend(refused.map(|(first, count)| {
            format!(
                "Writes that it did not acknowledge are left out: {count}, the first at {:.9} s.",
                first.seconds()
            )
        }));
        notes
    }
}
