"""What was heard in one utterance."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Piece = tuple[str, int | float | None]  # some of a result's text, and the quantity that it writes, if it does

MARK = "\x1f"  # begins the tags that keta.meaning reads


def is_digits(text: str) -> bool:
    return bool(text) and not text.strip("0123456789")


def join(pieces: "list[Piece]") -> str:
    """Digits run together, and spaces part everything else."""
    text, after_digit = "", False
    for piece, number in pieces:
        digit = number is None and is_digits(piece)
        text += piece if not text or (digit and after_digit) else " " + piece
        after_digit = digit
    return text


class Result:
    """`segments` has each word's name, start, end and cost. Times count frames of 20 ms from the first sample.

    `words` is what was said, and `text`, `slots` and `value` are what it means. `reason` says why it was refused.
    """

    def __init__(self, segments: "list[tuple[str, int, int, int]]", symbols: "list[str]", tags: "list[str]") -> None:
        self.segments = segments
        self.words = [segment[0] for segment in segments]
        self.tags = [tag for tag in tags if tag[0] != MARK]
        self.cost = self.percent = 0
        self.accepted = self.wake = self.clipped = False
        self.reason: str | None = None
        self.slots: dict[str, str | int | float] = {}
        self.value: int | float | None = None
        self.valid = True  # False if a check digit that the table leaves to its marks is wrong
        if len(self.tags) == len(tags):
            self.text = join([(symbol, None) for symbol in symbols])
        else:
            from keta.meaning import interpret

            interpret(self, symbols, tags)

    @property
    def confidence(self) -> float:
        return self.percent / 100

    def __repr__(self) -> str:
        return "<Result %r, %s at %d%%>" % (self.text, "accepted" if self.accepted else "refused", self.percent)
