"""Decision trees that share a phone's states among its contexts, as far as the data supports telling them apart."""

import heapq
from collections.abc import Sequence
from itertools import combinations, count

import numpy as np

from keta_host.phones.discriminant import class_sums
from keta_host.phones.hmm import PAUSE, STATES
from keta_host.typed import arpabet

_LEAST_GAIN = 2.5  # nats for each feature and each factor of e in the number of frames: a description-length penalty
_VARIANCE_FLOOR = 0.1


def untied(phones: int) -> np.ndarray:
    """The tying that ignores context."""
    states = np.arange(phones * STATES, dtype=np.uint16).reshape(1, phones, 1, STATES)
    return np.tile(states, (phones, 1, phones, 1))


def tie(phones: Sequence[str], features: np.ndarray, contexts: np.ndarray, most: int, least_frames: int) -> np.ndarray:
    """Split the state that gains most, again and again. Contexts that were never seen answer the same questions."""
    shape = (len(phones),) * 3 + (STATES,)
    codes, classes = np.unique(np.ravel_multi_index(tuple(contexts.T), shape), return_inverse=True)
    seen = np.column_stack(np.unravel_index(codes, shape))
    sums = class_sums(np.hstack([np.ones((len(features), 1), np.float32), features, features**2]), classes, len(seen))
    questions = _questions(phones, seen, sums)
    least_gain = _LEAST_GAIN * features.shape[1] * np.log(len(features)) / 4
    tying, states = untied(len(phones)), len(phones) * STATES
    splits: list[tuple[float, int, np.ndarray, int, np.ndarray]] = []
    order = count()

    def consider(members: np.ndarray) -> None:
        total = sums[members].sum(axis=0)
        yes = np.concatenate([questions[:, seen[members, side]] @ sums[members] for side in (0, 2)])
        gains = _spread(total) - _spread(yes) - _spread(total - yes)
        gains[np.minimum(yes[:, 0], total[0] - yes[:, 0]) < least_frames] = 0
        if gains.max() > least_gain:
            side, question = divmod(int(gains.argmax()), len(questions))
            heapq.heappush(splits, (-gains.max(), next(order), members, 2 * side, questions[question]))

    for phone, position in np.ndindex(len(phones), STATES):
        if phone != PAUSE:
            consider(np.flatnonzero((seen[:, 1] == phone) & (seen[:, 3] == position)))
    while splits and states < most:
        _, _, members, side, question = heapq.heappop(splits)
        left, phone, right, position = seen[members[0]]
        grid = tying[:, phone, :, position]
        grid[(grid == grid[left, right]) & (question[None, :] if side else question[:, None])] = states
        states += 1
        answers = question[seen[members, side]]
        consider(members[answers])
        consider(members[~answers])
    return tying


def _spread(sums: np.ndarray) -> np.ndarray:
    """The cost of frames under their own Gaussian, up to a constant, from their count, sums and sums of squares."""
    frames = np.maximum(sums[..., :1], 1)
    means, squares = np.split(sums[..., 1:] / frames, 2, axis=-1)
    return sums[..., 0] * np.log(np.maximum(squares - means**2, _VARIANCE_FLOOR)).sum(axis=-1) / 2


def _questions(phones: Sequence[str], seen: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """Sets of phones, as rows of flags: each alone, the phonetic classes, and those that sound alike at either end."""
    sets: set[tuple[int, ...]] = {(index,) for index in range(len(phones))}
    sets |= {tuple(index for index, name in enumerate(phones) if name in names) for names in arpabet.CLASSES}
    for position in (0, STATES - 1):
        at = seen[:, 3] == position
        totals = class_sums(sums[at], seen[at, 1], len(phones))
        # Each phone weighs the same, or the rare ones would join whatever came first.
        clusters: dict[tuple[int, ...], np.ndarray] = {(i,): row / max(row[0], 1) for i, row in enumerate(totals)}
        while len(clusters) > 2:
            pairs = list(combinations(clusters, 2))
            ones, others = (np.array([clusters[key] for key in keys]) for keys in zip(*pairs, strict=True))
            one, other = pairs[(_spread(ones + others) - _spread(ones) - _spread(others)).argmin()]
            clusters[one + other] = clusters.pop(one) + clusters.pop(other)
            sets.add(tuple(sorted(one + other)))
    return np.array([np.isin(np.arange(len(phones)), members) for members in sorted(sets)])
