/* The line to the notebook: the board's first UART, at 115200 baud. */
#include "board.h"

#define DATA REGISTER(0x40004000)
#define STATE REGISTER(0x40004004)
#define CONTROL REGISTER(0x40004008)
#define CLEAR_INTERRUPT REGISTER(0x4000400c)
#define BAUD_DIVIDER REGISTER(0x40004010)

enum { SEND_FULL = 1, RECEIVE_FULL = 2 };
enum { ENABLE_SEND = 1, ENABLE_RECEIVE = 2, ENABLE_RECEIVE_INTERRUPT = 8 };

/* The UART holds one byte, and a tick may take longer than one byte does. The ring holds a whole
 * frame. What does not fit is lost, and the notebook then sends the frame again. */
enum { RING_BYTES = 32 * 1024 };
static volatile uint8_t ring[RING_BYTES];
static volatile size_t received, taken;

void uart_start(void) {
  BAUD_DIVIDER = 25 * 1000 * 1000 / 115200;
  CONTROL = ENABLE_SEND | ENABLE_RECEIVE | ENABLE_RECEIVE_INTERRUPT;
  set_interrupt(ENABLE, UART_RECEIVE_INTERRUPT);
  /* QEMU looks for input only after a read. */
  (void)DATA;
}

void on_uart_receive(void) {
  CLEAR_INTERRUPT = RECEIVE_FULL;
  if (!(STATE & RECEIVE_FULL)) return;
  size_t place = received % RING_BYTES, room = RING_BYTES - (received - taken), more = 0;
#ifdef SEMIHOSTING
  size_t in_a_row = room < RING_BYTES - place ? room : RING_BYTES - place;
  if (in_a_row > 1) more = semihosting_read(ring + place + 1, in_a_row - 1);
#endif
  uint8_t byte = (uint8_t)DATA;
  if (room == 0) return;
  ring[place] = byte;
  received += 1 + more;
}

int port_receive(void) {
  while (taken == received) {
    /* An interrupt ends the wait even when masked. Masked, it cannot slip in before the wait. */
    uint32_t mask = mask_interrupts();
    if (taken == received) __asm__ volatile("wfi");
    restore_interrupts(mask);
  }
  int byte = ring[taken % RING_BYTES];
  taken++;
  return byte;
}

#ifndef SEMIHOSTING
void port_send(char byte) {
  while (STATE & SEND_FULL) continue;
  DATA = (uint8_t)byte;
}
#endif
