"""The transform. A stored weight is its value plus 128, and `tables` lays out the plan, with the memory after it."""

from keta.kernels.viper import WIDEN, const, micropython, ptr8, ptr16, ptr32, uint

KERNELS = ("transform",)
# Indices into the plan, and into each of its stages.
_PLAN_SOURCE = const(0)
_PLAN_OWN = const(1)
_PLAN_TARGET = const(2)
_PLAN_EARLY = const(3)
_PLAN_FRESH = const(4)
_PLAN_VECTORS = const(5)
_PLAN_END = const(6)
_PLAN_RADIUS = const(7)
_PLAN_ZEROS = const(8)
_PLAN_MIXED = const(9)
_PLAN_TERMS = const(10)
_PLAN_SUMS = const(11)
_PLAN_LAST = const(12)
_PLAN_STAGES = const(13)
_STAGE_REACH = const(0)
_STAGE_BIASES = const(1)
_STAGE_OUTPUTS = const(2)
_STAGE_INPUTS = const(3)
_STAGE_SHIFT = const(4)
_STAGE_TAP_BIASES = const(5)
_STAGE_TAPS = const(6)
_STAGE_TAP_SHIFT = const(7)
_STAGE_TAP_STRIDE = const(8)
_STAGE_LAG = const(9)
_STAGE_RING = const(10)
_STAGE_RING_END = const(11)
_STAGE_NEWEST = const(12)
_STAGE_SIZE = const(13)


@micropython.viper
def transform(plan: object, weights: object, vectors: object) -> object:
    """Hear the frames up to the last that the next vector needs. Returns that vector's offset."""
    head = ptr16(plan)
    for index in range(head[_PLAN_ZEROS] >> 1, head[_PLAN_FRESH] >> 1):
        head[index] = 0
    head[_PLAN_FRESH] = 0
    while True:
        _hear(plan, weights, vectors)
        size = head[_PLAN_STAGES + _STAGE_INPUTS]
        level = ptr8(vectors)[head[_PLAN_SOURCE] + size + 1]
        source = head[_PLAN_SOURCE] + size + 4
        head[_PLAN_SOURCE] = 0 if source == head[_PLAN_VECTORS] else source
        if not head[_PLAN_EARLY]:
            ptr8(vectors)[head[_PLAN_OWN] + size + 2] = level
            return _to_radius(plan, vectors, plan)
        head[_PLAN_EARLY] = head[_PLAN_EARLY] - 1


@micropython.viper
def _hear(plan: object, weights: object, vectors: object) -> object:
    """Take the features at the source through each stage whose output can still reach the vector."""
    head = ptr16(plan)
    source = vectors
    inputs = head[_PLAN_SOURCE]
    for at in range(_PLAN_STAGES, head[_PLAN_LAST] + 1, _STAGE_SIZE):
        stage = ptr16(uint(head) + (at << 1))
        if head[_PLAN_EARLY] > stage[_STAGE_REACH]:
            break
        residual = head[_PLAN_ZEROS]
        if stage[_STAGE_TAPS]:
            _depthwise(weights, plan, plan, at)
            _finish(plan, plan, stage[_STAGE_INPUTS], stage[_STAGE_TAP_SHIFT], residual, head[_PLAN_MIXED])
            residual = inputs + stage[_STAGE_LAG]
            before = ptr16(uint(stage) - 2 * _STAGE_SIZE)
            if residual >= before[_STAGE_RING_END]:
                residual -= before[_STAGE_RING_END] - before[_STAGE_RING]
            inputs = head[_PLAN_MIXED]
        _pointwise(weights, plan, plan, at, _terms(source, plan, plan, inputs, stage[_STAGE_INPUTS]))
        source = plan
        inputs = stage[_STAGE_NEWEST]
        inputs = (stage[_STAGE_RING_END] if inputs == stage[_STAGE_RING] else inputs) - stage[_STAGE_OUTPUTS]
        stage[_STAGE_NEWEST] = inputs
        _finish(plan, plan, stage[_STAGE_OUTPUTS], stage[_STAGE_SHIFT], residual, inputs)


