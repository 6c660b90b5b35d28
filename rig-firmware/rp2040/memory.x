/* The image runs from RAM: FLASH is only cortex-m-rt's name for where code goes.
   The linker refuses an image that outgrows a region, and `cargo xtask firmware` a stack that could. */
MEMORY {
    FLASH : ORIGIN = 0x20000000, LENGTH = 96K
    RAM   : ORIGIN = 0x20018000, LENGTH = 160K
    /* SRAM4 and SRAM5: banks of their own, which the probe's traffic does not slow. */
    STACK : ORIGIN = 0x20040000, LENGTH = 8K
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);

/* Only the image for USB has this. `cargo xtask firmware` puts it in front of the image in the UF2 file. */
SECTIONS {
    .flash_start 0 (INFO) : {
        KEEP(*(.flash_start.boot2))
        KEEP(*(.flash_start.copier))
    }
}
