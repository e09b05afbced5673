/* Starts a test on a Cortex-M: turns the floating-point unit on, and goes on to newlib's start. */
#include <stdint.h>
#include <stdlib.h>

extern char __stack[];
void _start(void);

void reset(void) {
  *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20;
  __asm__ volatile("dsb\n isb");
  _start();
}

static void fault(void) { _Exit(99); }

__attribute__((section(".vectors"), used)) static const struct {
  void *stack;
  void (*handlers[3])(void);
} vectors = {__stack, {reset, fault, fault}};
