/* Runs each instruction of the FPU on random and edge operands, and prints a hash of results and FPSCR for each mode. */
#include <stdint.h>

#define ROUNDS 80

static const uint32_t edges[] = {
    0,          1,          0x007fffff, 0x00800000, 0x00800001, 0x3f000000, 0x3f7fffff, 0x3f800000, 0x3fc00000,
    0x33000000, 0x387fe000, 0x477ff000, 0x47fff000, 0x46ffff00, 0x4effffff, 0x4f000000, 0x4f800000, 0x7f7fffff,
    0x7f800000, 0x7f800001, 0x7fa12345, 0x7fc00000, 0x7fd54321, 0x00007c00, 0x7d017e01, 0,          0x7f800000,
};

static void host(uint32_t operation, const void *argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
}

static uint32_t next(uint32_t *seed) {
  *seed ^= *seed << 13;
  *seed ^= *seed >> 17;
  return *seed ^= *seed << 5;
}

static uint32_t operand(uint32_t *seed, uint32_t before) {
  uint32_t kind = next(seed), bits = next(seed), sign = kind & 0x80000000;
  switch (kind % 7) {
    case 0:
    case 1: return sign | edges[bits % (sizeof edges / sizeof *edges)];
    case 2: return sign ^ (before + bits % 3 - 1);
    case 3: return sign | (0x3c000000 + bits % 0x0c000000);
    case 4: return sign | ((0x3c000000 + bits % 0x0c000000) & 0xfff80000);
    case 5: return bits >> (kind >> 8) % 32;
    default: return bits;
  }
}

/* s4 to s7 come from `words` and go back there, followed by FPSCR. %0 points at them, and r2 and r3 are free. */
#define CASES(X) \
  X(vadd, "vadd.f32 s6, s4, s5") X(vsub, "vsub.f32 s7, s5, s4") X(vmul, "vmul.f32 s6, s4, s5") \
  X(vnmul, "vnmul.f32 s6, s4, s5") X(vdiv, "vdiv.f32 s6, s4, s5") X(vsqrt, "vsqrt.f32 s6, s5") \
  X(vmla, "vmla.f32 s6, s4, s5") X(vmls, "vmls.f32 s6, s4, s5") X(vnmla, "vnmla.f32 s6, s4, s5") \
  X(vnmls, "vnmls.f32 s6, s4, s5") X(vfma, "vfma.f32 s6, s4, s5") X(vfms, "vfms.f32 s6, s4, s5") \
  X(vfnma, "vfnma.f32 s6, s4, s5") X(vfnms, "vfnms.f32 s6, s4, s5") \
  X(residue, "vmul.f32 s6, s4, s5; vfms.f32 s6, s4, s5") X(signs, "vabs.f32 s6, s4; vneg.f32 s7, s5") \
  X(vcmp, "vcmp.f32 s4, s5") X(vcmpe, "vcmpe.f32 s5, s6") X(vcmp0, "vcmp.f32 s4, #0") X(vcmpe0, "vcmpe.f32 s5, #0") \
  X(choice, "vcmp.f32 s4, s5; vmrs APSR_nzcv, fpscr; ite gt; vmovgt.f32 s6, s4; vaddle.f32 s6, s6, s5") \
  X(to_s32, "vcvt.s32.f32 s6, s5") X(to_u32, "vcvt.u32.f32 s6, s5") X(round_s32, "vcvtr.s32.f32 s7, s4") \
  X(round_u32, "vcvtr.u32.f32 s7, s4") X(from_s32, "vcvt.f32.s32 s6, s5") X(from_u32, "vcvt.f32.u32 s6, s5") \
  X(to_q15, "vcvt.s16.f32 s4, s4, #15") X(to_uq3, "vcvt.u16.f32 s5, s5, #3") X(to_q20, "vcvt.s32.f32 s4, s4, #20") \
  X(to_uq32, "vcvt.u32.f32 s4, s4, #32") X(from_q0, "vcvt.f32.s16 s4, s4, #0") X(from_uq16, "vcvt.f32.u16 s5, s5, #16") \
  X(from_q31, "vcvt.f32.s32 s4, s4, #31") X(from_uq1, "vcvt.f32.u32 s4, s4, #1") \
  X(to_bottom, "vcvtb.f16.f32 s6, s5") X(to_top, "vcvtt.f16.f32 s7, s4") \
  X(from_bottom, "vcvtb.f32.f16 s6, s5") X(from_top, "vcvtt.f32.f16 s7, s4") \
  X(constants, "vmov.f32 s4, #-0.125; vmov.f32 s5, #31.0; vmov.f32 s6, #1.9375; vmov.f32 s7, #2.0") \
  X(moves, "vmov r2, r3, s5, s6; vmov d2, r3, r2; vmov r2, s7; vmov s6, r2; vmov s7, r3") \
  /* GNU as refuses these for this FPU: vmov.32 r2, d3[1] and vmov.32 d2[0], r2. */ \
  X(scalars, ".inst.w 0xee332b10; .inst.w 0xee022b10") \
  X(status, "vmov r2, s4; vmsr fpscr, r2") \
  X(loads, "vldr d3, [%0]; vstr s6, [%0, #8]; vldr s4, [%0, #8]; nop; vldr s5, 1f; b 2f; .align 2; 1: .word 77; 2:") \
  X(stack, "vpush {s5-s7}; vpush {d2}; vpop {s4}; vpop {d15}; vpop {d3}; vmov.f32 s5, s31") \
  X(old_lists, "mov r2, sp; sub sp, #32; fstmdbx r2!, {d2}; fldmiax r2!, {d3}; add sp, #32; sub r2, sp, r2; vmov s4, r2")

#define DEFINE(name, text) \
  static void name(uint32_t *words) { \
    __asm__ volatile("ldr r2, [%0, #16]; vmsr fpscr, r2; vldm %0, {s4-s7};" text \
                     "; vstm %0, {s4-s7}; vmrs r2, fpscr; str r2, [%0, #16]" \
                     : : "r"(words) : "r2", "r3", "s4", "s5", "s6", "s7", "d15", "cc", "memory"); \
  }
CASES(DEFINE)

#define ROW(name, text) {#name, name},
static const struct {
  const char *name;
  void (*run)(uint32_t *words);
} cases[] = {CASES(ROW)};

static void print_hex(uint32_t value) {
  char text[10];
  text[0] = ' ', text[9] = 0;
  for (int digit = 8; digit > 0; digit--, value >>= 4) text[digit] = "0123456789abcdef"[value & 15];
  host(4, text);
}

void reset(void) {
  *(volatile uint32_t *)0xe000ed88 = 0xf << 20;
  __asm__ volatile("dsb; isb");
  uint32_t seed = SEED;
  for (unsigned index = 0; index < sizeof cases / sizeof *cases; index++) {
    host(4, cases[index].name);
    for (uint32_t mode = 0; mode < 32; mode++) {
      uint32_t hash = 0, words[5];
      for (int round = 0; round < ROUNDS; round++) {
        for (int each = 0; each < 4; each++) words[each] = operand(&seed, each ? words[each - 1] : 0);
        words[4] = mode << 22 | (round & 1) << 4;
        cases[index].run(words);
        for (int each = 0; each < 5; each++) hash = (hash ^ hash >> 15 ^ words[each]) * 0x9e3779b1;
      }
      print_hex(hash);
    }
    host(4, "\n");
  }
  host(0x18, (void *)0x20026);
}

__attribute__((section(".vectors"), used)) static void *const vectors[16] = {(void *)0x20010000, reset};
