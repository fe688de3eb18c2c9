/* What start-up code does with CP15, and the exceptions that ARMv5 changes. The argument chooses a part. */
#include <stdio.h>
#include <string.h>

#define READ(name) ({ unsigned value; __asm__ volatile("mrc p15, 0, %0, " name : "=r"(value)); value; })
#define WRITE(name, value) __asm__ volatile("mcr p15, 0, %0, " name : : "r"(value) : "memory")
#define CONTROL "c1, c0, 0"
#define CHECK_STORAGE(name, value) ({ WRITE(name, value); printf(name ": %08x\n", READ(name)); })

enum { MMU = 1, ALIGNMENT = 2, DATA_CACHE = 4, INSTRUCTION_CACHE = 0x1000, HIGH_VECTORS = 0x2000 };

volatile struct { unsigned vector, link; } taken;
static unsigned data[4] __attribute__((aligned(8))) = {0x11223344, 0x55667788};

/* A handler notes its vector and link, and goes on after the instruction. SWI returns from User mode. */
__asm__(".macro handler name, vector, back\n"
        "\\name: ldr sp, =taken\n str lr, [sp, #4]\n mov lr, #\\vector\n str lr, [sp]\n ldr lr, [sp, #4]\n"
        " subs pc, lr, #\\back\n"
        ".endm\n"
        ".text\n"
        "handler on_undefined, 0x04, 0\n handler on_prefetch_abort, 0x0c, 0\n handler on_data_abort, 0x10, 4\n"
        "handler on_high_undefined, 0x84, 0\n"
        "on_swi: bx lr\n .ltorg");
extern char on_undefined[], on_swi[], on_prefetch_abort[], on_data_abort[], on_high_undefined[];

static void install(unsigned vector, char *handler) {
  volatile unsigned *volatile entry = (unsigned *)vector;
  entry[0] = 0xe59ff018; /* ldr pc, [pc, #24] */
  entry[8] = (unsigned)handler;
}

#define TRY(label, before, instruction, after)                                                                     \
  do {                                                                                                             \
    register char *base __asm__("r1") = (char *)data + 1;                                                          \
    unsigned address;                                                                                              \
    taken.vector = 0;                                                                                              \
    __asm__ volatile("adr %0, 1f\n" before "\n1: " instruction "\n" after                                          \
                     : "=&r"(address), "+r"(base) : : "r2", "r3", "lr", "cc", "memory");                           \
    int moved = base - (char *)data - 1;                                                                           \
    printf(label ": vector %02x, link +%d, base +%d\n", taken.vector, taken.vector ? taken.link - address : 0, moved); \
  } while (0)

static void registers(void) {
  printf("id %08x, tcm %x\n", READ("c0, c0, 0"), READ("c0, c0, 2"));
  printf("control %04x\n", READ(CONTROL) & 0xffff);
  WRITE("c7, c7, 0", 0);
  WRITE("c8, c7, 0", 0);
  WRITE(CONTROL, READ(CONTROL) | DATA_CACHE | INSTRUCTION_CACHE);
  printf("control %04x\n", READ(CONTROL) & 0xffff);
  __asm__ volatile("movs r0, #1\n1: mrc p15, 0, APSR_nzcv, c7, c10, 3\n bne 1b\n"
                   "movs r0, #1\n2: mrc p15, 0, APSR_nzcv, c7, c14, 3\n bne 2b" : : : "r0", "cc");
  WRITE("c7, c10, 1", data);
  WRITE("c7, c10, 4", 0);
  WRITE("c7, c5, 0", 0);
  CHECK_STORAGE("c2, c0, 0", 0x12344000);
  CHECK_STORAGE("c3, c0, 0", 0x55555557);
  CHECK_STORAGE("c5, c0, 0", 0x35);
  CHECK_STORAGE("c5, c0, 1", 0x0d);
  CHECK_STORAGE("c6, c0, 0", 0xcafe0001);
  CHECK_STORAGE("c9, c0, 0", 0xfff1);
  CHECK_STORAGE("c9, c0, 1", 0xfff2);
  CHECK_STORAGE("c13, c0, 0", 0);
  CHECK_STORAGE("c13, c0, 1", 0x1234);
}

static void exceptions(void) {
  TRY("bkpt", "", "bkpt 7", "");
  TRY("condition 15", "", ".inst 0xf1010200", "");
  TRY("other coprocessor", "", "mrc p7, 0, r2, c0, c0, 0", "");
  TRY("user mode", "msr cpsr_c, #0xd0", "mrc p15, 0, r2, c1, c0, 0", "swi 1");
  TRY("pld", "mov r2, #0xe0000000", "pld [r2]", "");
}

static void alignment(void) {
  for (int pass = 0; pass < 3; pass++) {
    WRITE(CONTROL, pass == 1 ? READ(CONTROL) | ALIGNMENT : READ(CONTROL) & ~ALIGNMENT);
    TRY("ldr", "", "ldr r2, [r1], #4", "");
    TRY("strh", "", "strh r2, [r1, #2]!", "");
    /* QEMU checks the alignment of LDM whatever the A bit says, as later cores do. */
    if (pass == 1) TRY("ldm", "", "ldm r1!, {r2, r3}", "");
    TRY("ldrb", "", "ldrb r2, [r1], #1", "");
    if (pass == 1) printf("status %x, address +%d\n", READ("c5, c0, 0") & 15, READ("c6, c0, 0") - (unsigned)data);
  }
}

static void high_vectors(void) {
  install(0xffff0004, on_high_undefined);
  WRITE(CONTROL, READ(CONTROL) | HIGH_VECTORS);
  TRY("high", "", "udf", "");
  WRITE(CONTROL, READ(CONTROL) & ~HIGH_VECTORS);
  TRY("low", "", "udf", "");
}

int main(int count, char **arguments) {
  const char *part = arguments[count - 1];
  install(0x04, on_undefined);
  install(0x08, on_swi);
  install(0x0c, on_prefetch_abort);
  install(0x10, on_data_abort);
  if (!strcmp(part, "registers")) registers();
  if (!strcmp(part, "exceptions")) exceptions();
  if (!strcmp(part, "alignment")) alignment();
  if (!strcmp(part, "high")) high_vectors();
  if (!strcmp(part, "mmu")) WRITE(CONTROL, READ(CONTROL) | MMU);
  if (!strcmp(part, "wait")) WRITE("c7, c0, 4", 0);
  return 0;
}
