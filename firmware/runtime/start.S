        .file   "start.S"
#include "assembly.h"

#define SYS_HEAPINFO 0x16

/* Asks the host where the heap and the stack are. The loader has already cleared .bss. */
        function _start, arm
        mov     r0, #SYS_HEAPINFO
        adr     r1, 1f
        svc     0x123456
        ldr     r0, 1f
        ldr     r1, [r0, #8]
        bics    r1, r1, #7
        movne   sp, r1                  @ zero means that the host does not say
        ldr     r1, =run_main
        mov     lr, pc
        bx      r1
1:      .word   memory_layout
        end_function _start
