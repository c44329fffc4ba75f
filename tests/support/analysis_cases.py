"""Transforms of many shapes, frames to ask them for, and what `ask_analyzer` should then print."""

from dataclasses import replace

import numpy as np

from keta_host.model import HOP, Block, FrontEnd, Layer, Model, Rows, Template, Transform, Word
from keta_host.reference import analyze
from support.models import babble


def _transform(rng, inputs):
    def layer(outputs, inputs, shift, centre):
        weights = rng.integers(-128, 128, (outputs, inputs))
        weights[:2] = [[127], [-128]]
        return Layer(weights, (centre << shift) - 40 * weights.sum(axis=1) + rng.integers(-500, 500, outputs), shift)

    width, blocks, ahead = int(rng.choice([4, 12, 28, 56, 88, 128])), [], 16
    for _ in range(rng.integers(9)):
        taps, dilation = int(rng.integers(1, 9)), int(rng.integers(1, 5))
        delay = int(rng.integers(min((taps - 1) * dilation, ahead) + 1))
        blocks.append(Block(layer(width, taps, 7, 20), layer(width, width, 9, 0), dilation, delay))
        ahead -= delay
    head = layer(4 * int(rng.integers(1, 17)), width, 8, 64)
    return Transform(layer(width, inputs, 7, 40), tuple(blocks), head, int(rng.integers(1, 256)))


def analysis_case(rng, frames):
    """Runs of frames after pauses of many lengths, each run with a pre-roll and some frames asked for again."""
    rows = Rows.of(np.zeros((1, 4), int))
    model = Model(FrontEnd(), None, (Word.named("one"),), (Template(0, rows),), rows, rows)
    requests, now = {}, int(rng.integers(20))
    while now < frames:
        requests[now] = list(range(max(now - int(rng.integers(17)), 0), now + 1))
        for now in range(now + 1, min(now + int(rng.integers(1, 8)), frames)):  # noqa: B020
            requests[now] = [now, max(now - int(rng.integers(17)), 0)]
        now += int(rng.choice([1, 2, 5, 20, 40, 90]))
    samples = (babble(rng, frames) * 2.0).clip(-32768, 32767).astype(np.int16)
    return replace(model, transform=_transform(rng, FrontEnd().size)), samples, requests


def _level(span):
    newest = span[196::4]
    total = int(abs(newest - span[184:501:4]).sum()) | 1
    top = total.bit_length() - 1
    return min(6 * top + (6 * (total - (1 << top)) >> top), 127) + 128 * int(abs(newest).max() >= 32000)


def expected_answers(model, samples, requests):
    vectors, activity = analyze(samples, model.front_end, model.transform)[:2]
    padded, answers = np.pad(samples.astype(int), (513 - HOP, 17 * HOP), "edge"), []
    for frame in (frame for asked in requests.values() for frame in asked):
        marks = [int(activity[frame]), _level(padded[HOP * frame :][:513])]
        ahead = _level(padded[HOP * (frame + model.transform.look_ahead) :][:513])
        answers.append([frame, vectors[frame].tolist() + marks, *marks, ahead])
    return 2 * answers
