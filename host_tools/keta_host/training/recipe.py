"""The choices that a user has in training."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from keta_host.errors import KetaError
from keta_host.model import FrontEnd, Metric, Model, Settings, Steps, Template, load_model
from keta_host.training.examples import Space

# Of the transform's output. It outweighs the plain features, which help with unseen words but suffer in noise.
_RADIUS = 200
# With no transform to undo noise, a higher floor hides more of it.
_PLAIN = FrontEnd(pre_emphasis=24, depth=128)
_NYQUIST = 4100  # Hz, with a little to spare for a filter's foot
_NARROW_EDGES = tuple(round(edge) - 700 for edge in np.geomspace(850, 4500, 24))  # 22 channels, 150 to 3800 Hz


class Analysis(Enum):
    JOINED = "joined"  # a model's transform, and then the log-mel features
    PLAIN = "plain"  # the log-mel features alone
    CLASSIC = "classic"  # the analysis and the L1 distance of Tsuruta, Sakoe and Chiba


class Mode(Enum):
    NEW = "new"
    ADD = "add"  # to the base, replacing any word that it has
    ADAPT = "adapt"  # the same, but a word that it has moves toward the takes


@dataclass(frozen=True)
class Recipe:
    """`base` is the model to add to, or whose transform a new one uses. None is the built-in digits."""

    mode: Mode = Mode.NEW
    base: Model | None = None
    analysis: Analysis = Analysis.JOINED
    steps: Steps = Steps.SKIP
    window: int = 0
    start_step: int | None = None
    templates: int = 3  # at most, for one word
    symbols: Mapping[str, str] = field(default_factory=dict)

    def base_model(self) -> Model:
        return self.base or load_model()

    def space(self, narrow: bool = False) -> Space:
        """`narrow` is for takes recorded at 8 kHz."""
        if self.mode != Mode.NEW:
            return Space.of(self.base_model())
        if self.analysis == Analysis.CLASSIC:
            front_end = FrontEnd.classic()
            return Space(front_end, None, front_end.size, Settings(metric=Metric.L1, distance_shift=1))
        if self.analysis == Analysis.PLAIN:
            front_end = replace(_PLAIN, edges=_NARROW_EDGES) if narrow else _PLAIN
            return Space(front_end, None, front_end.size, Settings(distance_shift=5))
        base = self.base_model()
        if base.transform is None:
            raise KetaError("the model given as --model has no transform: leave it out, or use --front-end plain")
        transform = replace(base.transform, radius=_RADIUS)
        size = base.vector_size
        if narrow:  # the empty channels would match no room's noise
            size = transform.size + sum(top <= _NYQUIST for top in base.front_end.edges[2:]) // 4 * 4
        return Space(base.front_end, transform, size, Settings(distance_shift=8))

    @property
    def keeps_length(self) -> bool:
        """The window and the slope limit both take a template to have a row for each frame of its word."""
        return bool(self.window) or self.steps == Steps.SLOPE

    def shaped(self, template: Template) -> Template:
        return replace(template, steps=self.steps, window=self.window)
