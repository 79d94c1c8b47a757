/* Just enough of a C runtime for a static Linux program: it calls main, and can write and exit. */
#pragma once

/* In line, it could meet a frame pointer in the register that ARM wants the number in. */
__attribute__((noinline)) static long system_call(long number, long a, long b, long c) {
#if defined(__x86_64__)
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c) : "rcx", "r11", "memory");
  return number;
#else
#if defined(__aarch64__)
#define REGISTERS(use) use("x8", "x0", "x1", "x2", "svc 0")
#elif defined(__arm__)
#define REGISTERS(use) use("r7", "r0", "r1", "r2", "svc 0")
#else
#define REGISTERS(use) use("a7", "a0", "a1", "a2", "ecall")
#endif
#define TRAP(rn, ra, rb, rc, instruction)                                                          \
  register long n __asm__(rn) = number, x __asm__(ra) = a, y __asm__(rb) = b, z __asm__(rc) = c;   \
  __asm__ volatile(instruction : "+r"(x) : "r"(n), "r"(y), "r"(z) : "memory");
  REGISTERS(TRAP)
  return x;
#endif
}

#if defined(__x86_64__)
enum { WRITE = 1, EXIT = 60 };
#elif defined(__arm__)
enum { WRITE = 4, EXIT = 1 };
#else
enum { WRITE = 64, EXIT = 93 };
#endif

/* Writes a letter for the type of a number, and then its bits in eight bytes. */
#define report(x)                                                                                  \
  do {                                                                                             \
    __typeof__(+(x)) bits[2] = {x, x};                                                             \
    system_call(WRITE, 1, (long)_Generic(bits[0], double: "d", float: "f", int: "i"), 1);          \
    system_call(WRITE, 1, (long)bits, 8);                                                          \
  } while (0)

int main(void);

#ifdef __x86_64__
__attribute__((force_align_arg_pointer))
#endif
void _start(void) {
  system_call(EXIT, main(), 0, 0);
}
