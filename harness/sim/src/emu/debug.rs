//! A core's debug registers (ARMv6-M Architecture Reference Manual, C1.6), and memory as the probe sees it.

use rp2040_emu::core::CoreBus;

use super::chip::Chip;

const CPUID: u32 = 0xE000_ED00;
const AIRCR: u32 = 0xE000_ED0C;
const DFSR: u32 = 0xE000_ED30;
const DHCSR: u32 = 0xE000_EDF0;
const DCRSR: u32 = 0xE000_EDF4;
const DCRDR: u32 = 0xE000_EDF8;
const DEMCR: u32 = 0xE000_EDFC;
const BP_CTRL: u32 = 0xE000_2000;
const VTOR: u32 = 0xE000_ED08;
const SIO_CPUID: u32 = 0xD000_0000;
const PRIVATE_BUS: u32 = 0xE000_0000;

/// Why the core halted, as DFSR has it.
const REQUESTED: u32 = 1 << 0;
const BREAKPOINT: u32 = 1 << 1;
const VECTOR_CATCH: u32 = 1 << 3;

#[derive(Debug, Default)]
pub(super) struct DebugUnit {
    pub(super) enabled: bool,
    pub(super) halted: bool,
    reasons: u32,
    was_reset: bool,
    demcr: u32,
    transfer: u32,
}

impl DebugUnit {
    pub(super) fn note_reset(&mut self) {
        self.was_reset = true;
        self.halted = self.enabled && self.demcr & 1 != 0;
        self.reasons |= if self.halted { VECTOR_CATCH } else { 0 };
    }

    pub(super) fn hit_breakpoint(&mut self) {
        (self.halted, self.reasons) = (true, self.reasons | BREAKPOINT);
    }

    pub(super) fn read(&mut self, address: u32) -> u32 {
        match address {
            DHCSR => {
                let (halted, was_reset) =
                    (u32::from(self.halted), u32::from(std::mem::take(&mut self.was_reset)));
                u32::from(self.enabled) | halted << 1 | 1 << 16 | halted << 17 | was_reset << 25
            }
            DFSR => self.reasons,
            DCRDR => self.transfer,
            DEMCR => self.demcr,
            CPUID => 0x410C_C601,
            BP_CTRL => 4 << 4,
            _ => 0,
        }
    }

    /// As core 1 answers: it sleeps in the boot ROM unless it is halted.
    pub(super) fn read_as_core_1(&mut self, address: u32) -> u32 {
        match address {
            SIO_CPUID => 1,
            DHCSR => self.read(address) | u32::from(!self.halted) << 18,
            _ => self.read(address),
        }
    }

    /// Returns whether the core is to take one step.
    pub(super) fn write(&mut self, address: u32, value: u32) -> bool {
        match address {
            DHCSR if value >> 16 == 0xA05F => {
                let [enabled, halt, step] = [0, 1, 2].map(|bit| value >> bit & 1 == 1);
                let steps = enabled && self.halted && step && !halt;
                self.reasons |= if steps || (enabled && halt && !self.halted) { REQUESTED } else { 0 };
                (self.enabled, self.halted) = (enabled, enabled && (halt || steps));
                return steps;
            }
            DFSR => self.reasons &= !value,
            DCRDR => self.transfer = value,
            DEMCR => self.demcr = value,
            _ => {}
        }
        false
    }
}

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
