"""What a recogniser is made of when its vectors are ready beforehand: see `Recognizer.parts`."""

import struct

from keta.container import read_sections
from keta.errors import KetaError
from keta.microphones.circuit.unloading import hide
from keta.model import Model
from keta.storage import locate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from keta.microphones.circuit.pages import Pages

_RECENT = 17  # frames that a recogniser may ask for again


class _AllButWeights:
    def __contains__(self, name: bytes) -> bool:
        return name != b"XFRM"


class PagedModel(Model):
    """The transform's weights stay in the file, and the offsets in `layers` are into that."""

    def _read(self, path: str) -> "dict[bytes, bytearray]":
        self.path, wanted = path, _AllButWeights()
        return read_sections(path, wanted)  # type: ignore[arg-type]

    def _read_transform(self, _: bytearray) -> None:
        with open(locate(self.path), "rb") as file:

            def read(layout: str, at: int) -> tuple:
                file.seek(at)
                return struct.unpack(layout, file.read(struct.calcsize(layout)))

            at, name, size = 12, b"", 0
            while name != b"XFRM":
                name, length = read("<4sI", at + size)
                at, size = at + size + 8, length
            end, width = at + size, self.feature_size
            blocks, self.radius = read("<2H", at)
            at += 4
            for index in range(2 * blocks + 2):
                layer = outputs, inputs, _, _, delay = read("<5H", min(at, end - 10))
                is_depthwise = index % 2 and index <= 2 * blocks
                self.layers.append((at + 12,) + layer)
                at += 12 + outputs * (4 + inputs)
                if at > end or not 0 < outputs <= 128 or (outputs if is_depthwise else inputs) != width:
                    raise KetaError("the model is impossible: its transform's layers do not fit together")
                self.look_ahead += delay if is_depthwise else 0
                self.transform_size = width = outputs


def shed() -> None:
    """A model is only data once it is built, and the code that reads and checks one takes 7 kB."""
    for kind in Model, PagedModel:
        for name in dir(kind):
            if name.startswith("_read") or name.startswith("_check") or (kind, name) == (Model, "__init__"):
                delattr(kind, name)
    hide("keta.model")  # so that any other user gets a whole one


class Playback:
    """Stands for the analyzer. Each `feed` gives the next frame, whatever the samples."""

    def __init__(self, model: "Any", on_frame: "Callable[[int], None]", records: "Pages") -> None:
        self.size, self.ahead_at, self._look_ahead = model.vector_size, model.vector_size + 2, model.look_ahead
        self.vectors = bytearray(self.size + 4)
        self._on_frame, self._records, self._next = on_frame, records, 0
        # The scorer, which is made next, then keeps no room for more frames than there are.
        model.settings.longest_utterance = min(model.settings.longest_utterance, records.count + 1)

    def feed(self, *_: object) -> None:
        self._records.pass_by(self._next - _RECENT)
        self._on_frame(self._next)
        self._next += 1

    def finish(self) -> None:
        pass

    def offset(self, frame: int) -> int:
        record = self._records.get(frame)
        self.vectors[: len(record) - 2] = record[:-2]
        self.vectors[self.size : self.size + 2] = record[-2:]
        self.vectors[self.ahead_at] = self.level(frame + self._look_ahead)
        return 0

    def activity(self, frame: int) -> int:
        return self._records.get(frame)[-2]

    def level(self, frame: int) -> int:
        return self._records.get(frame)[-1]

    def vector(self, frame: int) -> bytes:
        return bytes(self._records.get(frame)[:-2])
