/* The functions of ../branches.S, with the same names and results, in Thumb-2 alone. */
        .file   "branches.S"
#include "assembly.h"

/* A ring of tail calls: conditional, by a load of pc, direct and by register. */
        function arm_countdown, thumb
        cmp     r0, #0
        bne.w   add_count
        mov     r0, r1
        bx      lr
        end_function arm_countdown

        function add_count, thumb
        add     r1, r1, r0
        ldr     pc, =decrement
        end_function add_count

        function decrement, thumb
        subs    r0, #1
        b.w     go_round
        end_function decrement

        function go_round, thumb
        ldr     r2, =arm_countdown
        bx      r2
        end_function go_round

        function branch_table, thumb
        movs    r1, #0
        cmp     r0, #2
        itt     ls
        lslls   r0, r0, #1
        addls   pc, r0
        b.n     3f
        b.n     0f
        b.n     1f
        b.n     2f
0:      adds    r1, #1
1:      adds    r1, #2
2:      adds    r1, #4
3:      mov     r0, r1
        bx      lr
        end_function branch_table

/* Jumps twice by register: bx needs the Thumb bit, and mov ignores it. */
        function arm_then_thumb, thumb
        adds    r0, #1
        adr.w   r1, 1f
        orr     r1, r1, #1
        bx      r1
1:      lsls    r0, r0, #1
        adr.w   r1, 2f
        mov     pc, r1
2:      adds    r0, #3
        bx      lr
        end_function arm_then_thumb

/* Falls into add_magnitudes. */
        function add_negated, thumb
        rsb     r1, r1, #0
        .size   add_negated, . - add_negated

        .global add_magnitudes
        .type   add_magnitudes, %function
add_magnitudes:
        push    {r4, lr}
        movs    r4, r1
        it      mi
        rsbmi   r4, r4, #0
.Ladd_to_magnitude:
        cmp     r0, #0
        itt     pl
        addpl   r0, r0, r4
        poppl   {r4, pc}
        subs    r0, r4, r0
        pop     {r4, pc}
        .size   add_magnitudes, . - add_magnitudes

        .global subtract_magnitudes
        .type   subtract_magnitudes, %function
subtract_magnitudes:
        push    {r4, lr}
        movs    r4, r1
        it      pl
        rsbpl   r4, r4, #0
        b       .Ladd_to_magnitude
        end_function subtract_magnitudes

        function thumb_double, thumb
        push    {r4, lr}
        movs    r4, r0
.Ladd_and_return:
        adds    r0, r0, r4
        pop     {r4, pc}
        .size   thumb_double, . - thumb_double

/* Its bl is a far branch, not a call. */
        .global thumb_triple
        .type   thumb_triple, %function
thumb_triple:
        push    {r4, lr}
        lsls    r4, r0, #1
        bl      .Ladd_and_return
        end_function thumb_triple
