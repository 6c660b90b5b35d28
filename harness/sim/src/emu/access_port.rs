//! Memory and registers, as the probe reaches them.

use rp2040_emu::core::CoreBus;

use super::chip::Chip;

const AIRCR: u32 = 0xE000_ED0C;
const DCRSR: u32 = 0xE000_EDF4;
const VTOR: u32 = 0xE000_ED08;
const PRIVATE_BUS: u32 = 0xE000_0000;

impl Chip {
    pub(super) fn debug_read(&mut self, address: u32) -> u32 {
        match address & !3 {
            address if address >= PRIVATE_BUS && address != VTOR => self.debug.read(address),
            address => self.through_the_bus(|soc| soc.read32(address)),
        }
    }

    /// `value` lies in its byte lanes, as on the bus.
    pub(super) fn debug_write(&mut self, address: u32, value: u32, bytes: u32) {
        let lanes = value >> (8 * (address & 3));
        match (address, bytes) {
            (AIRCR, _) if value == 0x05FA_0004 => self.reset(),
            (DCRSR, _) => self.transfer_register(value & 0x7F, value & 1 << 16 != 0),
            (PRIVATE_BUS.., _) if address != VTOR => {
                if self.debug.write(address, value) {
                    self.step();
                }
            }
            (_, 1) => self.through_the_bus(|soc| soc.write8(address, lanes as u8)),
            (_, 2) => self.through_the_bus(|soc| soc.write16(address, lanes as u16)),
            _ => self.through_the_bus(|soc| soc.write32(address, value)),
        }
    }

    /// A probe's stray access must not fault the core.
    fn through_the_bus<T>(&mut self, access: impl FnOnce(&mut super::soc::Soc) -> T) -> T {
        let result = access(&mut self.soc);
        self.soc.clear_bus_fault();
        result
    }

    fn transfer_register(&mut self, number: u32, write: bool) {
        let registers = &mut self.core.regs;
        let register = match number {
            0..=15 => &mut registers.r[number as usize],
            16 => &mut registers.xpsr,
            17 => &mut registers.r[13],
            18 => &mut registers.psp,
            _ => &mut registers.primask,
        };
        match write {
            true => *register = self.debug.transfer & if number == 15 { !1 } else { !0 },
            false => self.debug.transfer = *register,
        }
    }
}
