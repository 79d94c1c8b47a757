# Builds the stand-alone runner. See docs/boards.md.
#
#   make HOOKS=board.c                   patchlab-runner for this machine, with its C library
#   make linux-aarch64                   a static runner with no C library; also -x86_64, -armv7
#                                        and -riscv64
#   make mps2.elf HOOKS=board.c          firmware for the MPS2 boards
#   make mps2-qemu.elf                   the same, with a short cut that only QEMU has
#
# The first needs any C compiler, and the others clang and lld.

HOOKS = server/no-hooks.c
OUT = .
CLANG = clang-19
LLD = lld-19
CORTEX = -mcpu=cortex-m4 -mfpu=fpv4-sp-d16

SERVER = core.c server/commands.c server/frame.c server/loop.c server/memory.c server/wires.c
COMMON = -std=gnu11 -Wall -Wextra -Werror -Iserver $(SERVER)
STREAMS = stdio/streams.c stdio/signals.c
MPS2 = mps2/startup.c mps2/uart.c mps2/timer.c mps2/memory.c

# -fno-ident and --build-id=none keep the bytes the same from one build to the next.
# -meabi gnu makes 32-bit Arm call memcpy, and not __aeabi_memcpy.
FREESTANDING = $(CLANG) $(COMMON) $(HOOKS) freestanding.c -Os -ffreestanding -nostdlibinc \
  -nostdlib -static -fno-pic -fno-stack-protector -fno-asynchronous-unwind-tables \
  -fomit-frame-pointer -ffunction-sections -fno-ident -meabi gnu -fuse-ld=$(LLD) \
  -Wl,--gc-sections,--build-id=none

x86_64 = --target=x86_64-linux-gnu
aarch64 = --target=aarch64-linux-gnu -mno-outline-atomics
# An ARMv6 gets no program, but can start the runner and say what it is.
armv7 = --target=armv6kz-linux-gnueabihf -marm -mfpu=vfp
riscv64 = --target=riscv64-linux-gnu -march=rv64gc -mno-relax
thumbv7em = --target=thumbv7em-none-eabihf $(CORTEX) -T mps2/mps2.ld -Wl,--nmagic

.PHONY: patchlab-runner mps2.elf mps2-qemu.elf fuzzer FORCE

patchlab-runner:
	$(CC) -O2 -pthread $(COMMON) $(CFLAGS) $(HOOKS) posix.c $(STREAMS) stdio/hosted.c \
	  -o "$(OUT)/$@" $(LDLIBS)

linux-%: FORCE
	$(FREESTANDING) $($*) $(STREAMS) stdio/linux.c -s -o "$(OUT)/$@"

mps2.elf:
	$(FREESTANDING) $(thumbv7em) $(MPS2) -o "$(OUT)/$@"

mps2-qemu.elf:
	$(FREESTANDING) $(thumbv7em) $(MPS2) -DSEMIHOSTING mps2/semihosting.c -s -o "$(OUT)/$@"

# For patchlab's own checks. See scripts/fuzz-runner.ts.
fuzzer:
	$(CLANG) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all $(COMMON) \
	  fuzz/fuzz.c -fuse-ld=$(LLD) -Wl,--wrap=patchlab_run -o "$(OUT)/$@"
