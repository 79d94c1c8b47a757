# Builds the Node-API addons, all with one clang and with no system's headers or libraries.
# scripts/build-runners.ts calls this, and says where Node-API's HEADERS are.

OUT = .
CLANG = clang-19
LLD = lld-19
DLLTOOL = llvm-dlltool-19

# -fno-ident, and below --build-id=none and /brepro, keep the bytes the same from build to build.
CC_BARE = $(CLANG) -std=c11 -O2 -Wall -Wextra -Werror -ffreestanding -nostdlibinc -nostdlib \
  -fno-stack-protector -fno-ident
ADDON = $(CC_BARE) -DBUILDING_NODE_EXTENSION -I"$(HEADERS)" addon.c pool.c ../core.c -o "$(OUT)/$@"
UNIX = $(ADDON) ../posix.c unix.c -fPIC -fvisibility=hidden

# By Node's name for the processor.
linux-x64 = --target=x86_64-linux-gnu
linux-arm64 = --target=aarch64-linux-gnu -mno-outline-atomics
darwin-x64 = --target=x86_64-apple-macos10.15
darwin-arm64 = --target=arm64-apple-macos11

.PHONY: FORCE

# It names no C library, and so takes the one that Node has loaded.
linux-%.node: FORCE
	$(UNIX) $(linux-$*) -shared -s -fuse-ld=$(LLD) -Wl,--build-id=none

# Node-API's functions are looked up in the executable. For arm64, lld signs the file ad hoc.
darwin-%.node: FORCE
	$(UNIX) $(darwin-$*) -bundle -fuse-ld=$(LLD) -mlinker-version=900 libSystem.tbd \
	  -Wl,-undefined,dynamic_lookup

win32-x64.node: FORCE
	$(DLLTOOL) -m i386:x86-64 -d kernel32.def -l "$(OUT)/kernel32.lib"
	$(ADDON) windows.c ../freestanding.c --target=x86_64-pc-windows-msvc -shared -fuse-ld=lld \
	  "$(OUT)/kernel32.lib" -Wl,/entry:on_load,/nodefaultlib,/brepro,/noimplib

# The tiny code model finds the kernel by distance, and not by page.
trial-x64 = $(linux-x64)
trial-arm64 = $(linux-arm64) -mcmodel=tiny -ffixed-x18

trial-%.bin: FORCE
	$(CC_BARE) $(trial-$*) trial.c -fPIE -fno-asynchronous-unwind-tables -static -fuse-ld=$(LLD) \
	  -T trial.ld -Wl,--oformat=binary,--build-id=none,--entry=trial -o "$(OUT)/$@"
