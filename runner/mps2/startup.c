/* From reset to `patchlab_serve`, and what happens after a fault. */
#include "../processor.h"
#include "board.h"

#define RESET_CONTROL REGISTER(0xe000ed0c)
#define FAULT_STATUS REGISTER(0xe000ed28)
#define COPROCESSOR_ACCESS REGISTER(0xe000ed88)

/* 512 would do. Larger frames need fewer round trips, and this board has RAM to spare. */
enum { CAPACITY = 8192, SHORTEST_PERIOD = 100 * 1000 };

/* From mps2.ld. */
extern uint8_t stack_top[], data_image[], data_start[], data_end[], bss_start[], bss_end[];

/* QEMU, started with -no-reboot, exits here. */
static void reset_board(void) {
  synchronize();
  RESET_CONTROL = 0x05fa0004;
  for (;;) continue;
}

void on_reset(void) {
  /* The floating-point unit is off at first. */
  COPROCESSOR_ACCESS |= 0xf << 20;
  synchronize();
  __builtin_memcpy(data_start, data_image, (size_t)(data_end - data_start));
  __builtin_memset(bss_start, 0, (size_t)(bss_end - bss_start));
  memory_protect();
  timer_start();
  uart_start();

  static uint8_t request[CAPACITY], reply[CAPACITY];
  patchlab_serve(&(patchlab_machine){
      .system = "bare metal (MPS2)",
      .instruction_set = processor_instruction_set(),
      .request = request,
      .reply = reply,
      .capacity = CAPACITY,
      .shortest_period = SHORTEST_PERIOD,
  });
  reset_board();
}

/* Bits of FAULT_STATUS. With either of these, the processor could not save its registers. */
enum { STACKING_FAILED = 1 << 4 | 1 << 12 };

static const char *cause_of(uint32_t status) {
  if (status & STACKING_FAILED) return "a stack overflow";
  if (status & 0x000000ff) return "a forbidden memory access";
  if (status & 0x0000ff00) return "a bus error";
  if (status & 0x00090000) return "an instruction that this processor lacks";
  if (status & 0x01000000) return "an unaligned access";
  return status ? "a usage fault" : "an unexpected exception";
}

/* `saved` is what the processor pushed: r0 to r3, r12, lr, pc and the flags. */
__attribute__((used)) static void report_fault(const uint32_t *saved) {
  uint32_t status = FAULT_STATUS;
  patchlab_report_fault(cause_of(status), status & STACKING_FAILED ? 0 : saved[6]);
  reset_board();
}

/* The stack may be what failed, so the report runs on a small one of its own. */
__attribute__((used)) static _Alignas(8) uint8_t fault_stack[1024];

__attribute__((naked)) static void on_fault(void) {
  __asm__("mov r0, sp\n ldr r1, =fault_stack + 1024\n mov sp, r1\n b report_fault");
}

/* The other faults are left disabled, and so all arrive as hard faults. */
__attribute__((section(".vectors"), used)) static const struct {
  void *initial_stack;
  void (*reset)(void), (*non_maskable)(void), (*hard_fault)(void), (*other_exceptions[12])(void);
  void (*interrupts[INTERRUPT_COUNT])(void);
} VECTORS = {
    .initial_stack = stack_top,
    .reset = on_reset,
    .non_maskable = on_fault,
    .hard_fault = on_fault,
    .interrupts = {[UART_RECEIVE_INTERRUPT] = on_uart_receive, [ALARM_INTERRUPT] = on_alarm},
};
