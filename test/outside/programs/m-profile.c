/* Prints what a program can see of the ARMv7-M system, as far as the architecture fixes it. */
#include <stdint.h>

#define WORD(address) (*(volatile uint32_t *)(address))
#define BYTE(address) (*(volatile uint8_t *)(address))
#define SYST_CSR WORD(0xe000e010)
#define SYST_RVR WORD(0xe000e014)
#define SYST_CVR WORD(0xe000e018)
#define SYST_CALIB WORD(0xe000e01c)
#define ISER WORD(0xe000e100)
#define ICER WORD(0xe000e180)
#define ISPR WORD(0xe000e200)
#define ICPR WORD(0xe000e280)
#define IABR WORD(0xe000e300)
#define IPR(interrupt) BYTE(0xe000e400 + (interrupt))
#define ICSR WORD(0xe000ed04)
#define AIRCR WORD(0xe000ed0c)
#define CCR WORD(0xe000ed14)
#define SHPR(exception) BYTE(0xe000ed14 + (exception))
#define SHCSR WORD(0xe000ed24)
#define CFSR WORD(0xe000ed28)
#define HFSR WORD(0xe000ed2c)
#define BFAR WORD(0xe000ed38)
#define CPACR WORD(0xe000ed88)
#define STIR WORD(0xe000ef00)
#define FPCCR WORD(0xe000ef34)
/* QEMU also sets a bit that only ARMv8-M has. */
#define FPCCR_V7 (FPCCR & ~0x400)
#define FPCAR WORD(0xe000ef38)
#define FPDSCR WORD(0xe000ef3c)

#define ASM(...) __asm__ volatile(__VA_ARGS__)
#define MRS(name) ({ uint32_t value; ASM("mrs %0, " #name : "=r"(value)); value; })
#define MSR(name, value) ({ ASM("msr " #name ", %0; isb" : : "r"(value) : "memory", "cc"); })
#define SYNC() ASM("dsb; isb" : : : "memory")
/* A fault's handler goes on at r3. */
#define FAULTING(code, operand) ASM("mov r0, %0; adr r3, 1f; " code "; .balign 4; 1:" : : "r"(operand) : "r0", "r1", "r3", "memory")
#define SHOW(expression) show(#expression, (uint32_t)(expression))

enum { STACK_TOP = 0x20010000, PROCESS_STACK_TOP = 0x20008000, NOWHERE = 0x70000000, THUMB = 1 << 24 };
enum { R3 = 3, PC = 6, XPSR = 7, S0 = 8, FPSCR = 24 };

static void (*volatile in_handler)(uint32_t exception, uint32_t *frame);
static volatile uint32_t ticks;

static void call_host(uint32_t operation, const void *parameter) {
  ASM("mov r0, %0; mov r1, %1; bkpt 0xab" : : "r"(operation), "r"(parameter) : "r0", "r1", "memory");
}

static void show(const char *name, uint32_t value) {
  char text[] = " 00000000\n";
  for (int digit = 8; digit > 0; digit--, value >>= 4) text[digit] = "0123456789abcdef"[value & 15];
  call_host(4, name);
  call_host(4, text);
}

__attribute__((used)) static void handle(uint32_t *frame, uint32_t exc_return) {
  uint32_t exception = MRS(ipsr);
  if (exception == 15) {
    if (++ticks == 3) SYST_CSR = 0, ICSR = 1 << 25;
    return;
  }
  SHOW(exception), SHOW(exc_return), SHOW(frame), SHOW(frame[XPSR] & 0x0700ffff), SHOW(MRS(control));
  SHOW(ICSR), SHOW(SHCSR), SHOW(IABR);
  if (exception >= 3 && exception <= 6) {
    SHOW(frame[PC]), SHOW(CFSR), SHOW(HFSR), SHOW(CFSR & 0x8000 ? BFAR : 0);
    CFSR = CFSR, HFSR = HFSR;
    frame[PC] = frame[R3], frame[XPSR] |= THUMB;
  }
  if (in_handler) in_handler(exception, frame);
}

__attribute__((naked)) static void entry(void) {
  ASM("tst lr, #4; ite eq; mrseq r0, msp; mrsne r0, psp; mov r1, lr; b handle");
}

static void pend_others(uint32_t exception, uint32_t *frame) {
  if (exception != 16) return;
  ICSR = 1 << 28, ISPR = 6;
  SYNC();
  SHOW(ISPR);
}

static void priorities(void) {
  SHOW(AIRCR), SHOW(CCR), SHOW(ICSR & ~0x800);
  IPR(0) = 0x80, IPR(1) = 0x40, IPR(2) = 0xc0, SHPR(14) = 0xe0, SHPR(11) = 0x20;
  ISER = 15, ICER = 8;
  SHOW(ISER), SHOW(WORD(0xe000e400)), SHOW(WORD(0xe000ed1c)), SHOW(WORD(0xe000ed20));
  in_handler = pend_others;
  for (uint32_t grouping = 0; grouping < 8; grouping += 7) {
    AIRCR = 0x05fa0000 | grouping << 8;
    SHOW(AIRCR);
    STIR = 0;
    SYNC();
  }
  AIRCR = 0x05fa0000, in_handler = 0;
}

