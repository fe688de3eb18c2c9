/* The routines that C cannot express. They keep to ARMv6-M, which every Cortex-M runs. */
        .file   "helpers.S"
#include "assembly.h"

        function setjmp, thumb
        mov     r1, r8
        mov     r2, r9
        mov     r3, r10
        stmia   r0!, {r1-r7}
        mov     r1, r11
        mov     r2, sp
        mov     r3, lr
        stmia   r0!, {r1-r3}
#ifdef __ARM_FP
        vstmia  r0, {s16-s31}
#endif
        movs    r0, #0
        bx      lr
        end_function setjmp

        function longjmp, thumb
        mov     r12, r1
        ldmia   r0!, {r1-r7}
        mov     r8, r1
        mov     r9, r2
        mov     r10, r3
        ldmia   r0!, {r1-r3}
#ifdef __ARM_FP
        vldmia  r0, {s16-s31}
#endif
        mov     r11, r1
        mov     sp, r2
        mov     r0, r12
        cmp     r0, #0
        bne     1f
        movs    r0, #1
1:      bx      r3
        end_function longjmp

/* Returns the quotient in r0 and r1, and the remainder in r2 and r3. */
        .macro  division name, routine
        function \name, thumb
        push    {r4, lr}
        sub     sp, #16
        add     r4, sp, #8
        str     r4, [sp]
        bl      \routine
        add     sp, #8
        pop     {r2-r4, pc}
        end_function \name
        .endm

        division __aeabi_uldivmod, divide_unsigned_64
        division __aeabi_ldivmod, divide_signed_64

#include "switches.h"
