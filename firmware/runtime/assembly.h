/* Shared by the assembly files. */
        .syntax unified

/* A global function in `state` (arm or thumb), in a section of its own so that the linker can drop it. */
        .macro  function name, state, section=.text
        .section \section\().\name, "ax", %progbits
        .balign 4
        .\state
        .global \name
        .type   \name, %function
\name:
        .endm

        .macro  end_function name
        .ltorg
        .size   \name, . - \name
        .endm
