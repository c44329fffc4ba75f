"""Random models and audio, which reach corners that trained models do not."""

from dataclasses import replace

import numpy as np

from keta_host.model import (
    CLUES,
    Arc,
    Block,
    Doubt,
    Final,
    FrontEnd,
    Grammar,
    Layer,
    Model,
    Rows,
    Scope,
    Settings,
    Steps,
    Template,
    Transform,
    Word,
)
from keta_host.reference import analyze


def babble(rng, frames):
    """Bursts of tones and noise, of many lengths and levels, between pauses."""
    pieces = []
    while sum(map(len, pieces)) < 320 * frames:
        time = np.arange(rng.integers(600, 4000)) / 16000
        tones = sum(np.sin(2 * np.pi * rng.uniform(150, 5000) * time) for _ in range(3))
        pieces.append(10 ** rng.uniform(2, 4) * (tones + rng.normal(0, 0.3, len(time))))
        if rng.random() < 0.15:
            pieces.append(np.zeros(rng.integers(3000, 14000)))
    samples = np.concatenate(pieces)[: 320 * frames - rng.integers(320)]
    return (samples + rng.normal(0, 5, len(samples))).clip(-32768, 32767).astype(np.int16)


def random_transform(rng, inputs):
    def layer(outputs, inputs, shift, centre):
        weights = rng.integers(-128, 128, (outputs, inputs))
        return Layer(weights, (centre << shift) - 64 * weights.sum(axis=1) + rng.integers(-500, 500, outputs), shift)

    width, blocks = 4 * int(rng.integers(1, 8)), []
    for _ in range(rng.integers(4)):
        taps, dilation = int(rng.integers(1, 6)), int(rng.integers(1, 4))
        delay = int(rng.integers(min((taps - 1) * dilation, 5) + 1))
        blocks.append(Block(layer(width, taps, 7, 64), layer(width, width, 8, 0), dilation, delay))
    head = layer(4 * int(rng.integers(1, 5)), width, 8, 64)
    return Transform(layer(width, inputs, 7, 64), tuple(blocks), head, int(rng.integers(30, 200)))


def random_grammar(rng, words, states):
    def tags():
        return tuple(f"t{tag}" for tag in rng.integers(5, size=rng.integers(3)))

    def arcs():
        choices = rng.integers([words, states, 40], size=(rng.integers(1, 2 * words + 1), 3))
        return tuple(Arc(*arc, tags()) for arc in sorted(choices.tolist()))

    finals = [Final(int(rng.integers(40)), tags()) if rng.random() < 0.5 else None for _ in range(states)]
    near_miss = states - 1 if states > 2 else None
    rows = [(arcs(), final) if state != near_miss else ((), None) for state, final in enumerate(finals)]
    return Grammar(*zip(*rows, strict=True))


def random_model(rng, audio):
    """Its templates are stretches of the audio, so words are found in it."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    front_end = pick(FrontEnd(), FrontEnd.classic(), FrontEnd((32, 40, 900, 7999), True, 32, 400, 40))
    transform = pick(None, random_transform(rng, front_end.size))
    vectors = analyze(audio, front_end, transform).vectors
    size = pick(vectors.shape[1], 4 * int(rng.integers(1, vectors.shape[1] // 4 + 1)))

    def rows(count, size):
        chosen = (rng.integers(len(vectors)) + np.arange(count)) % len(vectors)
        return Rows.of(vectors[chosen, :size] + rng.integers(-2, 3, (count, size)), rng.integers(10, size=count))

    words = tuple(Word.named(name) for name in ("one", "two", "up", "名 前")[: rng.integers(1, 5)])
    templates = []
    for word in [*range(len(words)), 0]:
        count = int(rng.integers(1, 10))
        durations = int(rng.integers(1, count + 2)), pick(count + 2, 30, 250)
        options = pick(*Steps), *durations, pick(0, 0, 1, 3), pick(0, 30)
        templates.append(Template(word, rows(count, size), *options))
    settings = Settings(
        *(pick((0, 1), (1, 4), (1, 12))),
        quiet_cost=pick(0, 40, 511),
        quiet_slope=pick(16, 200),
        silence_margin=pick(0, 30),
        garbage_offset=pick(20, 511),
        garbage_ceiling=pick(150, 511),
        start_step=pick(1, 1, 2, 3),
        starts=pick(1, 2, 5),
        word_beam=pick(40, 600, 1 << 20),
        sentence_beam=pick(40, 600, 1 << 20),
        width=pick(1, 3, 24),
        pre_roll=pick(0, 15),
        hangover=16,
        patience=pick(16, 25),
        longest_utterance=pick(50, 1500, 1500),
    )
    model = Model(front_end, transform, words, tuple(templates), rows(pick(0, 2), size), rows(pick(0, 3), 4), settings)
    model = pick(model, replace(model, grammar=random_grammar(rng, len(words), pick(1, 4, 12))))
    if rng.random() < 0.35:
        return model

    settings = replace(
        settings,
        history=pick(8, 64),
        most_margin=pick(0, 60, 511),
        haste=pick(16, 3000),
        hangover=pick(16, 20),
        far=pick(0, 6, 127),
        far_slope=pick(0, 3, 100),
        nearer=pick(2, 10, 127),
    )
    if settings.metric and rng.random() < 0.7:
        pool = rows(12, size)
        for word in pick([0], [0, 0, len(words) - 1]):
            uses = rng.integers(12, size=rng.integers(1, 7))
            uses.sort()
            templates.append(Template(word, Rows(pool.vectors[uses], pool.bias[uses]), Steps.ADVANCE, shared=True))
    if rng.random() < 0.35:
        words += (Word.named("the"),)
        templates[-1] = replace(templates[-1], word=len(words) - 1)
        settings = replace(
            settings, wake_word=len(words), awake=pick(16, 60), wake_gain=pick(0, 40), wake_slack=pick(10, 60)
        )
    doubts = tuple(Doubt(scope, tuple(rng.integers(-9, 9, CLUES).tolist())) for scope in (*Scope, Scope.UTTERANCE))
    return replace(model, words=words, templates=tuple(templates), settings=settings, doubts=pick((), doubts, doubts))
