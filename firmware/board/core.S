/* The vectors, each core's start, and the instructions that C and Thumb lack. */
        .file   "core.S"
#include "assembly.h"

#define SYS_HEAPINFO 0x16
#define IRQ_MASKED 0x80
#define BOTH_MASKED 0xc0
#define IRQ_MODE 0x12
#define SUPERVISOR_MODE 0x13
#define SYSTEM_MODE 0x1f
#define HANDLER_STACK_BYTES 1024

        function vectors, arm, .vectors
        b       reset
        b       unexpected_exception    @ undefined instruction
        b       swi_entry
        b       unexpected_exception    @ prefetch abort
        b       unexpected_exception    @ data abort
        b       unexpected_exception    @ reserved
        b       irq_entry
        b       unexpected_exception    @ FIQ
        end_function vectors

/* The top of each core's stack goes to its handlers, and the rest to the program, in System mode. */
        function reset, arm
        bl      core_number
        movs    r4, r0
        bne     1f
        mov     r0, #SYS_HEAPINFO
        adr     r1, 2f
        svc     0x123456
        ldr     r0, 2f
        ldr     sp, [r0, #8]            @ QEMU starts without a stack
1:      bic     r0, sp, #7
        msr     cpsr_c, #IRQ_MODE | BOTH_MASKED
        mov     sp, r0
        msr     cpsr_c, #SUPERVISOR_MODE | BOTH_MASKED
        sub     sp, r0, #HANDLER_STACK_BYTES
        msr     cpsr_c, #SYSTEM_MODE | BOTH_MASKED
        sub     sp, r0, #2 * HANDLER_STACK_BYTES
        cmp     r4, #0
        bleq    run_main
        bl      secondary_main
        b       park
2:      .word   memory_layout
        end_function reset

        function park, arm
        bl      interrupts_disable
1:      bl      wait_for_interrupt
        b       1b
        end_function park

        function secondary_main, arm
        .weak   secondary_main
        bx      lr
        end_function secondary_main

/* An RTOS replaces these two. */
        function irq_entry, arm, .text.default
        .weak   irq_entry
        push    {r0-r3, r12, lr}
        bl      gic_dispatch
        pop     {r0-r3, r12, lr}
        subs    pc, lr, #4
        end_function irq_entry

        function swi_entry, arm, .text.default
        .weak   swi_entry
        b       unexpected_exception
        end_function swi_entry

        function unexpected_exception, arm
        mrs     r1, cpsr
        and     r1, r1, #0x1f
        mov     r2, lr
        msr     cpsr_c, #SUPERVISOR_MODE | BOTH_MASKED
        adr     r0, 1f
        bl      fail
1:      .asciz  "unexpected exception: mode %02x, lr %08x"
        .balign 4
        end_function unexpected_exception

        function core_number, arm
        mrc     p15, 0, r0, c0, c0, 5
        cmp     r0, #256                @ QEMU's ARM926 lacks the register, and gives its main ID
        movhs   r0, #0
        bx      lr
        end_function core_number

        function wait_for_interrupt, arm
        mov     r0, #0
        mcr     p15, 0, r0, c7, c0, 4
        bx      lr
        end_function wait_for_interrupt

        function interrupts_enable, arm
        mrs     r0, cpsr
        bic     r0, r0, #IRQ_MASKED
        msr     cpsr_c, r0
        bx      lr
        end_function interrupts_enable

        function interrupts_disable, arm
        mrs     r0, cpsr
        orr     r1, r0, #IRQ_MASKED
        msr     cpsr_c, r1
        bx      lr
        end_function interrupts_disable

        function interrupts_restore, arm
        msr     cpsr_c, r0
        bx      lr
        end_function interrupts_restore
