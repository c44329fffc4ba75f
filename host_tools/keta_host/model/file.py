"""A model to and from the sections of its file. docs/formats.md has the layout."""

from collections.abc import Callable
from dataclasses import astuple, fields
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from keta_host.errors import KetaError
from keta_host.files import bundled
from keta_host.model.container import Reader, first_section, halves, pack, strings, unpack
from keta_host.model.limits import MAX_FILE_BYTES, check_grammar, check_model
from keta_host.model.output import write_output
from keta_host.model.parts import (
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
    Steps,
    Template,
    Transform,
    Word,
)
from keta_host.model.settings import FIRST_SETTINGS, Settings

PHONE_SECTION = b"PHON"  # a phone model begins with it
BUILT_IN = ("digits", "large")  # the names that stand for templates/NAME.keta
_NOT_FINAL = 0xFFFF
_Decoded = TypeVar("_Decoded")


def _encode_transform(transform: Transform) -> bytes:
    def layer(layer: Layer, dilation: int = 0, delay: int = 0) -> bytes:
        header = halves([*layer.weights.shape, layer.shift, dilation, delay, 0])
        # Unsigned weights suit the board, whose byte loads do not extend the sign.
        return header + layer.bias.astype("<i4").tobytes() + (layer.weights.astype(int) + 128).astype("u1").tobytes()

    blocks = b"".join(layer(b.depthwise, b.dilation, b.delay) + layer(b.pointwise) for b in transform.blocks)
    return halves([len(transform.blocks), transform.radius]) + layer(transform.stem) + blocks + layer(transform.head)


def _decode_transform(section: Reader) -> Transform:
    def layer() -> tuple[Layer, int, int]:
        outputs, inputs, shift, dilation, delay, _ = section.halves(6)
        bias = section.array("<i4", outputs).astype(np.int64)
        return Layer(section.array("u1", outputs, inputs).astype(np.int64) - 128, bias, shift), dilation, delay

    count, radius = section.halves(2)
    stem, blocks = layer()[0], []
    for _ in range(count):
        depthwise, dilation, delay = layer()
        blocks.append(Block(depthwise, layer()[0], dilation, delay))
    return Transform(stem, tuple(blocks), layer()[0], radius)


def encode_rows(*parts: Rows) -> bytes:
    vectors = np.concatenate([rows.vectors for rows in parts]).astype("u1")
    return halves(vectors.shape) + vectors.tobytes() + b"".join(halves(rows.bias) for rows in parts)


def decode_rows(section: Reader) -> Rows:
    count, size = section.halves(2)
    return Rows(section.array("u1", count, size), section.array("<u2", count).astype(np.int64))


def _template_sections(model: Model) -> dict[bytes, bytes]:
    records = [
        (t.word, len(t.rows), t.steps, t.shortest, t.longest, t.window, t.entry_cost, t.shared) for t in model.templates
    ]
    sections = {
        b"TMPL": halves([len(records), 0]) + b"".join(map(halves, records)),
        b"ROWS": encode_rows(*(template.rows for template in model.own_templates)),
    }
    if shared := [np.column_stack([t.rows.vectors, t.rows.bias]) for t in model.templates if t.shared]:
        units, uses = np.unique(np.concatenate(shared), axis=0, return_inverse=True)
        sections |= {b"UNIT": encode_rows(Rows(units[:, :-1], units[:, -1])), b"USES": halves(uses.ravel())}
    return sections


def _decode_templates(section: Callable[[bytes], Reader]) -> tuple[Template, ...]:
    table = section(b"TMPL")
    records = [table.halves(8) for _ in range(table.halves(2)[0])]
    pools = {False: decode_rows(section(b"ROWS"))}
    if count := sum(record[1] for record in records if record[7]):
        units, uses = decode_rows(section(b"UNIT")), section(b"USES").array("<u2", count)
        if uses.max() >= len(units):
            raise KetaError("a template uses a shared row that the model does not have")
        pools[True] = Rows(units.vectors[uses], units.bias[uses])
    templates, ends = [], {False: 0, True: 0}
    for word, count, steps, shortest, longest, window, entry_cost, flag in records:
        if steps > max(Steps):
            raise KetaError(f"a template has the unknown step pattern {steps}")
        pool, own = pools.get(shared := bool(flag), Rows()), slice(ends[shared], ends[shared] + count)
        ends[shared] = own.stop
        rows = Rows(pool.vectors[own], pool.bias[own])
        templates.append(Template(word, rows, Steps(steps), shortest, longest, window, entry_cost, shared))
    if ends[False] != len(pools[False]):
        raise KetaError(f"the templates use {ends[False]} rows, and the model has {len(pools[False])}")
    return tuple(templates)


