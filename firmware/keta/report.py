"""A recogniser that also prints what it does, as lines that `keta monitor` shows and `keta replay` runs again.

for result in keta.listen(lambda: Reporter("digits.keta", features=True), keta.microphone()):
    print(result.text)
"""

from keta import kernels
from keta.protocol import send, text_of
from keta.recognizer import Recognizer
from keta.storage import locate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from keta.analyzer import Analyzer
    from keta.result import Result
    from keta.search import Search

_REMINDER = 250  # frames between start lines, for a terminal that was opened late


def checksum(path: str) -> str:
    """What names a model in a log: the CRC that ends its file."""
    with open(locate(path), "rb") as file:
        file.seek(max(file.seek(0, 2) - 4, 0))
        return "%08x" % int.from_bytes(file.read(4), "little")


def send_result(result: "Result") -> None:
    fields = {
        "segments": result.segments,
        "text": result.text,
        "accepted": result.accepted,
        "percent": result.percent,
        "cost": result.cost,
        "tags": result.tags,
    }
    for name in ("reason", "slots", "wake", "clipped"):
        if getattr(result, name):
            fields[name] = getattr(result, name)
    if result.value is not None:
        fields["value"] = result.value
    send("result", fields)


class Reporter(Recognizer):
    """Prints every result; with `features` every frame, with `audio` every sample, with `stages` all that it computes.

    Printing allocates, which a plain Recognizer does not.
    """

    def __init__(
        self, path: str, features: bool = False, audio: bool = False, stages: bool = False, pause: "float | None" = None
    ) -> None:
        super().__init__(path, pause)
        self.prints_results = True  # as each is made; a caller that may overrule them prints its own
        self._checksum = checksum(path)
        self._grammar: str | None = None
        self._audio, self._stages = audio, stages
        self._started = False
        self._printed = self._samples = 0  # frames and samples so far
        if features or stages:
            self.observer = self

    def feed(self, samples: "Any", count: "int | None" = None) -> None:
        if not self._started:
            self._announce()
        if self._audio:
            data = bytes(samples)
            if count is not None:
                data = data[: 2 * count]
            send("audio", (self._samples, text_of(data)))
            self._samples += len(data) // 2
        super().feed(samples, count)

    def finish(self) -> None:
        if not self._started:
            self._announce()
        super().finish()
        send("end", None)
        self._started = False
        self._printed = self._samples = 0

    def use_grammar(self, path: "str | None") -> None:
        super().use_grammar(path)
        self._grammar = path
        if self._started:
            self._announce()

    def frame(self, frame: int, analyzer: "Analyzer") -> None:
        """The front end is ahead of this frame by the transform's look-ahead, and is printed as far as it has come."""
        split = self.model.transform_size
        while self._printed <= frame + self.model.look_ahead:
            latest = self._printed
            if latest and not latest % _REMINDER:
                self._announce()
            values = [latest, analyzer.activity(latest), text_of(analyzer.vector(latest)[split:])]
            send("frame", values + [analyzer.level(latest)] * self.scorer.uses_levels)
            self._printed += 1
        if self._stages:
            send("vector", (frame, text_of(analyzer.vector(frame)[:split])))

    def step(self, search: "Search") -> None:
        if self._stages:
            costs = self.scorer
            fields = {
                "frame": search.first_frame + search.frames - 1,
                "first": search.first_frame,
                "rows": text_of(costs.rows[: 2 * self.model.own_rows]),
                "gaps": (costs.gap, costs.open_gap),
                "silent": bool(costs.silent),
                "words": search.words.hypotheses(),
                "tokens": [token[:2] for token in search.sentences.tokens()],
            }
            send("step", fields)

    def _announce(self) -> None:
        model = self.model
        fields = {
            "new": not self._started,
            "model": self._checksum,
            "front_end": (model.logarithmic, model.pre_emphasis, model.depth, model.decay) + model.edges,
            "grammar": self._grammar,
            "strictness": self.strictness,
            "pause": (model.settings.hangover, model.settings.patience),
            "kernels": kernels.backend,
        }
        send("start", fields)
        self._started = True

    def _close(self) -> "Result | None":
        result = super()._close()
        if result and self.prints_results:
            send_result(result)
        return result
