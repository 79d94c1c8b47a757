/* The parts of this port, and the registers that every Cortex-M4F and M7 has.
 *
 * To port the runner to another Cortex-M board, copy this folder. Change mps2.ld, uart.c, timer.c
 * and the interrupt numbers below, and drop semihosting.c. */
#pragma once
#include "../server/port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

enum { UART_RECEIVE_INTERRUPT = 0, ALARM_INTERRUPT = 9, INTERRUPT_COUNT = 32 };

void uart_start(void);
void on_uart_receive(void);
void timer_start(void);
void on_alarm(void);
void memory_protect(void);
/* Takes bytes that are waiting on the emulator's standard input, and gives their count. */
size_t semihosting_read(volatile uint8_t *bytes, size_t size);

/* Waits until changes to memory and to system registers have taken effect. */
static inline void synchronize(void) { __asm__ volatile("dsb\n isb" ::: "memory"); }

/* Gives the earlier mask, for `restore_interrupts`. */
static inline uint32_t mask_interrupts(void) {
  uint32_t mask;
  __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(mask)::"memory");
  return mask;
}

static inline void restore_interrupts(uint32_t mask) {
  __asm__ volatile("msr primask, %0\n isb" ::"r"(mask) : "memory");
}

/* The interrupt controller keeps a bit for each interrupt in each of these arrays. */
enum { ENABLE = 0x100, DISABLE = 0x180, SET_PENDING = 0x200 };

static inline void set_interrupt(int array, int number) {
  synchronize();
  REGISTER(0xe000e000 + array + 4 * (number / 32)) = 1u << number % 32;
  synchronize();
}

/* A lower number interrupts a higher one. */
static inline void set_interrupt_priority(int number, uint8_t priority) {
  *(volatile uint8_t *)(0xe000e400 + number) = priority;
}
