/* Functions whose only body is a trap to the host, as the paper's code generator writes them. */
        .file   "stubs.S"
#include "assembly.h"

        .macro  stub name, number
        function \name, arm
        swi     \number
        bx      lr
        end_function \name
        .endm

        stub    add_six, 0x800010
        stub    multiply_wide, 0x800011
        stub    reverse, 0x800012
        stub    next_ticket, 0x800013
