/* Code in the data segment, in the image's own state. The low byte of a move is its constant in both states. */
        .file   "rewriting.S"
#include "assembly.h"

#ifdef __thumb__
#define STATE thumb
#else
#define STATE arm
#endif

        function rewritable_constant, STATE, .rewritable
        movs    r0, #0
        bx      lr
        end_function rewritable_constant

/* Adds up the low bytes of r0, r0 - 1, ... 1, by storing each in an instruction of the running loop. */
        function rewrite_own_loop, STATE, .rewritable
        movs    r1, #0
        ldr     r2, =2f
1:      strb    r0, [r2]
        nop                             @ the core has already fetched the two instructions after the store
        b       2f                      @ and qemu needs a branch to notice it
2:      movs    r3, #0
        adds    r1, r1, r3
        subs    r0, r0, #1
        bne     1b
        movs    r0, r1
        bx      lr
        end_function rewrite_own_loop
