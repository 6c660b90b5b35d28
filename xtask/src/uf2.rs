//! The firmware as a UF2 file, which a Pico takes by drag and drop.

use anyhow::{Context, Result};
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{Endianness, Object, ObjectSection};

const FLASH: u32 = 0x1000_0000;
const RAM: u32 = 0x2000_0000;
/// The RP2040's boot ROM takes no other size (its datasheet, 2.8.4.2).
const PAYLOAD: usize = 256;
const HAS_FAMILY: u32 = 0x2000;
const RP2040: u32 = 0xE48B_FF56;

/// What `flash_start.rs` expects: its own section, the image's length, and the image.
fn flash_contents(elf: &[u8]) -> Result<Vec<u8>> {
    let file = ElfFile32::<Endianness>::parse(elf)?;
    let mut image = Vec::new();
    for segment in file.elf_program_headers().iter().filter(|header| header.p_filesz(file.endian()) > 0) {
        let bytes = segment.data(file.endian(), elf).ok().context("the firmware is cut short")?;
        let at =
            segment.p_paddr(file.endian()).checked_sub(RAM).context("a segment lies below RAM")? as usize;
        image.resize(image.len().max(at + bytes.len()).next_multiple_of(4), 0);
        image[at..][..bytes.len()].copy_from_slice(bytes);
    }
    let start =
        file.section_by_name(".flash_start").context("the firmware has no start for flash")?.data()?;
    Ok([start, &(image.len() as u32).to_le_bytes(), &image].concat())
}

fn blocks(contents: &[u8]) -> Vec<u8> {
    let count = contents.len().div_ceil(PAYLOAD) as u32;
    let block = |(number, payload): (u32, &[u8])| {
        let header = [
            0x0A32_4655,
            0x9E5D_5157,
            HAS_FAMILY,
            FLASH + number * PAYLOAD as u32,
            PAYLOAD as u32,
            number,
            count,
            RP2040,
        ];
        let mut block = [header.map(u32::to_le_bytes).as_flattened(), payload].concat();
        block.resize(508, 0);
        block.into_iter().chain(0x0AB1_6F30_u32.to_le_bytes())
    };
    (0..).zip(contents.chunks(PAYLOAD)).flat_map(block).collect()
}

pub fn from_elf(elf: &[u8]) -> Result<Vec<u8>> {
    flash_contents(elf).map(|contents| blocks(&contents))
}
