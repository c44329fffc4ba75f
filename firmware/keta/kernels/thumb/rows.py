"""Shared rows: which of them level 1 is about to read, and what those cost."""

import micropython
from micropython import const

KERNELS = ("prepare_units", "want_rows", "measure_rows")
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_STRH = const(0x5200)
_LDRH = const(0x5A00)
_CMP_HIGH = const(0x4500)
_ADD_HIGH = const(0x4400)


def prepare_units(section: bytearray) -> bytearray:
    return section


@micropython.asm_thumb
def want_rows(r0, r1, r2, r3):
    # r0 slot, r1 record, r3 next place in the list, r4 lowest row, r5 highest, r12 end of the slots, lr a slot's size
    # Locals: 0 words, 1 work, 2 records_end, 3 first_row
    data(2, _ENTER | 4)  # sub sp, 16
    data(2, _SAVE | 2 << 8 | 0)  # words = r2
    data(2, _SAVE | 3 << 8 | 1)  # work = r3
    ldrh(r4, [r1, 0])
    add(r1, 4)
    lsl(r4, r4, 4)
    add(r4, r4, r1)
    data(2, _SAVE | 4 << 8 | 2)  # records_end = r4
    mov(r4, 0)
    data(2, _SAVE | 4 << 8 | 3)  # first_row = r4
    ldrh(r4, [r3, 10])
    lsl(r4, r4, 1)
    add(r3, r3, r4)
    label(template)
    data(2, _LOAD | 2 << 8 | 0)  # r2 = words
    ldrh(r4, [r1, 2])
    lsl(r6, r4, 2)
    ldrh(r5, [r1, 4])
    lsr(r5, r5, 1)
    lsl(r6, r5)
    add(r6, 24)
    mov(lr, r6)
    ldr(r5, [r2, 8])
    mul(r6, r5)
    add(r6, r6, r0)
    mov(r12, r6)
    ldrh(r6, [r1, 14])
    cmp(r6, 0)
    beq(next_template)
    mov(r5, 0)
    ldrh(r6, [r1, 0])
    lsl(r6, r6, 2)
    add(r6, r6, r2)
    ldr(r6, [r6, 32])
    ldrh(r7, [r1, 12])
    add(r6, r6, r7)
    ldr(r7, [r2, 4])
    cmp(r6, r7)
    bgt(slot)
    mov(r4, 0)
    label(slot)
    ldr(r6, [r0, 0])
    cmp(r6, 0)
    beq(next_slot)
    ldr(r6, [r0, 8])
    cmp(r6, r4)
    bge(lowest)
    mov(r4, r6)
    label(lowest)
    ldr(r6, [r0, 12])
    cmp(r6, r5)
    blt(next_slot)
    add(r5, r6, 1)
    label(next_slot)
    data(2, _ADD_HIGH | 14 << 3 | 0)  # add r0, lr
    data(2, _CMP_HIGH | 12 << 3 | 0)  # cmp r0, r12
    bne(slot)
    ldrh(r6, [r1, 2])
    cmp(r5, r6)
    blt(within_rows)
    sub(r5, r6, 1)
    label(within_rows)
    data(2, _LOAD | 6 << 8 | 3)  # r6 = first_row
    add(r4, r4, r6)
    add(r5, r5, r6)
    label(row)
    cmp(r4, r5)
    bgt(next_template)
    strh(r4, [r3, 0])
    add(r3, 2)
    add(r4, 1)
    b(row)
    label(next_template)
    mov(r0, r12)
    ldrh(r4, [r1, 2])
    data(2, _LOAD | 6 << 8 | 3)  # r6 = first_row
    add(r6, r6, r4)
    data(2, _SAVE | 6 << 8 | 3)  # first_row = r6
    add(r1, 16)
    data(2, _LOAD | 4 << 8 | 2)  # r4 = records_end
    cmp(r1, r4)
    bne(template)
    data(2, _LOAD | 2 << 8 | 1)  # r2 = work
    sub(r3, r3, r2)
    lsr(r3, r3, 1)
    ldrh(r4, [r2, 10])
    sub(r3, r3, r4)
    strh(r3, [r2, 4])
    data(2, _LEAVE | 4)  # add sp, 16


