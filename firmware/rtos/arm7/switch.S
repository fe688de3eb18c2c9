/* Every exception saves the running task's context, and returns to the task that the scheduler then chooses. */
        .file   "switch.S"
#include "assembly.h"

#define CONTEXT_PC 60
#define CONTEXT_CPSR 64
#define SYSTEM_MODE 0x1f

/* lr is where the task will resume. */
        .macro  save_context
        push    {lr}
        ldr     lr, =running_task
        ldr     lr, [lr]
        stmia   lr, {r0-lr}^
        mrs     r1, spsr
        pop     {r0}
        str     r0, [lr, #CONTEXT_PC]
        str     r1, [lr, #CONTEXT_CPSR]
        .endm

        function irq_entry, arm
        sub     lr, lr, #4
        save_context
        bl      gic_dispatch
        b       resume_chosen_task
        end_function irq_entry

        function swi_entry, arm
        save_context
        b       resume_chosen_task
        end_function swi_entry

        function resume_chosen_task, arm
        bl      scheduler_choose
        ldr     r1, [r0, #CONTEXT_CPSR]
        msr     spsr_cxsf, r1
        ldr     lr, [r0, #CONTEXT_PC]
        ldmia   r0, {r0-lr}^
        nop                             @ a banked register may not be used straight after that
        movs    pc, lr
        end_function resume_chosen_task

/* A handler need do nothing, as its return goes through the scheduler. */
        function port_request_switch, arm
        mrs     r0, cpsr
        and     r0, r0, #0x1f
        cmp     r0, #SYSTEM_MODE
        svceq   0
        bx      lr
        end_function port_request_switch
