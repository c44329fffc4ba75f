"""The matrix of words said against words heard."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from keta_host.plots.figure import picture
from keta_host.plots.strictness import draw_strictness
from keta_host.scoring import Pair, Score
from keta_host.verdicts import Heard

MAX_WORDS = 40  # more are too small to read, so the most confused are kept


def confusion_matrix(score: Score, order: Sequence[str]) -> tuple[list[str], list[str], np.ndarray]:
    """The words said, the words heard, and counts with a last row for insertions and a last column for deletions."""
    pairs = score.pairs
    errors: Counter[str] = Counter()
    for pair, count in pairs.items():
        errors.update({word: count * (pair.said != pair.heard) for word in pair if word is not None})
    places = {word: place for place, word in enumerate(order)}
    shown = sorted((word for word, _ in errors.most_common(MAX_WORDS)), key=lambda w: (places.get(w, len(order)), w))
    ever_said = {pair.said for pair in pairs}
    said, heard = [word for word in shown if word in ever_said], [word for word in shown if word in places]
    return said, heard, np.array([[pairs[Pair(row, column)] for column in (*heard, None)] for row in (*said, None)])


def plot_confusions(
    score: Score, order: Sequence[str], path: Path, recordings: Sequence[Heard] = (), strictness: int | None = None
) -> None:
    """`order` is the model's words. With `recordings`, their verdicts at each strictness are drawn beside."""
    said, heard, counts = confusion_matrix(score, order)
    right = np.array([[row is not None and row == column for column in (*heard, None)] for row in (*said, None)])
    margin = 1.2 + 0.07 * min(max(map(len, said + heard), default=0), 24)
    inches = (max(margin + 0.34 * counts.shape[1], 5.5), max(margin + 0.6 + 0.3 * counts.shape[0], 3.5))
    widths = [inches[0], *[4.5] * bool(recordings)]
    with picture(path, (sum(widths), inches[1]), said + heard) as (figure, letter):
        axes, *beside = figure.subplots(1, len(widths), squeeze=False, width_ratios=widths)[0]
        if beside:
            draw_strictness(beside[0], recordings, strictness)
        # Errors have their own scale, or the diagonal would wash them out.
        for cells, colours in ((right, "Greens"), (~right, "Reds")):
            most = counts[cells].max(initial=1)
            shown = np.ma.masked_where(~cells | (counts == 0), counts)
            axes.imshow(shown, cmap=colours, vmin=-0.3 * most, vmax=1.8 * most, aspect="auto")
        for row, column in np.argwhere(counts):
            axes.text(column, row, str(counts[row, column]), ha="center", va="center", size=8)
        axes.set_xticks(range(len(heard) + 1), [*map(letter, heard), "(missed)"], rotation=90)
        axes.set_yticks(range(len(said) + 1), [*map(letter, said), "(inserted)"])
        axes.set_xticks(np.arange(len(heard)) + 0.5, minor=True)
        axes.set_yticks(np.arange(len(said)) + 0.5, minor=True)
        axes.grid(which="minor", color="0.9")
        axes.tick_params(which="both", length=0)
        axes.set(xlabel="heard", ylabel="said")
        title = f"word error {score.word_error:.1%} of {score.words}, "
        title += f"string error {score.string_error:.1%} of {len(score.files)}"
        if len({word for pair in score.pairs for word in pair} - {None}) > MAX_WORDS:
            title += f"\nthe {MAX_WORDS} most confused words"
        axes.set_title(title)
