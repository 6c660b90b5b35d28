//! A product's hardware: what a strobe looks like on its pins, or on the I2C bus of its backpack.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::recording::{NS, Recording, US};

pub const USUAL: [&str; 8] = ["RS", "RW", "E", "BL", "D4", "D5", "D6", "D7"];
pub const MJKDZ: [&str; 8] = ["D4", "D5", "D6", "D7", "E", "RW", "RS", "BL"];
const DATA: [&str; 8] = ["D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Port {
    Four,
    /// Four lines in use, and all eight recorded.
    FourOfEight,
    Eight,
    Backpack {
        address: u8,
        pins: [&'static str; 8],
        has_neighbours: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Product {
    pub port: Port,
    pub recording: Recording,
    /// From RS to the rise of E, then to its fall, then to the next change.
    pub setup: i64,
    pub pulse: i64,
    pub hold: i64,
    /// From the rise of E to the module's answer.
    pub read_delay: i64,
    pub enable: &'static str,
    /// The time of each fall of E.
    pub falls: Vec<i64>,
    /// Half a period of SCL.
    half_clock: i64,
    random: Xoshiro256PlusPlus,
}

impl Product {
    /// `more` are further channels, such as VDD.
    pub fn new(port: Port, more: &[&'static str], seed: u64) -> Self {
        let (names, levels) = match port {
            Port::Backpack { .. } => (vec!["SCL", "SDA"], 0b11),
            Port::Four => ([&["RS", "RW", "E"], &DATA[4..]].concat(), 0),
            _ => ([&["RS", "RW", "E"], &DATA[..]].concat(), 0),
        };
        Self {
            port,
            recording: Recording::new(&[&names, more].concat(), levels),
            setup: 400 * NS,
            pulse: 900 * NS,
            hold: 600 * NS,
            read_delay: 60 * NS,
            enable: "E",
            falls: Vec::new(),
            half_clock: 5 * US + 13 * NS,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        }
    }

    /// No processor's clock is the analyser's, so every wait is a little longer than asked.
    pub fn wait(&mut self, time: i64) {
        self.recording.now += time + self.random.random_range(0..US);
    }

    fn after(&mut self, time: i64, name: &str, high: bool) {
        self.recording.now += time;
        self.recording.set(name, high);
    }

    fn data(&mut self, byte: u8) {
        let used = if self.port == Port::Eight { 0 } else { 4 };
        (used..8).for_each(|bit| self.recording.set(DATA[bit], byte >> bit & 1 == 1));
    }

    /// In a read, `byte` is the module's answer.
    pub fn strobe(&mut self, rs: bool, rw: bool, byte: u8) {
        if let Port::Backpack { address, pins, has_neighbours } = self.port {
            let enable = self.enable;
            let port = |byte: u8, e: bool| {
                let level = |name: &str| match DATA.iter().position(|data| *data == name) {
                    Some(bit) => byte >> bit & 1 == 1,
                    None => name == "BL" || name == "RS" && rs || name == "RW" && rw || name == enable && e,
                };
                (0..8).map(|pin| u8::from(level(pins[pin])) << pin).sum::<u8>()
            };
            let written = if rw { 0xF0 } else { byte };
            self.i2c(address << 1, &[port(written, false), port(written, true)]);
            if rw {
                self.i2c(address << 1 | 1, &[port(byte, true)]);
            }
            self.i2c(address << 1, &[port(written, false)]);
            self.falls.push(self.recording.now - 4 * self.half_clock);
            if has_neighbours && self.random.random_ratio(1, 6) {
                let (neighbour, bytes): (u8, [u8; 3]) =
                    (self.random.random_range(0..2), self.random.random());
                self.i2c([0x68 << 1, 0x48 << 1 | 1][usize::from(neighbour)], &bytes);
            }
            return;
        }
        self.recording.set("RS", rs);
        self.recording.set("RW", rw);
        if !rw {
            self.data(byte);
        }
        self.after(self.setup, self.enable, true);
        let rise = self.recording.now;
        if rw {
            self.recording.now += self.read_delay;
            self.data(byte);
        }
        self.recording.now = rise;
        self.after(self.pulse, self.enable, false);
        self.falls.push(self.recording.now);
        self.wait(self.hold);
    }

    /// One transfer, from start to stop. `first` is the address with its direction.
    pub fn i2c(&mut self, first: u8, bytes: &[u8]) {
        self.transfer(first, bytes, true);
    }

    pub fn transfer(&mut self, first: u8, bytes: &[u8], is_acknowledged: bool) {
        let half = self.half_clock;
        self.after(0, "SDA", false);
        self.after(half, "SCL", false);
        for (index, byte) in [first].iter().chain(bytes).enumerate() {
            let refusal = !is_acknowledged || first & 1 == 1 && index == bytes.len();
            for high in (0..8).rev().map(|bit| byte >> bit & 1 == 1).chain([refusal]) {
                self.after(300 * NS, "SDA", high);
                self.after(half - 300 * NS, "SCL", true);
                self.after(half, "SCL", false);
            }
        }
        self.after(300 * NS, "SDA", false);
        self.after(half, "SCL", true);
        self.after(half, "SDA", true);
        self.wait(half);
    }
}
