"""A frame's distance from each of a set of rows."""

import micropython
from micropython import const

KERNELS = ("prepare_rows", "distances")
_LDM = const(0xC800)
_STM = const(0xC000)
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_LOCAL = const(0xA800)
_LDRB = const(0x5C00)
_CMP_HIGH = const(0x4500)
_REV = const(0xBA00)


def prepare_rows(*sections: bytearray) -> bytearray:
    """Each section's address, which also keeps it from the collector, and its rows' squared lengths; then a zero."""
    rows, at = bytearray(4 + sum(4 + 4 * (section[0] | section[1] << 8) for section in sections)), 0
    for section in sections:
        at = index_rows(section, rows, at)
    return rows


@micropython.asm_thumb
def index_rows(r0, r1, r2) -> int:
    # r0 row, r1 where its squared length goes, r2 rows left, r3 size, r4 index, falling, r5 total
    mov(r7, r1)
    add(r1, r1, r2)
    data(2, _STM | 1 << 8 | 0b1)  # stmia r1!, {r0}
    ldrh(r2, [r0, 0])
    ldrh(r3, [r0, 2])
    add(r0, 4)
    b(next)
    label(row)
    sub(r4, r3, 1)
    mov(r5, 0)
    label(value)
    data(2, _LDRB | 4 << 6 | 0 << 3 | 6)  # ldrb r6, [r0, r4]
    mul(r6, r6)
    add(r5, r5, r6)
    sub(r4, 1)
    bpl(value)
    data(2, _STM | 1 << 8 | 0b100000)  # stmia r1!, {r5}
    add(r0, r0, r3)
    label(next)
    sub(r2, 1)
    bpl(row)
    sub(r0, r1, r7)


@micropython.asm_thumb
def distances(r0, r1, r2, r3) -> int:
    # Only the first section has a cost to write; for the others that local is 0
    # Locals: 0 length, 1 bias, 2 cost, 3 shift, 4 rows_end, 5 size, 6 own_length, 7 vector, 8 metric, 9 least,
    # 10 first, 11 factors
    data(2, _ENTER | 75)  # sub sp, 300: with room for 64 factors
    data(2, _LDM | 2 << 8 | 0b1110000)  # ldmia r2!, {r4, r5, r6}
    add(r1, r1, r4)
    data(2, _SAVE | 1 << 8 | 7)  # vector = r1
    data(2, _SAVE | 5 << 8 | 3)  # shift = r5
    data(2, _SAVE | 6 << 8 | 8)  # metric = r6
    data(2, _SAVE | 2 << 8 | 9)  # least = r2
    label(section)
    data(2, _LDM | 0 << 8 | 0b10000)  # ldmia r0!, {r4}
    data(2, _SAVE | 0 << 8 | 0)  # length = r0
    ldrh(r2, [r4, 0])
    ldrh(r5, [r4, 2])
    data(2, _SAVE | 5 << 8 | 5)  # size = r5
    add(r0, r4, 4)
    mul(r2, r5)
    add(r2, r2, r0)
    data(2, _SAVE | 2 << 8 | 4)  # rows_end = r2
    data(2, _SAVE | 2 << 8 | 1)  # bias = r2
    data(2, _SAVE | 3 << 8 | 2)  # cost = r3
    mov(r2, 255)
    lsl(r3, r2, 1)
    add(r3, 1)
    mov(lr, r3)
    lsl(r2, r2, 16)
    add(r2, 255)
    data(2, _LOAD | 1 << 8 | 7)  # r1 = vector
    # The vector's factors: r1 vector, r2 0x00FF00FF, r3 its squared length, r5 factor, r12 end of the vector
    add(r5, r5, r1)
    mov(r12, r5)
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
    data(2, _SAVE | 3 << 8 | 6)  # own_length = r3
    mov(r12, r5)
    b(next)
    # r0 row, r1 factor, r3 total, r12 end of the factors, lr the least cost
    label(squared)
    data(2, _LOCAL | 1 << 8 | 11)  # r1 = where factors is
    mov(r3, 0)
    data(2, _LOAD | 4 << 8 | 5)  # r4 = size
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
    data(2, _LOAD | 4 << 8 | 0)  # r4 = length
    ldr(r5, [r4, 0])
    data(2, _LOAD | 6 << 8 | 6)  # r6 = own_length
    add(r6, r6, r5)
    lsl(r3, r3, 1)
    sub(r3, r6, r3)
    label(summed)
    add(r4, 4)
    data(2, _SAVE | 4 << 8 | 0)  # length = r4
    data(2, _LOAD | 4 << 8 | 3)  # r4 = shift
    lsr(r3, r4)
    data(2, _LOAD | 4 << 8 | 1)  # r4 = bias
    ldrh(r5, [r4, 0])
    add(r4, 2)
    data(2, _SAVE | 4 << 8 | 1)  # bias = r4
    add(r3, r3, r5)
    lsr(r5, r3, 9)
    beq(held)
    mov(r3, 255)
    lsl(r3, r3, 1)
    add(r3, 1)
    label(held)
    data(2, _CMP_HIGH | 14 << 3 | 3)  # cmp r3, lr
    bge(compared)
    mov(lr, r3)
    label(compared)
    data(2, _LOAD | 5 << 8 | 2)  # r5 = cost
    cmp(r5, 0)
    beq(next)
    strh(r3, [r5, 0])
    add(r5, 2)
    data(2, _SAVE | 5 << 8 | 2)  # cost = r5
    label(next)
    data(2, _LOAD | 4 << 8 | 4)  # r4 = rows_end
    cmp(r0, r4)
    beq(measured)
    data(2, _LOAD | 4 << 8 | 8)  # r4 = metric
    cmp(r4, 0)
    bne(squared)
    # The L1 distance: r1 vector, r7 row, r6 index, falling
    data(2, _LOAD | 1 << 8 | 7)  # r1 = vector
    data(2, _LOAD | 6 << 8 | 5)  # r6 = size
    mov(r3, 0)
    mov(r7, r0)
    add(r0, r0, r6)
    sub(r6, 1)
    label(difference)
    data(2, _LDRB | 6 << 6 | 7 << 3 | 5)  # ldrb r5, [r7, r6]
    data(2, _LDRB | 6 << 6 | 1 << 3 | 4)  # ldrb r4, [r1, r6]
    sub(r5, r5, r4)
    bpl(positive)
    neg(r5, r5)
    label(positive)
    add(r3, r3, r5)
    sub(r6, 1)
    bpl(difference)
    data(2, _LOAD | 4 << 8 | 0)  # r4 = length
    b(summed)
    label(measured)
    data(2, _LOAD | 2 << 8 | 9)  # r2 = least
    add(r3, r2, 4)
    data(2, _SAVE | 3 << 8 | 9)  # least = r3
    data(2, _LOAD | 3 << 8 | 2)  # r3 = cost
    cmp(r3, 0)
    beq(keep_least)
    data(2, _LOCAL | 2 << 8 | 10)  # r2 = where first is
    label(keep_least)
    mov(r3, lr)
    str(r3, [r2, 0])
    mov(r3, 0)
    data(2, _LOAD | 0 << 8 | 0)  # r0 = length
    ldr(r4, [r0, 0])
    cmp(r4, 0)
    beq(done)
    b(section)
    label(done)
    data(2, _LOAD | 0 << 8 | 10)  # r0 = first
    data(2, _LEAVE | 75)  # add sp, 300
