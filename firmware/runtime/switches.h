/* At -Os, a Thumb switch calls one of these with the case's index in r0. A table of distances, in halfwords, follows
   the call. Only r12, lr and the flags may change. */
        .macro  switch_helper name, load, index_shift
        function \name, thumb
        push    {r0, r1}
        mov     r1, lr
        subs    r1, #1
        lsls    r0, r0, #\index_shift
        \load   r0, [r1, r0]
        adds    r0, r0, r0
        add     lr, r0
        pop     {r0, r1}
        bx      lr
        end_function \name
        .endm

        switch_helper __gnu_thumb1_case_uqi, ldrb, 0
        switch_helper __gnu_thumb1_case_sqi, ldrsb, 0
        switch_helper __gnu_thumb1_case_uhi, ldrh, 1
        switch_helper __gnu_thumb1_case_shi, ldrsh, 1