@micropython.asm_thumb
def measure_rows(r0, r1, r2, r3):
    # r2 each unit's cost, r3 place in the list, r4 cost, r7 twice the unit, r12 end of the vector, lr end of the list
    # Locals: 0 units, 1 vector, 2 costs, 3 uses, 4 biases, 5 shift, 6 half_size
    data(2, _ENTER | 7)  # sub sp, 28
    data(2, _SAVE | 3 << 8 | 2)  # costs = r3
    ldrh(r4, [r0, 0])
    ldrh(r5, [r0, 2])
    add(r0, 4)
    data(2, _SAVE | 0 << 8 | 0)  # units = r0
    mul(r4, r5)
    add(r4, r4, r0)
    data(2, _SAVE | 4 << 8 | 4)  # biases = r4
    ldrh(r4, [r2, 0])
    add(r1, r1, r4)
    data(2, _SAVE | 1 << 8 | 1)  # vector = r1
    add(r1, r1, r5)
    mov(r12, r1)
    lsr(r5, r5, 1)
    data(2, _SAVE | 5 << 8 | 6)  # half_size = r5
    ldrh(r4, [r2, 2])
    data(2, _SAVE | 4 << 8 | 5)  # shift = r4
    ldrh(r3, [r2, 10])
    lsl(r3, r3, 1)
    add(r3, r3, r2)
    ldrh(r4, [r2, 4])
    lsl(r4, r4, 1)
    add(r4, r4, r3)
    mov(lr, r4)
    ldrh(r5, [r2, 8])
    ldrh(r4, [r2, 6])
    sub(r4, r5, r4)
    lsl(r4, r4, 1)
    add(r4, r4, r2)
    data(2, _SAVE | 4 << 8 | 3)  # uses = r4, as if every row had one
    add(r2, 12)
    sub(r5, 6)
    lsl(r5, r5, 1)
    mov(r4, 1)
    lsl(r4, r4, 9)
    label(forget)
    sub(r5, 2)
    data(2, _STRH | 5 << 6 | 2 << 3 | 4)  # strh r4, [r2, r5]
    bne(forget)
    b(more)
    label(row)
    ldrh(r7, [r3, 0])
    lsl(r7, r7, 1)
    data(2, _LOAD | 4 << 8 | 3)  # r4 = uses
    data(2, _LDRH | 7 << 6 | 4 << 3 | 7)  # ldrh r7, [r4, r7]
    lsl(r7, r7, 1)
    data(2, _LDRH | 7 << 6 | 2 << 3 | 4)  # ldrh r4, [r2, r7]
    lsr(r5, r4, 9)
    beq(known)
    # r0 the unit's values, r1 the vector's
    data(2, _LOAD | 0 << 8 | 6)  # r0 = half_size
    mul(r0, r7)
    data(2, _LOAD | 4 << 8 | 0)  # r4 = units
    add(r0, r0, r4)
    data(2, _LOAD | 1 << 8 | 1)  # r1 = vector
    mov(r4, 0)
    label(squares)
    ldrb(r5, [r0, 0])
    ldrb(r6, [r1, 0])
    sub(r5, r5, r6)
    mul(r5, r5)
    add(r4, r4, r5)
    ldrb(r5, [r0, 1])
    ldrb(r6, [r1, 1])
    sub(r5, r5, r6)
    mul(r5, r5)
    add(r4, r4, r5)
    ldrb(r5, [r0, 2])
    ldrb(r6, [r1, 2])
    sub(r5, r5, r6)
    mul(r5, r5)
    add(r4, r4, r5)
    ldrb(r5, [r0, 3])
    ldrb(r6, [r1, 3])
    sub(r5, r5, r6)
    mul(r5, r5)
    add(r4, r4, r5)
    add(r0, 4)
    add(r1, 4)
    data(2, _CMP_HIGH | 12 << 3 | 1)  # cmp r1, r12
    bne(squares)
    data(2, _LOAD | 5 << 8 | 5)  # r5 = shift
    lsr(r4, r5)
    data(2, _LOAD | 5 << 8 | 4)  # r5 = biases
    data(2, _LDRH | 7 << 6 | 5 << 3 | 5)  # ldrh r5, [r5, r7]
    add(r4, r4, r5)
    lsr(r5, r4, 9)
    beq(held)
    mov(r4, 255)
    lsl(r4, r4, 1)
    add(r4, 1)
    label(held)
    data(2, _STRH | 7 << 6 | 2 << 3 | 4)  # strh r4, [r2, r7]
    label(known)
    ldrh(r7, [r3, 0])
    add(r3, 2)
    lsl(r7, r7, 1)
    data(2, _LOAD | 5 << 8 | 2)  # r5 = costs
    data(2, _STRH | 7 << 6 | 5 << 3 | 4)  # strh r4, [r5, r7]
    label(more)
    data(2, _CMP_HIGH | 14 << 3 | 3)  # cmp r3, lr
    bne(row)
    data(2, _LEAVE | 7)  # add sp, 28
