"""Recognises in stages, each of which has the heap to itself for its code and its buffers.

The front end turns the audio into features. The transform turns those into vectors. Then the program's own recogniser
is loaded, and given the vectors. The results are the same as if all three had run together.
"""

import gc

from keta import kernels
from keta.errors import KetaError
from keta.microphones.base import HOP
from keta.microphones.circuit import unloading
from keta.microphones.circuit.pages import Pages
from keta.recognizer import Recognizer
from keta.result import Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from keta.microphones.circuit.recorder import Recorder

# In bytes.
_ROOMY = 64_000  # of recording, which make a long number safe
_LEAST_WHOLE = 60_000  # that any recogniser takes beyond what `import keta` did
_LARGE = 2000  # a buffer that might find no hole once the code is loaded
_TOO_LONG = "it is too long for the memory"
_SHAPE = (
    "path",
    "radius",
    "look_ahead",
    "transform_size",
    "edges",
    "channels",
    "logarithmic",
    "pre_emphasis",
    "depth",
    "decay",
)


def load_within(load: "Callable[[], Recognizer]", spare: int) -> "Any":
    """A plain recogniser if that leaves this many bytes free, and otherwise an overlay."""
    wanted = unloading.present()
    gc.collect()
    if gc.mem_free() >= spare + _LEAST_WHOLE:  # type: ignore[attr-defined]
        try:
            recognizer: Any = load()
            gc.collect()
            if gc.mem_free() >= spare:  # type: ignore[attr-defined]
                return recognizer
        except (KetaError, MemoryError):
            pass  # any other fault than memory comes again
        recognizer = None
    return Overlay(load, wanted)


def load_beside(load: "Callable[[], Recognizer]", recorder: "Recorder") -> "tuple[Any, Any]":
    """A recogniser, and the source for it."""
    recorder.flush()
    recognizer = load_within(load, recorder.spare + _ROOMY)
    return recognizer, Turns(recognizer, recorder) if isinstance(recognizer, Overlay) else recorder


def _moved(value: "Any") -> "Any":
    """A copy, made while the heap is empty. Where the search left it, a result would split the next one's room."""
    if isinstance(value, str):
        return (value + " ")[:-1]
    if isinstance(value, (list, tuple)):
        return type(value)(map(_moved, value))
    if isinstance(value, dict):
        return dict(map(_moved, value.items()))
    if isinstance(value, Result):
        old, value = value, Result([], [], [])
        for name, field in old.__dict__.items():
            setattr(value, name, _moved(field))
    return value


class _Shape:
    """What the earlier stages know of the model. To the analyzer it is one with no transform."""

    layers = ()
    look_ahead: int
    transform_size: int

    def __init__(self, model: "Any", observed: bool) -> None:
        for name in _SHAPE:
            setattr(self, name, getattr(model, name))
        self.vector_size = self.feature_size = model.feature_size
        self.paged_layers = model.layers
        sizes = [layer[1] * (4 + layer[2]) for layer in model.layers]
        self.block_bytes = max([0] + sizes[:1] + [sum(sizes[at : at + 2]) for at in range(1, len(sizes), 2)])
        row_size = max(model.sections[name][2] for name in (b"ROWS", b"SILN", b"GARB"))
        needs_features = observed or row_size > model.transform_size
        self.record_size = 2 + (model.vector_size if needs_features else model.transform_size)


class _Sizes:
    """Stands for `container.recycled`, and notes which large buffers are asked for."""

    def __init__(self) -> None:
        self.large: list[int] = []

    def __contains__(self, size: int) -> bool:
        if size >= _LARGE:
            self.large.append(size)
        return False


