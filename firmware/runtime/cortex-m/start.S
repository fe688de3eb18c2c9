        .file   "start.S"
#include "assembly.h"

#define SYS_HEAPINFO 0x16
#define CPACR 0xe000ed88
#define FPU_FULL_ACCESS (0xf << 20)

/* image.ld supplies the handlers that a program lacks. */
        .section .vectors.core, "a", %progbits
        .global vector_table
        .type   vector_table, %object
vector_table:
        .word   reset_stack_top, _start
        .word   fault_entry, fault_entry, fault_entry, fault_entry, fault_entry, 0, 0, 0, 0
        .word   svc_entry, 0, 0, pendsv_entry, systick_entry
        .size   vector_table, . - vector_table

/* Asks the host where the heap and the stack are. The loader has already filled .data and cleared .bss. */
        function _start, thumb
#ifdef __ARM_FP
        ldr     r0, =CPACR
        mov     r1, #FPU_FULL_ACCESS
        str     r1, [r0]
        dsb
        isb
#endif
        movs    r0, #SYS_HEAPINFO
        adr     r1, 2f
        bkpt    0xab
        ldr     r0, 2f
        ldr     r1, [r0, #8]
        movs    r2, #7
        bics    r1, r2
        beq     1f                      @ zero means that the host does not say
        mov     sp, r1
1:      bl      run_main
        .balign 4
2:      .word   memory_layout
        end_function _start
