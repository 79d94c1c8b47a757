/* Names the processor as src/compiler/architectures does. Deployed runners report these names.
 * A processor that cannot run our code gives a name of its own, which the notebook then refuses. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "patchlab has no stencils for big-endian processors."

#elif defined(__x86_64__)
#include <cpuid.h>
#define PATCHLAB_ARCHITECTURE "x86_64"

static inline bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

/* `__builtin_cpu_supports` would need a library. */
static inline const char *processor_instruction_set(void) {
  unsigned a, b, c, d, saved;
  __cpuid(1, a, b, c, d);
  if (!has_all(c, bit_OSXSAVE | bit_AVX)) return "sse2";
  /* Wide registers are usable only if the operating system saves them. */
  enum { SAVES_AVX = 0x06, SAVES_AVX512 = 0xe6 };
  __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
  if (!has_all(saved, SAVES_AVX)) return "sse2";
  if (!has_all(c, bit_FMA) || !__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has_all(b, bit_AVX2))
    return "avx";
  bool avx512 = has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512VL);
  return avx512 && has_all(saved, SAVES_AVX512) ? "avx512" : "avx2";
}

#elif defined(__aarch64__)
#define PATCHLAB_ARCHITECTURE "aarch64"
static inline const char *processor_instruction_set(void) { return "neon"; }

/* Makes the instruction cache see bytes that were written as data, with no library's help. */
static inline void processor_flush_code(uint8_t *code, size_t size) {
  /* The smallest cache line that the architecture allows. */
  enum { LINE = 16 };
  for (size_t i = 0; i < size; i += LINE) __asm__ volatile("dc cvau, %0" ::"r"(code + i));
  __asm__ volatile("dsb ish" ::: "memory");
  for (size_t i = 0; i < size; i += LINE) __asm__ volatile("ic ivau, %0" ::"r"(code + i));
  __asm__ volatile("dsb ish\n isb" ::: "memory");
}

/* ARMv7E-M, and ARMv8-M with the DSP extension, which has all of its instructions. */
#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M' && defined(__ARM_FEATURE_DSP)
/* The register MVFR0 says what the floating-point unit can do. Without one, it is 0. */
enum { HAS_SINGLE = 0x0f0, HAS_DOUBLE = 0xf00 };
static inline bool unit_has(uint32_t field) { return *(volatile uint32_t *)0xe000ef40 & field; }

#define PATCHLAB_ARCHITECTURE (unit_has(HAS_SINGLE) ? "thumbv7em" : "Cortex-M without an FPU")
static inline const char *processor_instruction_set(void) {
  return unit_has(HAS_DOUBLE) ? "m7" : "m4f";
}

#elif defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#error "patchlab needs a Cortex-M with an FPU and the DSP instructions, such as an M4F, M7 or M33."

/* Raspberry Pi OS builds for ARMv6 on every Pi, so only Linux can say which one this is. */
#elif defined(__arm__) && defined(__linux__)
unsigned long getauxval(unsigned long type);

static inline const char *arm_architecture(void) {
  enum { HARDWARE_CAPABILITIES = 16, PLATFORM = 15, HAS_VFPV3 = 1 << 13 };
  if (getauxval(HARDWARE_CAPABILITIES) & HAS_VFPV3) return "armv7";
  /* Such as "v6l". */
  const char *platform = (const char *)getauxval(PLATFORM);
  return platform && platform[1] == '6' ? "armv6" : "32-bit Arm without VFPv3";
}

#define PATCHLAB_ARCHITECTURE arm_architecture()
static inline const char *processor_instruction_set(void) { return "vfpv3"; }

#elif defined(__arm__) && __ARM_ARCH >= 7 && defined(__ARM_FP) && __ARM_FP & 8
#define PATCHLAB_ARCHITECTURE "armv7"
static inline const char *processor_instruction_set(void) { return "vfpv3"; }

#elif defined(__riscv) && __riscv_xlen == 64 && __riscv_flen >= 64 && __riscv_compressed
#define PATCHLAB_ARCHITECTURE "riscv64"
static inline const char *processor_instruction_set(void) { return "rv64gc"; }

#else
#error "patchlab has no stencils for this processor. See docs/porting.md."
#endif
