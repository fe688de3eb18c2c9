        .file   "switch.S"
#include "assembly.h"

/* Bits of the exception return value. */
#define PROCESS_STACK 0x04
#define NO_FPU_STATE 0x10

/* The caller's stack becomes the process stack, and the handlers get the one in the caller's r0. */
        function svc_entry, thumb
        mov     r1, sp
        msr     psp, r1
        ldr     r0, [r1]
        mov     sp, r0
        orr     lr, lr, #PROCESS_STACK
        bx      lr
        end_function svc_entry

        function pendsv_entry, thumb
        ldr     r0, =running_task
        ldr     r0, [r0]
        mrs     r1, psp
        stmia   r0!, {r1, r4-r11, lr}
#ifdef __ARM_FP
        tst     lr, #NO_FPU_STATE
        it      eq
        vstmiaeq r0, {s16-s31}          @ also makes the core push s0 to s15, which it had put off
#endif
        bl      port_lock
        mov     r4, r0
        bl      scheduler_choose
        mov     r5, r0
        mov     r0, r4
        bl      port_unlock
        mov     r0, r5
        ldmia   r0!, {r1, r4-r11, lr}
#ifdef __ARM_FP
        tst     lr, #NO_FPU_STATE
        it      eq
        vldmiaeq r0, {s16-s31}
#endif
        msr     psp, r1
        bx      lr
        end_function pendsv_entry
