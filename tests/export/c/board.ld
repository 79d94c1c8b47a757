/* Flash and RAM on QEMU's micro:bit. Nothing copies initial values to RAM, so there must be none. */
SECTIONS {
  .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) *(.ARM.exidx*) }
  . = 0x20000000;
  .data : { *(.data*) }
  .bss : { *(.bss*) }
}
ASSERT(SIZEOF(.data) == 0, "A table is in RAM.")