def _decode_settings(section: Reader) -> Settings:
    count = max(min(section.left // 4, len(fields(Settings))), FIRST_SETTINGS)
    return Settings(*section.array("<u4", count).tolist())


def _encode_doubts(doubts: tuple[Doubt, ...]) -> bytes:
    return halves([len(doubts), CLUES]) + np.array([(d.scope, *d.weights) for d in doubts], "<i2").tobytes()


def decode_doubts(section: Reader) -> tuple[Doubt, ...]:
    count, clues = section.halves(2)
    records = section.array("<i2", count, 1 + clues).tolist()
    if any(scope not in tuple(Scope) for scope, *_ in records):
        raise KetaError("a doubt has an unknown scope")
    return tuple(Doubt(Scope(scope), tuple(weights)) for scope, *weights in records)


def _grammar_sections(grammar: Grammar) -> dict[bytes, bytes]:
    arcs = [arc for state in grammar.arcs for arc in state]
    tagged: list[Arc | Final] = [*arcs, *filter(None, grammar.finals)]
    tags = {tags: index for index, tags in enumerate(sorted({(), *(step.tags for step in tagged)}))}
    tag_section = strings(["\0".join(names) for names in tags])
    table = [len(grammar.arcs), len(arcs)]
    table += [value for arc in arcs for value in (arc.word, arc.target, arc.weight, tags[arc.tags])]
    table += accumulate(map(len, grammar.arcs), initial=0)
    for final in grammar.finals:
        table += (final.weight, tags[final.tags]) if final else (_NOT_FINAL, 0)
    return {b"GRAM": halves(table), b"TAGS": tag_section}


def _decode_grammar(section: Reader, tag_section: Reader) -> Grammar:
    tags = [tuple(joined.split("\0")) if joined else () for joined in tag_section.strings()]
    if any("" in names for names in tags):
        raise KetaError("the grammar has an empty tag")
    states, count = section.halves(2)
    arcs = section.array("<u2", count, 4).tolist()
    firsts = section.halves(states + 1)
    finals = section.array("<u2", states, 2).tolist()
    if firsts[0] or firsts[-1] != count or firsts != sorted(firsts):
        raise KetaError("the grammar's states do not share out its arcs")
    if any(record[-1] >= len(tags) for record in arcs + finals):
        raise KetaError("the grammar uses a tag that it does not have")
    return Grammar(
        tuple(tuple(Arc(w, to, cost, tags[tag]) for w, to, cost, tag in arcs[a:b]) for a, b in pairwise(firsts)),
        tuple(None if weight == _NOT_FINAL else Final(weight, tags[tag]) for weight, tag in finals),
    )


def _decode_words(section: Reader) -> tuple[Word, ...]:
    texts = section.strings()
    if len(texts) % 2:
        raise KetaError("a word has no symbol")
    return tuple(map(Word, texts[::2], texts[1::2]))


def _encode_words(words: tuple[Word, ...]) -> bytes:
    return strings([text for word in words for text in word])


def analysis_sections(front: FrontEnd, transform: Transform | None) -> dict[bytes, bytes]:
    settings = [front.channels, front.logarithmic, front.pre_emphasis, front.depth, front.decay, *front.edges]
    return {b"FRNT": halves(settings)} | ({b"XFRM": _encode_transform(transform)} if transform else {})


def read_section(sections: dict[bytes, bytes], name: bytes) -> Reader:
    if name not in sections:
        raise KetaError(f"the model has no {name.decode()} section")
    return Reader(sections[name])


def decode_analysis(sections: dict[bytes, bytes]) -> tuple[FrontEnd, Transform | None]:
    front = read_section(sections, b"FRNT")
    channels, logarithmic, pre_emphasis, depth, decay = front.halves(5)
    if logarithmic > 1:
        raise KetaError(f"the model has the unknown analysis {logarithmic}")
    return (
        FrontEnd(tuple(front.halves(channels + 2)), bool(logarithmic), pre_emphasis, depth, decay),
        _decode_transform(Reader(sections[b"XFRM"])) if b"XFRM" in sections else None,
    )


def encode_model(model: Model) -> bytes:
    """In format 1 if that can hold it, so that a stored model keeps its bytes and the checksum that logs know it by."""
    check_model(model)
    analysis, settings = analysis_sections(model.front_end, model.transform), astuple(model.settings)
    is_first = settings[FIRST_SETTINGS:] == astuple(Settings())[FIRST_SETTINGS:]
    is_first &= not model.doubts and not model.templates[-1].shared
    sections = {
        b"CONF": np.array(settings[:FIRST_SETTINGS] if is_first else settings, "<u4").tobytes(),
        b"FRNT": analysis.pop(b"FRNT"),
        b"WORD": _encode_words(model.words),
        **_template_sections(model),
        b"SILN": encode_rows(model.silence),
        b"GARB": encode_rows(model.garbage),
        **analysis,
    }
    if model.doubts:
        sections[b"DOUB"] = _encode_doubts(model.doubts)
    if model.grammar:
        sections |= _grammar_sections(model.grammar)
    return pack(sections, version=1 if is_first else 2)


def encode_grammar(grammar: Grammar, words: tuple[Word, ...]) -> bytes:
    """A file with the table alone, which a board's program can switch to."""
    check_grammar(grammar, len(words))
    return pack({b"WORD": _encode_words(words), **_grammar_sections(grammar)})


def decode_grammar(data: bytes) -> tuple[Grammar, tuple[Word, ...]]:
    """The grammar of a model or of a table alone, and the words that its arcs number."""
    sections = unpack(data)
    words = _decode_words(read_section(sections, b"WORD"))
    if b"GRAM" not in sections:
        return Grammar.loop(len(words)), words
    grammar = _decode_grammar(read_section(sections, b"GRAM"), read_section(sections, b"TAGS"))
    check_grammar(grammar, len(words))
    return grammar, words


def decode_model(data: bytes) -> Model:
    if first_section(data) == PHONE_SECTION:
        raise KetaError("this is a phone model, for the PC only: keta train --words makes a board's model from it")
    sections = unpack(data)
    if b"GRAM" in sections and b"CONF" not in sections:
        raise KetaError("this is a grammar table alone, not a model")
    section = partial(read_section, sections)
    analysis = decode_analysis(sections)
    model = Model(
        *analysis,
        _decode_words(section(b"WORD")),
        _decode_templates(section),
        decode_rows(section(b"SILN")),
        decode_rows(section(b"GARB")),
        _decode_settings(section(b"CONF")),
        _decode_grammar(section(b"GRAM"), section(b"TAGS")) if b"GRAM" in sections else None,
        decode_doubts(section(b"DOUB")) if b"DOUB" in sections else (),
    )
    check_model(model)
    return model


def is_phone_model(path: Path | str) -> bool:
    """False also for a file that cannot be read, which loading it will explain."""
    try:
        with Path(path).open("rb") as file:
            return first_section(file.read(16)) == PHONE_SECTION
    except OSError:
        return False


def load_file(path: Path, what: str, decode: Callable[[bytes], _Decoded], limit: int) -> _Decoded:
    """Reads one byte past the limit, for `decode` to refuse. Every error names the file."""
    try:
        with path.open("rb") as file:
            return decode(file.read(limit + 1))
    except OSError as error:
        raise KetaError(f"cannot read the {what} {path}: {error.strerror}") from error
    except KetaError as error:
        raise KetaError(f"{path}: {error}") from error


def load_model(path: Path | str | None = None) -> Model:
    """Read a model file, or a built-in model by its name. Without either, the built-in English digits."""
    if path is None or (str(path) in BUILT_IN and not Path(path).is_file()):
        path = bundled(f"templates/{path or BUILT_IN[0]}.keta")
    return load_file(Path(path), "model", decode_model, MAX_FILE_BYTES)


def save_model(model: Model, path: Path | str) -> None:
    write_output(Path(path), encode_model(model))
