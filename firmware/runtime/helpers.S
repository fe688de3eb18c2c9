/* The routines that C cannot express. */
        .file   "helpers.S"
#include "assembly.h"

        function setjmp, arm
        stmia   r0, {r4-r11, sp, lr}
        mov     r0, #0
        bx      lr
        end_function setjmp

        function longjmp, arm
        ldmia   r0!, {r4-r11}
        ldr     sp, [r0]
        ldr     lr, [r0, #4]
        movs    r0, r1
        moveq   r0, #1
        bx      lr
        end_function longjmp

/* Thumb has no long multiply. */
        function __aeabi_lmul, arm
        mul     r3, r0, r3
        mla     r3, r1, r2, r3
        mov     r12, r0
        umull   r0, r1, r12, r2
        add     r1, r1, r3
        bx      lr
        end_function __aeabi_lmul

/* Returns the quotient in r0 and r1, and the remainder in r2 and r3. */
        .macro  division name, routine
        function \name, arm
        sub     sp, sp, #8
        mov     r12, sp
        push    {r12, lr}
        bl      \routine
        pop     {r12, lr}
        pop     {r2, r3}
        bx      lr
        end_function \name
        .endm

        division __aeabi_uldivmod, divide_unsigned_64
        division __aeabi_ldivmod, divide_signed_64

#include "switches.h"
