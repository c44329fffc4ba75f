"""How many recordings are right, refused and wrong at each strictness."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from keta_host.verdicts import KINDS, Heard, tally

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("tab:green", "0.5", "tab:red")


def draw_strictness(axes: "Axes", recordings: Sequence[Heard], chosen: int | None) -> None:
    tallies = [tally(recordings, strictness) for strictness in range(101)]
    for kind, colour in zip(KINDS, _COLOURS, strict=True):
        axes.plot([100 * counts[kind] / len(recordings) for counts in tallies], color=colour, label=kind)
    if chosen is not None:
        axes.axvline(chosen, color="0.7", linestyle=":", label=f"in use: {chosen}")
    axes.set(xlabel="strictness", ylabel="% of recordings", xlim=(0, 100), ylim=(-2, 102))
    axes.grid(color="0.92")
    axes.legend(loc="center left")
