"""Shared rows: which of them level 1 is about to read, and what those cost."""

import micropython
from micropython import const

from keta import kernels

KERNELS = ("prepare_units", "want_rows", "measure_rows")
_LDM = const(0xC800)
_STM = const(0xC000)
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_LOCAL = const(0xA800)
_LDR = const(0x5800)
_LDRH = const(0x5A00)
_STRH = const(0x5200)
_CMP_HIGH = const(0x4500)
_ADD_HIGH = const(0x4400)
_REV = const(0xBA00)


def prepare_units(section: bytearray) -> bytearray:
    return kernels.prepare_rows(section)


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
    # Locals: 0 lengths, 1 values, 2 size, 3 biases, 4 shift, 5 own_length, 6 costs, 7 uses, 8 known, 9 unit,
    # 10 wanted, 11 factors
    data(2, _ENTER | 75)  # sub sp, 300: with room for 64 factors
    data(2, _SAVE | 3 << 8 | 6)  # costs = r3
    data(2, _LDM | 0 << 8 | 0b1000)  # ldmia r0!, {r3}
    data(2, _SAVE | 0 << 8 | 0)  # lengths = r0
    ldrh(r4, [r3, 0])
    ldrh(r5, [r3, 2])
    add(r3, 4)
    data(2, _SAVE | 3 << 8 | 1)  # values = r3
    data(2, _SAVE | 5 << 8 | 2)  # size = r5
    mul(r4, r5)
    add(r4, r4, r3)
    data(2, _SAVE | 4 << 8 | 3)  # biases = r4
    ldrh(r4, [r2, 0])
    add(r1, r1, r4)
    add(r5, r5, r1)
    mov(r12, r5)
    ldrh(r4, [r2, 2])
    data(2, _SAVE | 4 << 8 | 4)  # shift = r4
    # The vector's factors: r0 work, r1 vector, r2 0x00FF00FF, r3 its squared length, r5 factor, r12 end of the vector
    mov(r0, r2)
    mov(r2, 255)
    lsl(r2, r2, 16)
    add(r2, 255)
    mov(r3, 0)
    data(2, _LOCAL | 5 << 8 | 11)  # r5 = where factors is
    label(factor)
    ldr(r4, [r1, 0])
    data(2, _REV | 4 << 3 | 7)  # rev r7, r4
    lsr(r6, r7, 8)
    and_(r6, r2)
    and_(r7, r2)
    lsl(r4, r6, 8)
    sub(r7, r7, r4)
    data(2, _STM | 5 << 8 | 0b11000000)  # stmia r5!, {r6, r7}
    data(2, _LDM | 1 << 8 | 0b10000)  # ldmia r1!, {r4}
    mul(r6, r4)
    lsr(r4, r4, 8)
    and_(r4, r2)
    mul(r7, r4)
    add(r6, r6, r7)
    lsr(r6, r6, 16)
    add(r3, r3, r6)
    data(2, _CMP_HIGH | 12 << 3 | 1)  # cmp r1, r12
    bne(factor)
    data(2, _SAVE | 3 << 8 | 5)  # own_length = r3
    mov(r12, r5)
    # r0 each unit's cost, r1 place in the list, r3 cost, r7 twice the unit, r12 end of the factors, lr end of the list
    ldrh(r1, [r0, 10])
    lsl(r1, r1, 1)
    add(r1, r1, r0)
    ldrh(r4, [r0, 4])
    lsl(r4, r4, 1)
    add(r4, r4, r1)
    mov(lr, r4)
    ldrh(r5, [r0, 8])
    ldrh(r4, [r0, 6])
    sub(r4, r5, r4)
    lsl(r4, r4, 1)
    add(r4, r4, r0)
    data(2, _SAVE | 4 << 8 | 7)  # uses = r4: as if every row had one
    add(r0, 12)
    data(2, _SAVE | 0 << 8 | 8)  # known = r0
    sub(r5, 6)
    lsl(r5, r5, 1)
    mov(r4, 1)
    lsl(r4, r4, 9)
    label(forget)
    sub(r5, 2)
    data(2, _STRH | 5 << 6 | 0 << 3 | 4)  # strh r4, [r0, r5]
    bne(forget)
    b(more)
    label(row)
    ldrh(r6, [r1, 0])
    lsl(r6, r6, 1)
    data(2, _LOAD | 4 << 8 | 7)  # r4 = uses
    data(2, _LDRH | 6 << 6 | 4 << 3 | 7)  # ldrh r7, [r4, r6]
    lsl(r7, r7, 1)
    data(2, _LDRH | 7 << 6 | 0 << 3 | 3)  # ldrh r3, [r0, r7]
    lsr(r5, r3, 9)
    beq(measured)
    # r0 the unit's values, r1 factor, r3 total
    data(2, _SAVE | 7 << 8 | 9)  # unit = r7
    data(2, _SAVE | 1 << 8 | 10)  # wanted = r1
    data(2, _LOAD | 4 << 8 | 2)  # r4 = size
    lsr(r0, r7, 1)
    mul(r0, r4)
    data(2, _LOAD | 5 << 8 | 1)  # r5 = values
    add(r0, r0, r5)
    data(2, _LOCAL | 1 << 8 | 11)  # r1 = where factors is
    mov(r3, 0)
    lsr(r4, r4, 3)
    bcs(last_four)  # an odd number of fours
    label(eight)
    data(2, _LDM | 1 << 8 | 0b11000000)  # ldmia r1!, {r6, r7}
    data(2, _LDM | 0 << 8 | 0b10000)  # ldmia r0!, {r4}
    lsr(r5, r4, 8)
    and_(r5, r2)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    add(r3, r3, r4)
    label(last_four)
    data(2, _LDM | 1 << 8 | 0b11000000)  # ldmia r1!, {r6, r7}
    data(2, _LDM | 0 << 8 | 0b10000)  # ldmia r0!, {r4}
    lsr(r5, r4, 8)
    and_(r5, r2)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    add(r3, r3, r4)
    data(2, _CMP_HIGH | 12 << 3 | 1)  # cmp r1, r12
    bne(eight)
    data(2, _LOAD | 7 << 8 | 9)  # r7 = unit
    lsl(r4, r7, 1)
    data(2, _LOAD | 5 << 8 | 0)  # r5 = lengths
    data(2, _LDR | 4 << 6 | 5 << 3 | 4)  # ldr r4, [r5, r4]
    data(2, _LOAD | 5 << 8 | 5)  # r5 = own_length
    add(r4, r4, r5)
    lsl(r3, r3, 1)
    sub(r3, r4, r3)
    data(2, _LOAD | 5 << 8 | 4)  # r5 = shift
    lsr(r3, r5)
    data(2, _LOAD | 5 << 8 | 3)  # r5 = biases
    data(2, _LDRH | 7 << 6 | 5 << 3 | 5)  # ldrh r5, [r5, r7]
    add(r3, r3, r5)
    lsr(r5, r3, 9)
    beq(held)
    mov(r3, 255)
    lsl(r3, r3, 1)
    add(r3, 1)
    label(held)
    data(2, _LOAD | 0 << 8 | 8)  # r0 = known
    data(2, _STRH | 7 << 6 | 0 << 3 | 3)  # strh r3, [r0, r7]
    data(2, _LOAD | 1 << 8 | 10)  # r1 = wanted
    ldrh(r6, [r1, 0])
    lsl(r6, r6, 1)
    label(measured)
    data(2, _LOAD | 5 << 8 | 6)  # r5 = costs
    data(2, _STRH | 6 << 6 | 5 << 3 | 3)  # strh r3, [r5, r6]
    add(r1, 2)
    label(more)
    data(2, _CMP_HIGH | 14 << 3 | 1)  # cmp r1, lr
    bne(row)
    data(2, _LEAVE | 75)  # add sp, 300
