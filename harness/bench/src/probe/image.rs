//! A firmware image, checked before anything is written to the chip.

use std::path::Path;

use defmt_decoder::Table;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{Endianness, Object, ObjectSection, ObjectSegment, ObjectSymbol};

use crate::BenchError;

const SRAM: std::ops::Range<u64> = 0x2000_0000..0x2004_2000;
/// A real image is under 1 MiB.
const MAX_SIZE: u64 = 64 << 20;
/// Only the rig's own program defines it; a test image or a stranger's does not.
const MARKER: &str = "LCD_RIG_PROTOCOL";

#[derive(Debug)]
pub struct Image {
    /// What is to be written, with its address.
    pub(super) segments: Vec<(u64, Vec<u8>)>,
    pub(super) vector_table: u64,
    pub(super) control_block: u64,
    pub(super) log_table: Table,
    protocol: Option<u8>,
}

/// Segments that only their alignment keeps apart become one, which is checked in one go.
fn joined(segments: Vec<(u64, Vec<u8>)>) -> Vec<(u64, Vec<u8>)> {
    let mut joined: Vec<(u64, Vec<u8>)> = Vec::new();
    for (address, bytes) in segments.into_iter().filter(|(_, bytes)| !bytes.is_empty()) {
        match joined.last_mut() {
            Some((start, before)) if address.wrapping_sub(*start + before.len() as u64) < 16 => {
                before.resize((address - *start) as usize, 0);
                before.extend(bytes);
            }
            _ => joined.push((address, bytes)),
        }
    }
    joined
}

/// Each segment with the address that it is stored at. Start-up copies `.data` from there to where it is used.
fn loaded(elf: &[u8]) -> Option<Vec<(u64, Vec<u8>)>> {
    let file = ElfFile32::<Endianness>::parse(elf).ok()?;
    let segments = file.segments().map(|segment| {
        let (address, bytes) =
            (u64::from(segment.elf_program_header().p_paddr(file.endian())), segment.data().ok()?);
        let fits = bytes.is_empty() || SRAM.contains(&address) && address + bytes.len() as u64 <= SRAM.end;
        fits.then(|| (address, bytes.to_vec()))
    });
    segments.collect()
}

impl Image {
    pub fn read(path: &Path) -> Result<Self, BenchError> {
        let wrong = |why: &str| BenchError::WrongFirmware(format!("{} {why}", path.display()));
        let file = std::fs::metadata(path)
            .ok()
            .filter(|file| file.is_file())
            .ok_or(BenchError::NoFirmware(path.to_owned()))?;
        if file.len() > MAX_SIZE {
            return Err(wrong("is far too large"));
        }
        let elf = std::fs::read(path).map_err(|error| wrong(&format!("cannot be read: {error}")))?;
        let object = object::File::parse(&*elf).map_err(|_| wrong("is not an ELF file"))?;
        let in_sram = |segment: object::Segment| {
            SRAM.contains(&segment.address()) && segment.address() + segment.size() <= SRAM.end
        };
        if object.architecture() != object::Architecture::Arm || !object.segments().all(in_sram) {
            return Err(wrong("is not linked to an RP2040's RAM"));
        }
        let symbol = |name| object.symbols().find(|symbol| symbol.name() == Ok(name));
        let protocol = symbol(MARKER).and_then(|marker| {
            let section = object.section_by_index(marker.section_index()?).ok()?;
            section.data_range(marker.address(), 1).ok()??.first().copied()
        });
        Ok(Self {
            segments: joined(loaded(&elf).ok_or_else(|| wrong("is cut short, or is stored outside RAM"))?),
            vector_table: object
                .section_by_name(".vector_table")
                .ok_or_else(|| wrong("has no vector table"))?
                .address(),
            control_block: symbol("_SEGGER_RTT").ok_or_else(|| wrong("has no RTT control block"))?.address(),
            log_table: Table::parse(&elf)
                .ok()
                .flatten()
                .ok_or_else(|| wrong("has no defmt table that can be read"))?,
            protocol,
        })
    }

    pub(super) fn check_is_the_rig(&self) -> Result<(), BenchError> {
        match self.protocol {
            Some(lcd_rig_core::frame::VERSION) => Ok(()),
            Some(other) => Err(BenchError::other_protocol(other)),
            None => Err(BenchError::WrongFirmware("the image is some other program".to_owned())),
        }
    }
}
