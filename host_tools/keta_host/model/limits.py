"""What a model may hold. Within these limits no kernel overflows or leaves its buffers."""

from dataclasses import fields
from itertools import pairwise

import numpy as np

from keta_host.errors import KetaError
from keta_host.model.parts import (
    CLUES,
    TOP,
    WORST_FRAME,
    FrontEnd,
    Grammar,
    Layer,
    Model,
    Rows,
    Scope,
    Steps,
    Transform,
)
from keta_host.model.settings import Metric

MAX_FILE_BYTES = 4 << 20
MAX_WORDS = 1000
MAX_TEMPLATES = 2000
MAX_TEMPLATE_ROWS = 250
MAX_WORD_FRAMES = 250
MAX_ENTRY_COST = 4095
MAX_TEXT_BYTES = 1000
MAX_STATES = 65534
MAX_ARCS = 65534
MAX_WEIGHT = 65534
MAX_DOUBTS = 32
MAX_LAYER_SIZE = 128
MAX_BIAS = 1 << 23  # with 128 products of at most 2^14, a sum stays under 2^24, which ulab's floats hold exactly


def _within(what: str, value: int, low: int, high: int) -> None:
    if not low <= value <= high:
        raise KetaError(f"{what} is {value}, and must be from {low} to {high}")


def _all_within(what: str, values: np.ndarray, low: int, high: int) -> None:
    if values.size:
        _within(what, int(values.min()), low, high)
        _within(what, int(values.max()), low, high)


def _size(what: str, value: int, most: int) -> None:
    _within(what, value, 4, most)
    if value % 4:
        raise KetaError(f"{what} is {value}, and must be a multiple of 4")


def _text(what: str, text: str) -> None:
    _within(f"the length in bytes of {what}", len(text.encode()), 1, MAX_TEXT_BYTES)
    if "\0" in text:
        raise KetaError(f"{what} holds a NUL character")


def _front_end(front_end: FrontEnd) -> None:
    _size("the number of features", front_end.size, 64)
    _all_within("a filter's edge", np.array(front_end.edges), 32, 7999)
    if any(low >= high for low, high in pairwise(front_end.edges)):
        raise KetaError("the filters' edges must rise")
    _within("the pre-emphasis", front_end.pre_emphasis, 0, 32)
    _within("the floor's depth", front_end.depth, 0, 1023)
    _within("the peak's decay", front_end.decay, 0, 1023)


def _layer(layer: Layer, inputs: int) -> int:
    outputs = len(layer.weights)
    _size("a layer's size", outputs, MAX_LAYER_SIZE)
    _within("a layer's number of inputs", layer.weights.shape[1], inputs, inputs)
    _within("a layer's number of biases", len(layer.bias), outputs, outputs)
    _within("a layer's shift", layer.shift, 0, 15)
    _all_within("a weight", layer.weights, -128, 127)
    _all_within("a layer's bias", layer.bias, -MAX_BIAS, MAX_BIAS)
    return outputs


def _transform(transform: Transform, features: int) -> None:
    width = _layer(transform.stem, features)
    _within("the number of blocks", len(transform.blocks), 0, 8)
    for block in transform.blocks:
        taps = block.depthwise.weights.shape[1]
        _within("a block's number of taps", taps, 1, 8)
        _within("a block's dilation", block.dilation, 1, 4)
        _within("a block's delay", block.delay, 0, (taps - 1) * block.dilation)
        _within("a block's width", _layer(block.depthwise, taps), width, width)
        _within("a block's width", _layer(block.pointwise, width), width, width)
    _size("the transform's output size", _layer(transform.head, width), 64)
    _within("the look-ahead", transform.look_ahead, 0, 16)
    _within("the transform's radius", transform.radius, 1, 255)


def _rows(what: str, rows: Rows, vector_size: int) -> None:
    _size(f"the size of {what} rows", rows.vectors.shape[1], vector_size)
    _within(f"the number of biases of {what} rows", len(rows.bias), len(rows), len(rows))
    _all_within(f"a value in {what} rows", rows.vectors, 0, TOP)
    _all_within(f"a bias of {what} rows", rows.bias, 0, WORST_FRAME)


