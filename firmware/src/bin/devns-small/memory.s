@ The ARM run-time ABI's routines that copy and fill memory, a byte at a time. They take the place of the
@ compiler's, which are tuned for speed and take nearly 4 KiB. The search copies little.
    .syntax unified
    .section .text.memory, "ax"

    .macro entry name
    .global \name
    .type \name, %function
    .thumb_func
\name:
    .endm

@ r0: to, r1: from, r2: count. It goes backwards if the destination is the higher, so that the two may overlap.
    entry __aeabi_memcpy
    entry __aeabi_memcpy4
    entry __aeabi_memcpy8
    entry __aeabi_memmove
    entry __aeabi_memmove4
    entry __aeabi_memmove8
    cmp r0, r1
    bhi 3f
1:  subs r2, #1
    bcc 4f
    ldrb r3, [r1]
    strb r3, [r0]
    adds r0, #1
    adds r1, #1
    b 1b
2:  ldrb r3, [r1, r2]
    strb r3, [r0, r2]
3:  subs r2, #1
    bcs 2b
4:  bx lr

@ r0: to, r1: count.
    entry __aeabi_memclr
    entry __aeabi_memclr4
    entry __aeabi_memclr8
    movs r2, #0
@ The same, and r2: the byte.
    entry __aeabi_memset
    entry __aeabi_memset4
    entry __aeabi_memset8
1:  subs r1, #1
    bcc 2f
    strb r2, [r0, r1]
    b 1b
2:  bx lr
