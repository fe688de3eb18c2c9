/* A task set's calls run on a core without a platform, which cannot be asked for its number. */
        .file   "entry.S"
#include "assembly.h"

        function reset_as_core_0, arm
        mov     r0, #0
        b       reset + 4               @ past its call of core_number
        end_function reset_as_core_0
