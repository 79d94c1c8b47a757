/* Where things go on Arm's MPS2 boards. AN386 and AN500 both have these two blocks of SRAM. */
MEMORY {
  /* The first block stands in for flash. Compiled programs go behind the firmware. */
  FIRMWARE (rx) : ORIGIN = 0x00000000, LENGTH = 64K
  PROGRAM (rwx) : ORIGIN = 0x00010000, LENGTH = 4M - 64K
  RAM (rw)      : ORIGIN = 0x20000000, LENGTH = 4M
}

ENTRY(on_reset)

SECTIONS {
  .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FIRMWARE

  /* The stack comes first, so that an overflow runs into the guard in memory.c. */
  .stack (NOLOAD) : { . += 64K; stack_top = .; } > RAM
  .data : ALIGN(4) { data_start = .; *(.data*) data_end = .; } > RAM AT > FIRMWARE
  .bss (NOLOAD) : { bss_start = .; *(.bss*) bss_end = .; } > RAM
  data_image = LOADADDR(.data);

  /* What is left holds the program's data area and the stage. */
  free_start = ALIGN(bss_end, 64);
  free_end = ORIGIN(RAM) + LENGTH(RAM);
  code_start = ORIGIN(PROGRAM);
  code_end = ORIGIN(PROGRAM) + LENGTH(PROGRAM);

  /DISCARD/ : { *(.ARM.exidx*) }
}