class Overlay:
    """A recogniser whose results come at the end of the audio. `load` is called for each recording."""

    listening, awake = True, False

    def __init__(self, load: "Callable[[], Recognizer]", wanted: "list[str]") -> None:
        """The search is loaded once now, which shows that it fits and what it needs."""
        self.spares: list[Any] = []  # pages to keep features in
        self._load, self._wanted = load, wanted
        self._results: list[Result] = []
        self._large: list[int] = []
        self.discard()
        sizes = _Sizes()
        self._loaded: Any = self._search(Pages(1), sizes)
        self._shape, self._large = _Shape(self._loaded.model, bool(self._loaded.observer)), sizes.large
        self._loaded = None
        kernels.need("sentences")  # which only a frame asks for
        self._modules = unloading.forget(wanted)
        __import__("keta.microphones.circuit.paged")  # its names stay for ever, and now they land among the others
        unloading.forget(wanted)

    def discard(self) -> None:
        """Drop the recording, and all the stages."""
        self._analyzer: Any = None
        self._features: Any = None
        self._loaded = None
        self._decoding = self._spoilt = False
        self.spares.clear()
        unloading.forget(self._wanted)

    def prepare(self) -> None:
        """Load the front end, unless it is there."""
        if not self._analyzer:
            from keta.analyzer import Analyzer

            self._features = Pages(self._shape.feature_size + 2, 0, self.spares)
            self._analyzer = Analyzer(self._shape, self._keep)  # type: ignore[arg-type]

    def feed(self, samples: "Any", count: "int | None" = None) -> None:
        if not (self._decoding or self._spoilt):
            self.prepare()
            try:
                self._analyzer.feed(samples, count)
            except MemoryError:
                self._features, self._spoilt = None, True  # `decode` says so

    def finish(self) -> None:
        for _ in self.decode():
            pass

    def result(self) -> "Result | None":
        return self._results.pop(0) if self._results else None

    def partial(self) -> "Result | None":
        return self._loaded and self._loaded.partial()

    def decode(self) -> "Iterator[None]":
        """`finish`, in short steps."""
        if not self._analyzer:
            return
        if self._spoilt:
            raise MemoryError("the recording is too long")
        self._analyzer.finish()
        shape = self._shape
        records, steps = self._gather()
        self._decoding = True
        yield from steps
        steps = ()
        unloading.forget(self._wanted)
        buffers = {size: bytearray(size) for size in self._large}
        for name in self._modules:  # compiling takes room, so all of it comes before the model's buffers
            __import__(name)
            yield
        self._loaded = self._search(records, buffers)
        for _ in range(records.count - shape.look_ahead):
            self._loaded.feed(b"")
            yield
        self._loaded.finish()
        while result := self._loaded.result():
            self._results.append(result)
        records = buffers = None  # type: ignore[assignment]
        self.discard()
        self._results = _moved(self._results)

    def _keep(self, frame: int) -> None:
        analyzer, features = self._analyzer, self._features
        while (latest := features.count) <= frame + self._shape.look_ahead:
            features.append(analyzer.vector(latest) + bytes((analyzer.activity(latest), analyzer.level(latest))))

    def _gather(self) -> "tuple[Pages, Any]":
        """The records, with what they take of the features, and the steps that add the transform's output.

        Buffers come first and the largest of them first, while the heap is in the fewest pieces.
        """
        features, shape = self._features, self._shape
        self.discard()
        layers = shape.paged_layers
        weights = bytearray(shape.block_bytes)
        records = Pages(shape.record_size, features.count)
        values = Pages(max([features.size] + [layer[1] for layer in layers]), features.count if layers else 0)
        kept = records.size - shape.transform_size
        for frame in range(features.count):
            records.put(frame, features.get(frame)[-kept:], shape.transform_size)
            if layers:
                values.put(frame, features.get(frame))
            features.pass_by(frame)
        if not layers:
            return records, ()
        from keta.microphones.circuit.paged import transform

        return records, transform(shape, values, records, weights)

    def _search(self, records: Pages, buffers: "Any") -> Recognizer:
        from keta import container
        from keta.microphones.circuit.playback import PagedModel, Playback, shed

        Recognizer.parts, container.recycled = (
            (PagedModel, lambda model, on_frame: Playback(model, on_frame, records)),
            buffers,
        )
        try:
            return self._load()
        finally:
            Recognizer.parts, container.recycled = None, {}
            shed()


class Turns:
    """The source of an overlay: a recorder, whose recording does not end until the overlay has decoded it."""

    def __init__(self, overlay: Overlay, recorder: "Recorder") -> None:
        self.recordings, self.overruns = 0, recorder.overruns
        self._overlay, self._recorder = overlay, recorder
        self._steps: Any = None
        self._playing = False
        recorder.may_go_live, recorder.emptied = False, overlay.spares

    def readinto(self, buffer: "Any") -> "int | None":
        overlay, recorder = self._overlay, self._recorder
        if self._steps:
            return self._decode()
        if self._playing and recorder.state != "decoding":  # the recording was flushed
            overlay.discard()
        overlay.prepare()  # before the recorder takes all that is left
        recordings = recorder.recordings
        try:
            count = recorder.readinto(buffer)
        except MemoryError:
            if not self._playing:
                raise
            recorder.flush()
            return self._end(_TOO_LONG)
        self.overruns, self._playing = recorder.overruns, recorder.state == "decoding"
        if recorder.recordings != recordings:
            self._steps = overlay.decode()
        return count

    def _decode(self) -> int:
        """A step counts as a block, which the overlay does not look at."""
        fault = ""
        try:
            for _ in self._steps:
                return HOP
        except MemoryError:
            fault = _TOO_LONG
        except KetaError as error:
            fault = str(error)
        return self._end(fault)

    def _end(self, fault: str) -> int:
        self._steps = None
        if fault:
            self._overlay.discard()
            print("keta: that recording is dropped:", fault)
        self.recordings += 1
        return 0
