SECTIONS { .text 0 : { *(.entry) *(.text*) *(.rodata*) } }
