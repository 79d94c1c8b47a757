/* Names the processor as src/compiler/architectures does. Deployed runners report these names. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#if defined(__x86_64__)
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

#elif defined(__ARM_ARCH_7EM__)
#define PATCHLAB_ARCHITECTURE "thumbv7em"
static inline const char *processor_instruction_set(void) {
  /* Bits 8 to 11 of MVFR0 say whether the floating-point unit has double precision. */
  return *(volatile uint32_t *)0xe000ef40 & 0xf00 ? "m7" : "m4f";
}

#elif defined(__arm__) && defined(__ARM_PCS_VFP)
#define PATCHLAB_ARCHITECTURE "armv7"
static inline const char *processor_instruction_set(void) { return "vfpv3"; }

#elif defined(__riscv) && __riscv_xlen == 64
#define PATCHLAB_ARCHITECTURE "riscv64"
static inline const char *processor_instruction_set(void) { return "rv64gc"; }

#else
#error "patchlab has no stencils for this processor. See docs/porting.md."
#endif
