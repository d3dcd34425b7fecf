/* The Makefile gives the sizes of a chip with less than the STM32F407VG. On the F767 this RAM is the
 * DTCM, which no cache hides from a probe. The stack lies at the bottom, so that an overflow faults. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x08000000, LENGTH = (DEFINED(FLASH_KIB) ? FLASH_KIB : 1024) * 1K
    STACK (rw) : ORIGIN = 0x20000000, LENGTH = 8K
    RAM (rw) : ORIGIN = 0x20002000, LENGTH = (DEFINED(RAM_KIB) ? RAM_KIB : 128) * 1K - 8K
}

ENTRY(Reset_Handler)
_sstack = ORIGIN(STACK);
_estack = ORIGIN(STACK) + LENGTH(STACK);

SECTIONS {
    .isr_vector : { KEEP(*(.isr_vector)) } > FLASH
    .text : { *(.text .text.*) . = ALIGN(4); } > FLASH
    .rodata : { *(.rodata .rodata.*) . = ALIGN(4); } > FLASH
    .data : ALIGN(4) { _sdata = .; *(.data .data.*) . = ALIGN(4); _edata = .; } > RAM AT > FLASH
    .bss (NOLOAD) : ALIGN(4) { _sbss = .; *(.bss .bss.* COMMON) . = ALIGN(4); _ebss = .; } > RAM
    /DISCARD/ : { *(.ARM.exidx*) }
}

_sidata = LOADADDR(.data);
