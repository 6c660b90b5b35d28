//! Drives the board's pins directly, with no engine and no suite.

use lcd_rig_core::burst::RELEASED;
use lcd_rig_sim::{Board, Group, Picos, Unit};
use lcd_rig_specs::{Controller, Spec};

pub const RS: u16 = 0b01;
const READ: u16 = 0b10;

pub struct Pins(pub Board);

impl Pins {
    /// A 16x4, at the moment that its supply comes up.
    pub fn powered(unit: &str) -> Self {
        let (spec, mut board): (Spec, _) = (lcd_rig_specs::load("acm1604d").unwrap(), Board::default());
        board.insert(&spec, &Unit::parse(unit, "unit.json".as_ref(), &spec).unwrap(), 1);
        board.switch_supply(Picos::ZERO, true);
        Self(board)
    }

    /// The same, ready, and on two lines.
    pub fn ready(unit: &str) -> Self {
        let mut pins = Self::powered(unit);
        pins.wait_us(15_000).write(0, 0x38).wait_us(50);
        pins
    }

    pub fn set(&mut self, group: Group, level: u16) -> &mut Self {
        self.0.drive(self.0.now(), group, level);
        self
    }

    pub fn wait_ns(&mut self, nanos: i64) -> &mut Self {
        self.0.advance(self.0.now() + Picos::nanos(nanos));
        self
    }

    pub fn wait_us(&mut self, micros: i64) -> &mut Self {
        self.wait_ns(micros * 1000)
    }

    pub fn strobe(&mut self, pulse_ns: i64) -> &mut Self {
        self.wait_ns(200).set(Group::Enable, 1).wait_ns(pulse_ns).set(Group::Enable, 0).wait_ns(300)
    }

    pub fn write(&mut self, rs: u16, byte: u8) -> &mut Self {
        self.set(Group::Address, rs).set(Group::Data, byte.into()).strobe(500)
    }

    /// Writes, and waits for each byte to be done.
    pub fn send(&mut self, rs: u16, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |pins, byte| pins.write(rs, *byte).wait_us(50))
    }

    /// Charges the bus to ones, and samples it this long after E rises.
    pub fn read_after(&mut self, rs: u16, nanos: i64) -> u8 {
        self.set(Group::Address, rs | READ)
            .set(Group::Data, 0xFF)
            .wait_ns(100)
            .set(Group::Data, RELEASED)
            .wait_ns(100);
        self.set(Group::Enable, 1).wait_ns(nanos - 10);
        let byte = self.0.sense(self.0.now() + Picos::nanos(10)).data();
        self.wait_ns(510 - nanos).set(Group::Enable, 0).wait_ns(300);
        byte
    }

    pub fn read(&mut self, rs: u16) -> u8 {
        self.read_after(rs, 400)
    }

    pub fn ddram(&mut self) -> [u8; 80] {
        self.wait_us(1).0.ddram(Controller::One).unwrap()
    }
}
