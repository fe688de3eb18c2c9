/* Prints what the devices of an MPS2 board do, in terms that do not depend on the core's speed. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
enum { TIMER0 = 0x40000000, TIMER1 = 0x40001000, DUAL = 0x40002000, UART0 = 0x40004000 };
static const uint32_t uarts[] = {UART0, 0x40005000, 0x40006000, 0x40007000, 0x40009000};
#define NVIC_ENABLE REG(0xe000e100)
#define NVIC_PENDING REG(0xe000e200)
#define NVIC_UNPEND REG(0xe000e280)

static void put(char c) {
  while (REG(UART0 + 4) & 1) {}
  REG(UART0) = c;
}

static void show(const char *name, uint32_t value) {
  while (*name) put(*name++);
  put(' ');
  for (int shift = 28; shift >= 0; shift -= 4) put("0123456789abcdef"[value >> shift & 15]);
  put('\n');
}

static void showWords(const char *name, uint32_t address, int count) {
  while (count--) show(name, REG(address)), address += 4;
}

static uint32_t takePending(void) {
  uint32_t pending = NVIC_PENDING;
  NVIC_UNPEND = pending;
  return pending;
}

static void testUart(uint32_t uart) {
  REG(uart + 8) = 0x05;
  REG(uart) = '\n';
  uint32_t status = REG(uart + 12);
  REG(uart + 8) = 0x01;
  REG(uart + 12) = 1;
  show("sent", status);
  show("pending", takePending());
}

static void testTimer(uint32_t timer) {
  REG(timer + 8) = 5000;
  showWords("loaded", timer, 4);
  REG(timer) = 9;
  while (!REG(timer + 12)) {}
  REG(timer) = 0;
  REG(timer + 12) = 1;
  show("pending", takePending());
}

static volatile uint32_t ticks;

static void onTimer(void) {
  REG(TIMER0 + 12) = 1;
  if (++ticks == 5) REG(TIMER0) = 0;
}

static void testInterrupts(void) {
  ticks = 0;
  REG(TIMER1 + 8) = ~0u;
  REG(TIMER1) = 1;
  REG(TIMER0 + 8) = 24999;
  NVIC_ENABLE = 1 << 8;
  REG(0xe000e014) = 0xffffff;
  REG(0xe000e018) = 0;
  REG(0xe000e010) = 1;
  REG(TIMER0) = 9;
  while (ticks < 5) {}
  show("thousands of clocks", (~REG(TIMER1 + 4) + 500) / 1000);
  show("hundreds of reference ticks", (0xffffff - REG(0xe000e018) + 50) / 100);
}

static void reset(void) {
  REG(UART0 + 16) = 16;
  REG(UART0 + 8) = 1;
  showWords("uart", uarts[1], 5);
  showWords("dual timer", DUAL, 3);
  const uint32_t parts[] = {UART0, TIMER0, DUAL};
  for (int i = 0; i < 3; i++) showWords("id", parts[i] + 0xfd0, 12);
  showWords("scc", 0x4002fff8, 2);
  const uint32_t words[] = {0x3ffffc, 0x1003ffc, 0x203ffffc, 0x21fffffc, 0x40028000,
                            0x800000, 0x1ffffffc, 0x20800000, 0x40003000, 0x40010000, 0x401ffffc, 0x41000000};
  for (int i = 0; i < 12; i++) REG(words[i]) = 3, show("kept", REG(words[i]));
  for (int i = 0; i < 5; i++) testUart(uarts[i]);

  REG(uarts[2] + 8) = 0x10;
  for (int i = 0; i < 2; i++) REG(uarts[2]) = 0;
  showWords("overrun", uarts[2] + 4, 3);
  REG(uarts[2] + 4) = 4;
  show("pending", takePending());

  testTimer(TIMER0);
  testTimer(TIMER1);
  REG(DUAL + 0x20) = 1000;
  REG(DUAL + 0x28) = 0xa3;
  while (!REG(DUAL + 0x34)) {}
  showWords("one shot", DUAL + 0x20, 3);
  REG(DUAL + 0x2c) = 1;
  show("pending", takePending());
  testInterrupts();

  register uint32_t operation __asm__("r0") = 0x18, reason __asm__("r1") = 0x20026;
  __asm__ volatile("bkpt 0xab" : : "r"(operation), "r"(reason));
}

__attribute__((section(".vectors"), used)) static void *const vectors[] = {(void *)0x20010000, reset, [16 + 8] = onTimer};
