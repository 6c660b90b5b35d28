//! What stands before the image in flash. The boot ROM runs the second stage (2.8.1.3), that goes
//! through the vectors which follow it, and the copier moves the image to RAM and starts it there.

/// Plain 03h reads, which every flash chip has, and which leave it ready for any other command.
// SAFETY: `memory.x` places the section, and nothing else is in it.
#[unsafe(link_section = ".flash_start.boot2")]
#[used]
static SECOND_STAGE: [u8; 256] = rp2040_boot2::BOOT_LOADER_GENERIC_03H;

// The section's end is followed by the image's length in bytes, and then by the image.
core::arch::global_asm!(
    ".section .flash_start.copier, \"ax\"",
    ".balign 4",
    ".word 0x20042000", // The top of RAM.
    ".word 0x10000109", // The next instruction, once it is in flash.
    "    adr r0, 4f",
    "    ldm r0!, {{r1}}",
    "    movs r2, #1",
    "    lsls r2, r2, #29", // RAM
    "    movs r4, r2",
    "2:  ldm r0!, {{r3}}",
    "    stm r4!, {{r3}}",
    "    subs r1, #4",
    "    bgt 2b",
    "    ldr r0, 3f",
    "    str r2, [r0]",
    "    ldm r2!, {{r0, r1}}",
    "    msr msp, r0",
    "    bx r1",
    ".balign 4",
    "3:  .word 0xE000ED08", // VTOR
    "4:",
    ".previous",
);
