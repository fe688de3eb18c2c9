        .file   "branches.S"
#include "assembly.h"

/* Adds r0, r0 - 1, ... 1 to r1, through a ring of tail calls: direct, conditional, and by register in both states. */
        function arm_countdown, arm
        cmp     r0, #0
        bne     arm_add_count
        mov     r0, r1
        bx      lr
        end_function arm_countdown

        function arm_add_count, arm
        add     r1, r1, r0
        ldr     r12, =thumb_decrement
        bx      r12
        end_function arm_add_count

        function thumb_decrement, thumb
        subs    r0, #1
        b       thumb_go_round
        .size   thumb_decrement, . - thumb_decrement

        .type   thumb_go_round, %function
thumb_go_round:
        ldr     r2, =arm_countdown
        bx      r2
        end_function thumb_go_round

/* Gives 7, 6 and 4 for r0 = 0, 1 and 2, and otherwise 0. */
        function branch_table, arm
        mov     r1, #0
        cmp     r0, #2
        addls   pc, pc, r0, lsl #2
        b       3f
        b       0f
        b       1f
        b       2f
0:      add     r1, r1, #1
1:      add     r1, r1, #2
2:      add     r1, r1, #4
3:      mov     r0, r1
        bx      lr
        end_function branch_table

/* Gives 2 (r0 + 1) + 3, changing state twice. */
        function arm_then_thumb, arm
        add     r0, r0, #1
        adr     r1, 1f + 1
        bx      r1
        .thumb
1:      lsls    r0, r0, #1
        adr     r1, 2f
        bx      r1
        .balign 4
        .arm
2:      add     r0, r0, #3
        bx      lr
        end_function arm_then_thumb

/* Falls into add_magnitudes, as a soft-float subtraction falls into the addition. */
        function add_negated, arm
        rsb     r1, r1, #0
        .size   add_negated, . - add_negated

        .global add_magnitudes
        .type   add_magnitudes, %function
add_magnitudes:
        push    {r4, lr}
        movs    r4, r1
        rsbmi   r4, r4, #0
.Ladd_to_magnitude:
        cmp     r0, #0
        rsbmi   r0, r0, #0
        add     r0, r0, r4
        pop     {r4, lr}
        bx      lr
        end_function add_magnitudes

        function subtract_magnitudes, arm
        push    {r4, lr}
        movs    r4, r1
        rsbpl   r4, r4, #0
        b       .Ladd_to_magnitude
        end_function subtract_magnitudes

        function thumb_double, thumb
        push    {r4, lr}
        movs    r4, r0
.Ladd_and_return:
        adds    r0, r0, r4
        pop     {r4}
        pop     {r1}
        bx      r1
        .size   thumb_double, . - thumb_double

/* Its bl is a far branch, not a call: gcc uses it so in long Thumb functions. */
        .global thumb_triple
        .type   thumb_triple, %function
thumb_triple:
        push    {r4, lr}
        lsls    r4, r0, #1
        bl      .Ladd_and_return
        end_function thumb_triple