@micropython.viper
def _depthwise(weight: ptr8, value: ptr8, plan: ptr16, at: int) -> object:
    """Filter each channel over the ring of the stage before, four channels at a time."""
    stage = ptr16(uint(plan) + (at << 1))
    before = ptr16(uint(stage) - 2 * _STAGE_SIZE)
    sums = ptr32(uint(value) + plan[_PLAN_SUMS])
    newest = uint(value) + before[_STAGE_NEWEST]
    ring_end = uint(value) + before[_STAGE_RING_END]
    ring_size = before[_STAGE_RING_END] - before[_STAGE_RING]
    stride = stage[_STAGE_TAP_STRIDE]
    taps = stage[_STAGE_TAPS]
    back = 3 * taps - 1
    biases = ptr32(uint(weight) + (stage[_STAGE_TAP_BIASES] << 2))
    weight = ptr8(uint(biases) + (stage[_STAGE_INPUTS] << 2))
    for _ in range(stage[_STAGE_INPUTS] >> 2):
        first = biases[0]
        second = biases[1]
        third = biases[2]
        fourth = biases[3]
        value = ptr8(newest)
        end = uint(weight) + taps
        while uint(weight) != end:
            first = (weight[0] - 128) * value[0] + first
            weight = ptr8(uint(weight) + taps)
            second = (weight[0] - 128) * value[1] + second
            weight = ptr8(uint(weight) + taps)
            third = (weight[0] - 128) * value[2] + third
            weight = ptr8(uint(weight) + taps)
            fourth = (weight[0] - 128) * value[3] + fourth
            weight = ptr8(uint(weight) - back)
            value = ptr8(uint(value) + stride)
            if uint(value) >= ring_end:
                value = ptr8(uint(value) - ring_size)
        sums[0] = first
        sums[1] = second
        sums[2] = third
        sums[3] = fourth
        sums = ptr32(uint(sums) + 16)
        biases = ptr32(uint(biases) + 16)
        weight = ptr8(uint(weight) + 3 * taps)
        newest += 4


@micropython.viper
def _terms(value: ptr8, term: ptr32, plan: ptr16, at: int, count: int) -> int:
    """Turn each four inputs into a term: a step along the row, and two factors. Returns the inputs' total.

    A word w of the weights a, b, c, d meets the inputs x, y, z, t in two multiplications. With p = (x << 16) + z and
    q = (y << 16) + t - (p << 8), bits 16 to 31 of w * p + (w >> 8 & 0xFF00FF) * q are ax + by + cz + dt. Neither half
    overflows while the inputs total at most 255. Four that total more become two terms, of two inputs each.
    """
    value = ptr8(uint(value) + at)
    term = ptr32(uint(term) + plan[_PLAN_TERMS])
    total = 0
    for _ in range(count >> 2):
        even = value[0] << 16 | value[2]
        odd = value[1] << 16 | value[3]
        four = value[0] + value[1] + value[2] + value[3]
        total += four
        term[0] = 4
        if four > 255:
            term[1] = even
            term[2] = 0 - (even << 8)
            term = ptr32(uint(term) + 12)
            term[0] = 0
            even = 0
        term[1] = even
        term[2] = odd - (even << 8)
        term = ptr32(uint(term) + 12)
        value = ptr8(uint(value) + 4)
    term[0] = 1  # the end
    return total


