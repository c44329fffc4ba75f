"""The least that a frame could cost on a Cortex-M0+: its unavoidable work, with no loops, calls or bookkeeping."""

from typing import NamedTuple

import numpy as np

from keta_host.model import Model
from keta_host.reference import recognize
from keta_host.reference.costs import FrameCosts
from keta_host.reference.search import TwoLevelSearch


class Work(NamedTuple):
    name: str
    amount: float  # in a frame
    cycles: float  # for each; a load or a store takes two, and any arithmetic one


class _CountingSearch(TwoLevelSearch):
    steps = cells = 0

    def step(self, costs: FrameCosts) -> bool:
        room = super().step(costs)
        self.steps += 1
        self.cells += self.words.live_cells
        return room


def frame_work(model: Model, recordings: list[np.ndarray]) -> list[Work]:
    search = _CountingSearch(model)
    for samples in recordings:
        list(recognize(model, samples, search))
    own = [template.rows for template in model.templates if not template.shared]
    rival_cells = sum(map(len, own)) * (2 if model.grammar else 1)
    filters = sum(block.depthwise.weights.size for block in model.transform.blocks) if model.transform else 0
    return [
        # Two loads, a store, two multiplications, three shifts and two subtractions.
        Work("windowed samples", 512, 13),
        # Four loads, four stores, four multiplications, two shifts and six additions. 127 of them split the spectrum.
        Work("FFT butterflies", 642 + 127, 28),
        # Those turned by nothing or a quarter need only four additions, and can share another step's loads and stores.
        Work("plain butterflies", 382, 4),
        # For four weights a load, two steps to unpack, two multiplications, two additions and a shift.
        Work("transform multiply-adds", model.transform.multiply_adds - filters if model.transform else 0, 2.25),
        # Two loads, a multiplication and an addition.
        Work("depthwise multiply-adds", filters, 6),
        # As the transform's. Shared rows are left out, since a frame measures only some of them.
        Work("distance multiply-adds", sum(rows.vectors.size for rows in (*own, model.silence, model.garbage)), 2.25),
        # Two loads, a store, an addition and two comparisons with their branches.
        Work("DP cells", search.cells / max(search.steps, 1) + rival_cells, 11),
    ]
