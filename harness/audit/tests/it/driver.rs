//! A product's software, with the habits in which drivers differ.

use lcd_rig_audit::{Audit, Options};
use lcd_rig_specs::Spec;

use crate::product::{Port, Product};
use crate::recording::{Format, MS, US, audit_of};

/// A module whose datasheet prints the HD44780U's figures.
pub fn printed(name: &str) -> Spec {
    lcd_rig_specs::load(&format!("{}/tests/cases/{name}.json", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

#[derive(Clone, Debug)]
pub struct Driver {
    pub product: Product,
    pub polls: bool,
    pub between_nibbles: i64,
    pub short_wait: i64,
    pub long_wait: i64,
    /// After each of the first two Function sets.
    pub init_waits: [i64; 2],
    pub two_lines: bool,
}

impl Driver {
    pub fn on(product: Product) -> Self {
        let (between_nibbles, short_wait, long_wait) = (US, 70 * US, 2400 * US);
        Self {
            product,
            polls: false,
            between_nibbles,
            short_wait,
            long_wait,
            init_waits: [4200 * US, 120 * US],
            two_lines: true,
        }
    }

    /// One that has waited for the module's reset.
    pub fn new(port: Port) -> Self {
        let mut driver = Self::on(Product::new(port, &[], 1));
        driver.wait(45 * MS);
        driver
    }

    pub fn wait(&mut self, time: i64) -> &mut Self {
        self.product.wait(time);
        self
    }

    /// The next strobe will fall exactly so long after the last one did.
    pub fn after(&mut self, time: i64) -> &mut Self {
        let Product { falls, setup, pulse, recording, .. } = &mut self.product;
        recording.now = falls.last().unwrap() + time - *setup - *pulse;
        self
    }

    /// One strobe of an instruction.
    pub fn lone(&mut self, byte: u8, then: i64) -> &mut Self {
        self.product.strobe(false, false, byte);
        self.wait(then)
    }

    pub fn transfer(&mut self, rs: bool, rw: bool, byte: u8) -> &mut Self {
        self.product.strobe(rs, rw, byte);
        if self.product.port != Port::Eight {
            self.product.wait(self.between_nibbles);
            self.product.strobe(rs, rw, byte << 4);
        }
        self
    }

    fn byte(&mut self, rs: bool, byte: u8) -> &mut Self {
        let is_long = !rs && byte < 4;
        self.transfer(rs, false, byte);
        if !self.polls {
            return self.wait(if is_long { self.long_wait } else { self.short_wait });
        }
        let ready = self.product.recording.now + if is_long { 1500 * US } else { 37 * US };
        while self.product.recording.now < ready {
            self.transfer(false, true, 0x85).wait(if is_long { 40 * US } else { US });
        }
        self.transfer(false, true, 0x05).wait(3 * US)
    }

    pub fn commands(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |driver, byte| driver.byte(false, *byte))
    }

    pub fn write(&mut self, text: impl AsRef<[u8]>) -> &mut Self {
        text.as_ref().iter().fold(self, |driver, byte| driver.byte(true, *byte))
    }

    pub fn function_set(&self) -> u8 {
        0x20 | u8::from(self.product.port == Port::Eight) << 4 | u8::from(self.two_lines) << 3
    }

    /// What follows the switch of the bus width.
    pub fn set_up(&mut self) -> &mut Self {
        self.commands(&[self.function_set(), 0x0C, 0x01, 0x06])
    }

    /// HD44780U p45 and p46.
    pub fn initialise(&mut self) -> &mut Self {
        let ([first, second], wait) = (self.init_waits, self.short_wait);
        self.lone(0x30, first).lone(0x30, second).lone(0x30, wait);
        if self.product.port != Port::Eight {
            self.lone(0x20, wait);
        }
        self.set_up()
    }

    /// HD44780U p39 and p42: it relies on the reset.
    pub fn initialise_cold(&mut self) -> &mut Self {
        if self.product.port != Port::Eight {
            self.lone(0x20, self.short_wait);
        }
        self.set_up()
    }

    /// WH1602B section 13.
    pub fn initialise_as_sitronix(&mut self) -> &mut Self {
        let (function_set, is_wide) = (self.function_set(), self.product.port == Port::Eight);
        self.lone(if is_wide { function_set } else { 0x30 }, 45 * US);
        if !is_wide {
            self.transfer(false, false, function_set).wait(45 * US);
        }
        self.transfer(false, false, function_set).wait(45 * US).commands(&[0x0C, 0x01, 0x06])
    }

    /// As an analyser sees it, against the HD44780U's figures.
    pub fn sampled(&self, hertz: i64) -> Audit {
        audit_of(
            &printed("lcd1602"),
            self.product.recording.file(Format::Session, hertz),
            &Options::default(),
        )
        .unwrap()
    }

    pub fn audit(&self, spec: &Spec) -> Audit {
        audit_of(spec, self.product.recording.exact(), &Options::default()).unwrap()
    }
}

pub type Program = fn(&mut Driver) -> &mut Driver;

/// Gives a closure the lifetimes of a program.
pub fn program(steps: Program) -> Program {
    steps
}

pub fn with_vdd(port: Port) -> Driver {
    Driver::on(Product::new(port, &["VDD"], 1))
}

pub fn supply(driver: &mut Driver, on: bool, then: i64) -> &mut Driver {
    driver.wait(US).product.recording.set("VDD", on);
    driver.wait(then)
}