@micropython.viper
def _pointwise(row: ptr32, term: ptr32, plan: ptr16, at: int, total: int) -> object:
    """Four rows at a time, to share the terms. The weights' 128 comes off the sums."""
    stage = ptr16(uint(plan) + (at << 1))
    terms = uint(term) + plan[_PLAN_TERMS]
    sums = ptr32(uint(term) + plan[_PLAN_SUMS])
    size = stage[_STAGE_INPUTS]
    biases = ptr32(uint(row) + (stage[_STAGE_BIASES] << 2))
    column = uint(biases) + ((stage[_STAGE_OUTPUTS] << 2) - 4)
    odd = 0xFF00FF
    half = 0xFFFF
    for _ in range(stage[_STAGE_OUTPUTS] >> 2):
        first = second = third = fourth = 0 - (total << 7)
        term = ptr32(terms)
        while term[0] ^ 1:
            column += term[0]
            row = ptr32(column)
            first = (((row[0] >> 8 & odd) * term[2] + row[0] * term[1]) >> 16 & half) + first
            row = ptr32(uint(row) + size)
            second = (((row[0] >> 8 & odd) * term[2] + row[0] * term[1]) >> 16 & half) + second
            row = ptr32(uint(row) + size)
            third = (((row[0] >> 8 & odd) * term[2] + row[0] * term[1]) >> 16 & half) + third
            row = ptr32(uint(row) + size)
            fourth = (((row[0] >> 8 & odd) * term[2] + row[0] * term[1]) >> 16 & half) + fourth
            term = ptr32(uint(term) + 12)
        sums[0] = biases[0] + first
        sums[1] = biases[1] + second
        sums[2] = biases[2] + third
        sums[3] = biases[3] + fourth
        sums = ptr32(uint(sums) + 16)
        biases = ptr32(uint(biases) + 16)
        column = uint(row)


@micropython.viper
def _finish(memory: ptr8, sums: ptr32, count: int, shift: int, residual: int, output: int) -> object:
    """Shift the sums, add the residual, and hold the result to 7 bits."""
    sums = ptr32(uint(sums) + ptr16(sums)[_PLAN_SUMS])
    kept = ptr8(uint(memory) + residual)
    widen = int(WIDEN)
    shift += widen
    memory = ptr8(uint(memory) + output)
    end = uint(memory) + count
    while uint(memory) != end:
        value = (sums[0] << widen >> shift) + kept[0]
        if value >> 7:
            value = (value >> 31 ^ -1) & 127
        memory[0] = value
        memory = ptr8(uint(memory) + 1)
        kept = ptr8(uint(kept) + 1)
        sums = ptr32(uint(sums) + 4)


@micropython.viper
def _to_radius(values: ptr8, vectors: ptr8, plan: ptr16) -> int:
    """Write the frame's vector: the last stage's output at its radius, then its features and the bytes after them."""
    stage = ptr16(uint(plan) + (plan[_PLAN_LAST] << 1))
    values = ptr8(uint(values) + stage[_STAGE_NEWEST])
    own = ptr32(uint(vectors) + plan[_PLAN_OWN])
    vectors = ptr8(uint(vectors) + plan[_PLAN_TARGET])
    size = stage[_STAGE_OUTPUTS]
    square = 0
    for index in range(size):
        value = values[index] - 64
        square += value * value  # at most 2^18 in all
    root = 0
    bit = 512
    while bit:
        if (root + bit) * (root + bit) <= square:
            root += bit
        bit >>= 1
    gain = (plan[_PLAN_RADIUS] << 8) // (root + 1)
    for index in range(size):
        value = 64 + (((values[index] - 64) * gain + 128) >> 8)
        vectors[index] = 0 if value < 0 else 127 if value > 127 else value
    rest = ptr32(uint(vectors) + size)
    stride = plan[_PLAN_STAGES + _STAGE_INPUTS] + 4
    for index in range(stride >> 2):
        rest[index] = own[index]
    plan[_PLAN_OWN] = 0 if plan[_PLAN_OWN] + stride == plan[_PLAN_VECTORS] else plan[_PLAN_OWN] + stride
    target = plan[_PLAN_TARGET]
    stride += size
    plan[_PLAN_TARGET] = plan[_PLAN_VECTORS] if target + stride == plan[_PLAN_END] else target + stride
    return target