def _templates(model: Model) -> None:
    _within("the number of templates", len(model.templates), 1, MAX_TEMPLATES)
    size = model.templates[0].rows.vectors.shape[1]
    for template in model.templates:
        _within("a template's word", template.word, 0, len(model.words) - 1)
        name = f"a template of {model.words[template.word].name!r}"
        _rows("template", template.rows, model.vector_size)
        _within(f"the row size of {name}", template.rows.vectors.shape[1], size, size)
        _within(f"the number of rows in {name}", len(template.rows), 1, MAX_TEMPLATE_ROWS)
        _within(f"the step pattern of {name}", template.steps, 0, 2)
        _within(f"the longest duration of {name}", template.longest, 1, MAX_WORD_FRAMES)
        _within(f"the shortest duration of {name}", template.shortest, 1, template.longest)
        _within(f"the window of {name}", template.window, 0, MAX_WORD_FRAMES)
        _within(f"the entry cost of {name}", template.entry_cost, 0, MAX_ENTRY_COST)
    _within("the number of template rows", sum(len(template.rows) for template in model.templates), 1, 65535)


def _sharing(model: Model) -> None:
    shared = [template.shared for template in model.templates]
    if shared[0] or shared != sorted(shared):
        raise KetaError("the shared templates must come after the others, of which there must be one")
    if any(template.shared and template.steps != Steps.ADVANCE for template in model.templates):
        raise KetaError("a shared template must have the step pattern 0")
    if any(shared) and model.settings.metric != Metric.SQUARED:
        raise KetaError("shared templates need the squared distance")
    if wake := model.settings.wake_word:
        own = [index for index, template in enumerate(model.templates) if template.word == wake - 1]
        if not own or own[-1] - own[0] != len(own) - 1:
            raise KetaError("the wake phrase must have templates, and they must lie together")


def check_grammar(grammar: Grammar, words: int) -> None:
    """Raise KetaError unless the table fits a model file with this many words."""
    states = len(grammar.arcs)
    _within("the number of grammar states", states, 1, MAX_STATES)
    _within("the number of final weights", len(grammar.finals), states, states)
    _within("the number of arcs", sum(map(len, grammar.arcs)), 0, MAX_ARCS)
    for arcs, final in zip(grammar.arcs, grammar.finals, strict=True):
        if any(before.word > after.word for before, after in pairwise(arcs)):
            raise KetaError("a state's arcs must be sorted by word")
        for arc in arcs:
            _within("an arc's word", arc.word, 0, words - 1)
            _within("an arc's target", arc.target, 0, states - 1)
        for step in (*arcs, final):
            if step is not None:
                _within("a grammar weight", step.weight, 0, MAX_WEIGHT)
                for tag in step.tags:
                    _text("a tag", tag)


def check_analysis(front_end: FrontEnd, transform: Transform | None) -> None:
    _front_end(front_end)
    if transform:
        _transform(transform, front_end.size)


def check_model(model: Model) -> None:
    """Raise KetaError, naming the first value that is out of range."""
    for setting in fields(model.settings):
        _within(f"the setting {setting.name}", getattr(model.settings, setting.name), *setting.metadata["range"])
    check_analysis(model.front_end, model.transform)
    _within("the number of words", len(model.words), 1, MAX_WORDS)
    for word in model.words:
        _text("a word's name", word.name)
        _text("a word's symbol", word.symbol)
    _templates(model)
    _sharing(model)
    _within("the number of doubts", len(model.doubts), 0, MAX_DOUBTS)
    for doubt in model.doubts:
        _within("a doubt's scope", doubt.scope, 0, max(Scope))
        _within("a doubt's number of weights", len(doubt.weights), CLUES, CLUES)
        _all_within("a doubt's weight", np.array(doubt.weights), -32768, 32767)
    for what, rows in (("silence", model.silence), ("garbage", model.garbage)):
        _rows(what, rows, model.vector_size)
        _within(f"the number of {what} rows", len(rows), 0, 1000)
    if model.grammar:
        check_grammar(model.grammar, len(model.words))