static void masks(void) {
  MSR(basepri_max, 0x80), MSR(basepri_max, 0xc0), MSR(basepri_max, 0);
  ISPR = 15;
  SYNC();
  SHOW(MRS(basepri)), SHOW(ISPR);
  ICPR = 12;
  ASM("cpsid i");
  MSR(basepri, 0);
  SHOW(MRS(primask)), SHOW(ICSR & ~0x800);
  ASM("cpsid f; cpsie i; isb");
  ICSR = 1u << 31;
  SYNC();
  SHOW(MRS(faultmask));
  ASM("cpsie f; isb");
  SHOW(ISPR);
}

static void faults(void) {
  FAULTING("udf 0", 0);
  FAULTING("bx r0", 0x100);
  FAULTING("bx r0", 0xfffffff9);
  FAULTING("ldm r0, {r0, r1}", 0x20000002);
  FAULTING("ldr r0, [r0]", NOWHERE);
  FAULTING("bx r0", NOWHERE + 1);
  FAULTING("bx r0", 0x40000001);
  FAULTING("mrc p3, 0, r0, c0, c0", 0);
  FAULTING(".inst.w 0xee100a10 /* vmov r0, s0 */", 0);
  CCR |= 0x18;
  SYNC();
  FAULTING("udiv r0, r0, r0", 0);
  CCR &= ~0x18;
}

static void regain_privilege(uint32_t exception, uint32_t *frame) {
  if (exception == 11) MSR(control, 0);
}

static void unprivileged(void) {
  ASM("mov r4, sp; bic r0, r4, #7; sub r0, #4; mov sp, r0; svc 0; mov sp, r4" : : : "r0", "r4", "memory");
  in_handler = regain_privilege;
  MSR(control, 3);
  ASM("cpsid i");
  FAULTING("ldr r0, [r0]", &ICSR);
  uint32_t control = MRS(control), msp = MRS(msp);
  ASM("svc 0");
  SHOW(control), SHOW(msp), SHOW(MRS(control)), SHOW(MRS(primask));
  in_handler = 0;
}

__attribute__((naked)) static void on_process_stack(void (*run)(void), uint32_t top) {
  ASM("push {r4, lr}; msr psp, r1; movs r1, #2; msr control, r1; isb; blx r0");
  ASM("movs r1, #0; msr control, r1; isb; pop {r4, pc}");
}

static void timer(void) {
  SHOW(SYST_CALIB);
  SYST_RVR = -1, SYST_CVR = 5;
  SHOW(SYST_RVR), SHOW(SYST_CVR);
  SYST_RVR = 2000, SYST_CSR = 3;
  ASM("cpsid i");
  while (ticks < 3) ASM("wfi; cpsie i; isb; cpsid i" : : : "memory");
  ASM("cpsie i");
  SHOW(ticks);
}

static void bit_banding(void) {
  WORD(0x20004000) = 0xf0;
  WORD(0x22080000 + 4 * 17) = 3, BYTE(0x22080000 + 4 * 5) = 2;
  SHOW(WORD(0x20004000)), SHOW(WORD(0x22080000 + 4 * 4)), SHOW(BYTE(0x22080000 + 4 * 5));
}

#ifdef __ARM_FP
static void use_fpu(uint32_t exception, uint32_t *frame) {
  uint32_t status;
  SHOW(FPCCR_V7), SHOW(FPCAR);
  ASM("vmov.f32 s0, #2.0; vmrs %0, fpscr" : "=r"(status) : : "s0", "memory");
  SHOW(status & 0x07c00000), SHOW(FPCCR_V7), SHOW(MRS(control)), SHOW(frame[S0]), SHOW(frame[FPSCR]);
}

static void floating_point(void) {
  CPACR = 0xf << 20, FPDSCR = 1 << 24;
  SYNC();
  SHOW(FPCCR_V7), SHOW(MRS(control));
  for (int round = 0; round < 3; round++) {
    uint32_t value, status;
    in_handler = round > 0 ? use_fpu : 0;
    if (round == 2) FPCCR = 1u << 31;
    ASM("vmov.f32 s0, #1.0; vmsr fpscr, %2; svc 0; vmov %0, s0; vmrs %1, fpscr"
        : "=r"(value), "=r"(status) : "r"(0x80400001) : "s0", "memory");
    SHOW(value), SHOW(status), SHOW(FPCCR_V7), SHOW(MRS(control));
  }
}
#endif

void reset(void) {
  priorities();
  masks();
  faults();
  SHCSR = 7 << 16;
  faults();
  on_process_stack(unprivileged, PROCESS_STACK_TOP);
  timer();
  bit_banding();
#ifdef __ARM_FP
  floating_point();
#endif
  call_host(4, "done\n");
  call_host(0x18, (void *)0x20026);
}

__attribute__((used, section(".vectors"))) static void (*const vectors[20])(void) = {(void *)STACK_TOP, reset, [2 ... 19] = entry};
