"""The learned transform. It hears a fixed span of frames, so it runs only for those whose vectors are wanted."""

from keta import kernels
from keta.compat import const
from keta.model import Model

RECENT = const(17)  # frames whose vectors may be asked for: the present one, and those before it
# Indices into the plan. The kernel moves these on: the offsets of the next features to hear, of the frame's own
# features and of its vector; how many more frames it must hear after those; and how many bytes of its memory to clear.
_PLAN_SOURCE = const(0)
_PLAN_OWN = const(1)
_PLAN_TARGET = const(2)
_PLAN_EARLY = const(3)
_PLAN_FRESH = const(4)
# The offsets at which the ring of vectors begins and ends.
_PLAN_VECTORS = const(5)
_PLAN_END = const(6)


class Transform:
    """Works on a buffer that has a ring of `frames` frames' features, and then one of RECENT vectors.

    `step(plan, weights, buffer)` makes the vector of frame `end`, and returns its offset. The caller moves `end` on.
    """

    def __init__(self, model: Model) -> None:
        kernels.need("layers")
        reaches = [0, 0]  # for each pointwise layer, how many frames later its output still counts
        for _, _, taps, _, dilation, _ in reversed(model.layers[1:-1:2]):
            reaches.insert(0, reaches[0] + (taps - 1) * dilation)
        self.frames, self._look_ahead = RECENT + reaches[0], model.look_ahead
        self.step, self.weights = kernels.transform, model.sections[b"XFRM"]
        self.plan, self._memory = kernels.prepare_transform(model, reaches)
        self.plan[_PLAN_VECTORS] = self.frames * (model.feature_size + 4)
        self.plan[_PLAN_END] = self.plan[_PLAN_VECTORS] + RECENT * (model.vector_size + 4)
        self.start()

    def start(self) -> None:
        self._first = self.end = -1

    def seek(self, frame: int) -> bool:
        """Make the next step give this frame's vector, just as if no frame were skipped. False if it is there."""
        if self._first <= frame < self.end:
            return False
        plan, last = self.plan, frame + self._look_ahead
        source = last + RECENT - self.frames
        if 0 <= self.end < frame:
            source = max(source, self.end + self._look_ahead)
        elif source <= 0:  # before the audio began, every layer's past is zero
            source, plan[_PLAN_FRESH] = 0, 2 * len(self._memory)
        self._first, plan[_PLAN_EARLY] = frame, last - source
        self._aim(source, frame)
        return True

    def _aim(self, source: int, frame: int) -> None:
        plan = self.plan
        stride = plan[_PLAN_VECTORS] // self.frames
        plan[_PLAN_SOURCE] = source % self.frames * stride
        plan[_PLAN_OWN] = frame % self.frames * stride
        plan[_PLAN_TARGET] = frame % RECENT * (plan[_PLAN_END] - plan[_PLAN_VECTORS]) // RECENT + plan[_PLAN_VECTORS]
