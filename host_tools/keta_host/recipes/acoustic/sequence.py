"""The sequence-level loss: how much likelier all digit strings together are than the one that was said."""

import math
from functools import lru_cache

import numba
import numpy as np

from keta_host.recipes.acoustic.targets import FIRST_ROWS, ROOM

GAP = ROOM  # the column after the digits' rows: silence or garbage
ENTRY = math.exp(-1.5)  # the odds of beginning a word
_NONE = -1

# A graph is a list of states: a column of the scores, the junction that leads in (or else the state before does),
# and the junction that it leads to. Paths run from junction 0 to the last state's.


def _word(digit: int, source: int, sink: int) -> list[tuple[int, int, int]]:
    first, end = FIRST_ROWS[digit : digit + 2]
    return [(row, source if row == first else _NONE, sink if row == end - 1 else _NONE) for row in range(first, end)]


@lru_cache(maxsize=4096)
def _string(digits: tuple[int, ...]) -> np.ndarray:
    states = [(GAP, 0, 0)]
    for index, digit in enumerate(digits):
        states += [*_word(digit, index, index + 1), (GAP, index + 1, index + 1)]
    return np.array(states)


_LOOP = np.array([*(state for digit in range(len(FIRST_ROWS) - 1) for state in _word(digit, 0, 0)), (GAP, 0, 0)])


@numba.njit(cache=True, fastmath=True)
def _forward_backward(odds: np.ndarray, graph: np.ndarray, occupancy: np.ndarray) -> float:
    """The log of the odds summed over all paths, or 0 if there is none. Adds each column's share to `occupancy`."""
    frames, states, last = len(odds), len(graph), graph[-1, 2]
    forward, scales = np.zeros((frames + 1, states)), np.zeros(frames)
    junctions = np.zeros(last + 1)
    junctions[0] = 1
    for frame in range(frames):
        before, now = forward[frame], forward[frame + 1]
        for state in range(states):
            column, source = graph[state, 0], graph[state, 1]
            if column == GAP:
                reach = junctions[source]
            else:
                reach = before[state] + (before[state - 1] if source == _NONE else ENTRY * junctions[source])
            now[state] = reach * odds[frame, column]
        scales[frame] = now.sum()
        now *= 1 / scales[frame]
        junctions[:] = 0
        for state in range(states):
            if graph[state, 2] != _NONE:
                junctions[graph[state, 2]] += now[state]
    total = junctions[last]
    if total < 1e-200:
        return 0.0

    onward = np.zeros(states + 1)  # the odds of the rest of the audio, on entering each state with the next frame
    junctions[:] = 0
    junctions[last] = 1 / total
    for frame in range(frames - 1, -1, -1):
        for state in range(states):
            column, sink = graph[state, 0], graph[state, 2]
            rest = (onward[state + 1] if sink == _NONE else junctions[sink]) + (0 if column == GAP else onward[state])
            occupancy[frame, column] += forward[frame + 1, state] * rest
            onward[state] = min(rest * odds[frame, column] / scales[frame], 1e250)
        junctions[:] = 0
        for state in range(states):
            if graph[state, 1] != _NONE:
                junctions[graph[state, 1]] += onward[state] * (1 if graph[state, 0] == GAP else ENTRY)
    return np.log(scales).sum() + np.log(total)


def sequence_loss(odds: np.ndarray, strings: list[list[int]]) -> tuple[float, np.ndarray]:
    """The sum over the scenes, and its gradient by the log of `odds`: scenes by frames by the digits' rows and GAP."""
    said, any_string, loss = np.zeros_like(odds), np.zeros_like(odds), 0.0
    for scene, digits in enumerate(strings):
        if own := _forward_backward(odds[scene], _string(tuple(digits)), said[scene]):
            loss += _forward_backward(odds[scene], _LOOP, any_string[scene]) - own
    return loss, any_string - said
