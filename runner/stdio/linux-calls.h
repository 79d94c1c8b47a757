/* Linux's system calls on each architecture: their numbers, and the instructions that make them. */
#pragma once
#include "../processor.h"
#include <stddef.h>
#include <stdint.h>

/* clang-format off */
#if defined(__x86_64__)
enum {
  READ = 0, WRITE = 1, MMAP = 9, MPROTECT = 10, MUNMAP = 11, IOCTL = 16, CLONE = 56, EXIT = 60,
  SCHED_SETSCHEDULER = 144, MLOCKALL = 151, MUNLOCKALL = 152, PRCTL = 157, GETTID = 186,
  FUTEX = 202, CLOCK_GETTIME = 228, CLOCK_NANOSLEEP = 230, EXIT_GROUP = 231,
  CLOSE = 3, RT_SIGACTION = 13, RT_SIGPROCMASK = 14, SETITIMER = 38,
};
#elif defined(__arm__)
enum {
  READ = 3, WRITE = 4, MMAP = 192, MPROTECT = 125, MUNMAP = 91, IOCTL = 54, CLONE = 120, EXIT = 1,
  SCHED_SETSCHEDULER = 156, MLOCKALL = 152, MUNLOCKALL = 153, PRCTL = 172, GETTID = 224,
  FUTEX = 240, CLOCK_GETTIME = 263, CLOCK_NANOSLEEP = 265, EXIT_GROUP = 248,
  CLOSE = 6, RT_SIGACTION = 174, RT_SIGPROCMASK = 175, SETITIMER = 104, FLUSH_CACHE = 0xf0002,
};
#else /* AArch64 and RISC-V share the generic table. Only RISC-V has the last. */
enum {
  READ = 63, WRITE = 64, MMAP = 222, MPROTECT = 226, MUNMAP = 215, IOCTL = 29, CLONE = 220,
  EXIT = 93, SCHED_SETSCHEDULER = 119, MLOCKALL = 230, MUNLOCKALL = 231, PRCTL = 167, GETTID = 178,
  FUTEX = 98, CLOCK_GETTIME = 113, CLOCK_NANOSLEEP = 115, EXIT_GROUP = 94,
  CLOSE = 57, RT_SIGACTION = 134, RT_SIGPROCMASK = 135, SETITIMER = 103, FLUSH_CACHE = 259,
};
#endif

/* TRAP makes a call. IF_CHILD_CALL follows a clone: the new thread, which sees a result of 0 and
 * has no stack frame to return to, calls operand `body`. START calls `start` on an aligned stack,
 * and on 32-bit Arm gives it the stack pointer. */
#if defined(__x86_64__)
#define REGISTERS(use) use("rax", "rax", "rdi", "rsi", "rdx", "r10", "r8", "r9")
#define CLOBBERS "rcx", "r11", "memory"
#define TRAP "syscall\n"
#define IF_CHILD_CALL "test %%eax, %%eax\n jnz 1f\n call *%[body]\n 1:"
#define START "call start"
#elif defined(__aarch64__)
#define REGISTERS(use) use("x0", "x8", "x0", "x1", "x2", "x3", "x4", "x5")
#define CLOBBERS "memory"
#define TRAP "svc 0\n"
#define IF_CHILD_CALL "cbnz x0, 1f\n blr %[body]\n 1:"
#define START "bl start"
#elif defined(__arm__)
#define REGISTERS(use) use("r0", "r7", "r0", "r1", "r2", "r3", "r4", "r5")
#define CLOBBERS "cc", "memory"
#define TRAP "svc 0\n"
#define IF_CHILD_CALL "cmp r0, #0\n blxeq %[body]"
#define START "mov r0, sp\n bl start"
#elif defined(__riscv)
#define REGISTERS(use) use("a0", "a7", "a0", "a1", "a2", "a3", "a4", "a5")
#define CLOBBERS "memory"
#define TRAP "ecall\n"
#define IF_CHILD_CALL "bnez a0, 1f\n jalr %[body]\n 1:"
#define START "call start"
#endif

#define DECLARE(result_in, number_in, a_in, b_in, c_in, d_in, e_in, f_in)                          \
  register long result __asm__(result_in), n __asm__(number_in) = number,                          \
      a __asm__(a_in) = values[0], b __asm__(b_in) = values[1], c __asm__(c_in) = values[2],       \
      d __asm__(d_in) = values[3], e __asm__(e_in) = values[4], f __asm__(f_in) = values[5]
#define OPERANDS "r"(n), "r"(a), "r"(b), "r"(c), "r"(d), "r"(e), "r"(f)
/* clang-format on */

/* Gives the result, or minus the error number. */
static long call_with(long number, const long values[6]) {
  REGISTERS(DECLARE);
  __asm__ volatile(TRAP : "=r"(result) : OPERANDS : CLOBBERS);
  return result;
}

#define CALL(number, ...) call_with(number, (long[6]){__VA_ARGS__})

/* Starts a thread in `body`, which must not return. The kernel keeps the thread's id in `id` for as
 * long as the thread lives. */
static long clone_thread(void (*body)(void), uint8_t *stack_top, volatile int *id) {
  /* VM, FS, FILES, SIGHAND, THREAD, SYSVSEM, PARENT_SETTID and CHILD_CLEARTID. */
  const long number = CLONE, flags = 0x350f00;
  /* Architectures disagree on which of the last two is the child's id. The other is unused. */
  const long values[6] = {flags, (long)stack_top, (long)id, (long)id, (long)id};
  REGISTERS(DECLARE);
  __asm__ volatile(TRAP IF_CHILD_CALL : "=r"(result) : OPERANDS, [body] "r"(body) : CLOBBERS);
  return result;
}

/* Makes the instruction cache see bytes that were written as data. */
static void flush_code(uint8_t *code, size_t size) {
#if defined(__aarch64__)
  processor_flush_code(code, size);
#elif defined(__x86_64__)
  (void)code, (void)size;
#else
  CALL(FLUSH_CACHE, (long)code, (long)(code + size));
#endif
}
