"""What the search does now and then: clearing for a new utterance, and dropping tokens that nothing can reach."""

import micropython
from micropython import const

KERNELS = ("kill_cells", "free_slots", "mark_starts", "collect_tokens")
_LDM = const(0xC800)
_STM = const(0xC000)
_LDRH = const(0x5A00)
_STRH = const(0x5200)
_LDRB = const(0x5C00)
_STRB = const(0x5400)
_CMP_HIGH = const(0x4500)
_DEAD = const(1 << 22)
_FIRST = const(52)
# Indices into WordMatcher.words.
_STARTS = const(2)
# Indices into level 2's control array. The tokens are the latest frame's.
_FIRST_TOKEN = const(0)
_TOKEN_COUNT = const(1)


@micropython.asm_thumb
def kill_cells(r0, r1):
    # r0 cell, r1 cells left, r2 dead
    mov(r2, _DEAD >> 22)
    lsl(r2, r2, 22)
    b(next)
    label(cell)
    data(2, _STM | 0 << 8 | 0b100)  # stmia r0!, {r2}
    label(next)
    sub(r1, 1)
    bpl(cell)


@micropython.asm_thumb
def free_slots(r0, r1, r2):
    # r0 four bytes before the record, r1 slot, r2 slots a template, r4 templates left, r5 a slot's size, r6 slots left
    mov(r3, 0)
    ldrh(r4, [r0, 0])
    ldr(r2, [r2, 4 * _STARTS])
    label(template)
    ldrh(r5, [r0, 6])
    ldrh(r6, [r0, 8])
    lsr(r6, r6, 1)
    lsl(r5, r6)
    add(r5, 6)
    lsl(r5, r5, 2)
    add(r0, 16)
    mov(r6, r2)
    label(slot)
    str(r3, [r1, 0])
    add(r1, r1, r5)
    sub(r6, 1)
    bne(slot)
    sub(r4, 1)
    bne(template)


@micropython.asm_thumb
def mark_starts(r0, r1, r2, r3):
    # r3 marks, r7 a start; the rest as in free_slots
    ldrh(r4, [r0, 0])
    ldr(r2, [r2, 4 * _STARTS])
    label(template)
    ldrh(r5, [r0, 6])
    ldrh(r6, [r0, 8])
    lsr(r6, r6, 1)
    lsl(r5, r6)
    add(r5, 6)
    lsl(r5, r5, 2)
    add(r0, 16)
    mov(r6, r2)
    label(slot)
    ldr(r7, [r1, 0])
    sub(r7, 1)
    bmi(free)
    lsl(r7, r7, 24)
    lsr(r7, r7, 24)
    push({r6})
    mov(r6, 1)
    data(2, _STRB | 7 << 6 | 3 << 3 | 6)  # strb r6, [r3, r7]
    pop({r6})
    label(free)
    add(r1, r1, r5)
    sub(r6, 1)
    bne(slot)
    sub(r4, 1)
    bne(template)


@micropython.asm_thumb
def collect_tokens(r0, r1, r2, r3):
    # r0 store, r1 moves, r2 marks, r4 twice a token or a frame, r12 twice the end of the tokens, lr control
    mov(lr, r3)
    ldr(r4, [r3, 4 * _FIRST_TOKEN])
    ldr(r5, [r3, 4 * _TOKEN_COUNT])
    add(r4, r4, r5)
    lsl(r4, r4, 1)
    mov(r12, r4)
    mov(r5, 0)
    label(forget)
    sub(r4, 2)
    data(2, _STRH | 4 << 6 | 1 << 3 | 5)  # strh r5, [r1, r4]
    bne(forget)
    # r3 the mark, r5 twice the frame's first token, r6 twice the last
    mov(r3, 1)
    mov(r4, 255)
    label(frame)
    data(2, _LDRB | 4 << 6 | 2 << 3 | 5)  # ldrb r5, [r2, r4]
    cmp(r5, 0)
    beq(next_frame)
    lsl(r6, r4, 2)
    add(r6, r6, r0)
    ldrh(r5, [r6, 0])
    ldrh(r6, [r6, 2])
    add(r6, r6, r5)
    lsl(r5, r5, 1)
    lsl(r6, r6, 1)
    b(next_own)
    label(own)
    data(2, _STRH | 6 << 6 | 1 << 3 | 3)  # strh r3, [r1, r6]
    label(next_own)
    sub(r6, 2)
    cmp(r6, r5)
    bge(own)
    label(next_frame)
    sub(r4, 1)
    bpl(frame)
    mov(r4, r12)
    b(next_child)
    label(child)
    data(2, _LDRH | 4 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r4]
    cmp(r5, 0)
    beq(next_child)
    mov(r5, 10)
    mul(r5, r4)
    add(r5, r5, r0)
    ldrh(r5, [r5, 14])
    lsl(r5, r5, 1)
    data(2, _STRH | 5 << 6 | 1 << 3 | 3)  # strh r3, [r1, r5]
    label(next_child)
    sub(r4, 2)
    cmp(r4, 2 * _FIRST)
    bge(child)
    # r3 how many are kept, r5 the token, r6 its new place
    mov(r3, 0)
    strh(r3, [r1, 0])
    mov(r3, _FIRST)
    b(next_token)
    label(token)
    data(2, _LDRH | 4 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r4]
    cmp(r5, 0)
    beq(next_token)
    data(2, _STRH | 4 << 6 | 1 << 3 | 3)  # strh r3, [r1, r4]
    mov(r5, 10)
    mul(r5, r4)
    add(r5, r5, r0)
    mov(r6, 20)
    mul(r6, r3)
    add(r6, r6, r0)
    add(r3, 1)
    push({r2, r3})
    data(2, _LDM | 5 << 8 | 0b10001100)  # ldmia r5!, {r2, r3, r7}
    data(2, _STM | 6 << 8 | 0b10001100)  # stmia r6!, {r2, r3, r7}
    data(2, _LDM | 5 << 8 | 0b1100)  # ldmia r5!, {r2, r3}
    data(2, _STM | 6 << 8 | 0b1100)  # stmia r6!, {r2, r3}
    pop({r2, r3})
    sub(r6, 20)
    ldrh(r5, [r6, 14])
    lsl(r5, r5, 1)
    data(2, _LDRH | 5 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r5]
    strh(r5, [r6, 14])
    label(next_token)
    add(r4, 2)
    data(2, _CMP_HIGH | 12 << 3 | 4)  # cmp r4, r12
    blt(token)
    mov(r4, lr)
    ldr(r5, [r4, 4 * _TOKEN_COUNT])
    sub(r3, r3, r5)
    str(r3, [r4, 4 * _FIRST_TOKEN])
    mov(r3, 0)
    mov(r4, 255)
    label(unmark)
    data(2, _LDRB | 4 << 6 | 2 << 3 | 5)  # ldrb r5, [r2, r4]
    cmp(r5, 0)
    beq(unmarked)
    data(2, _STRB | 4 << 6 | 2 << 3 | 3)  # strb r3, [r2, r4]
    lsl(r6, r4, 2)
    data(2, _LDRH | 6 << 6 | 0 << 3 | 5)  # ldrh r5, [r0, r6]
    lsl(r5, r5, 1)
    data(2, _LDRH | 5 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r5]
    data(2, _STRH | 6 << 6 | 0 << 3 | 5)  # strh r5, [r0, r6]
    label(unmarked)
    sub(r4, 1)
    bpl(unmark)
