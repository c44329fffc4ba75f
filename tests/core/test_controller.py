"""Listening on real MicroPython, with the built-in model and synthetic speech."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from keta_host.grammar import with_grammar
from keta_host.model import Word, encode_grammar, load_model
from keta_host.reference import recognize
from support.firmware import assert_same_trace, firmware_trace, reference_trace, run_micropython, write_case
from support.scenes import scene


@pytest.fixture
def board(tmp_path):
    """Runs code that has `model`, `path` and `audio`, and returns the JSON that it prints."""

    def run(code, samples, model=None, heap="16M"):
        files = write_case(tmp_path, model or load_model(), samples)
        prelude = f"import array, gc, json, keta\nmodel, path = {files!r}\naudio = open(path, 'rb').read()\n"
        return json.loads(run_micropython(prelude + code, heap))

    return run


@pytest.mark.parametrize(
    "source",
    [
        "audio",
        "open(path, 'rb')",
        "array.array('h', audio)",
        "(audio[at : at + 333] for at in range(0, len(audio), 333))",
        "[memoryview(array.array('h', audio))[:5000], memoryview(audio)[10000:]]",
    ],
)
def test_listen_takes_any_source(board, source):
    code = f"print(json.dumps([result.text for result in keta.listen(model, {source})]))"
    assert board(code, scene("4027", 1.2, "836")) == ["4027", "836"]


@pytest.mark.parametrize("samples", ["[1, 2]", "array.array('i', [1, 2])", "None"])
def test_other_samples_are_refused(board, samples):
    code = f"try:\n keta.Recognizer(model).feed({samples})\nexcept keta.KetaError as e:\n print(json.dumps(str(e)))"
    assert "16-bit" in board(code, scene(0))


def test_results_queue_and_keep_their_times(tmp_path):
    samples, model = scene(5, "4027", 1, "836", 9, "0915", 2), load_model()
    results = list(recognize(model, samples))
    assert [result.text for result in results] == ["4027", "836", "0915"]
    assert abs(results[0].segments[0].start - 250) <= 5
    assert abs(results[2].segments[-1].end - (len(samples) // 320 - 100)) <= 8
    trace = firmware_trace(tmp_path, model, samples, [len(samples) * 2])
    assert_same_trace(trace, reference_trace(model, samples))
    kinds = [line[0] for line in trace]
    assert kinds.count("step") < kinds.count("vector") - 400  # it was idle in the pauses


def test_it_adapts_to_a_louder_room():
    samples = np.concatenate([scene(2, hiss=5), scene(12, "4027", 2, hiss=300)])
    trace = reference_trace(load_model(), samples)
    searched = {line[1] for line in trace if line[0] == "step"}
    assert not searched & set(range(500, 680))
    assert [line[2] for line in trace if line[0] == "result" and line[3]] == ["4027"]


def test_endless_speech_ends_in_results(tmp_path):
    model = load_model()
    model = replace(model, settings=replace(model.settings, longest_utterance=200))
    samples = scene(*["4027"] * 8, 2, "836")
    trace = firmware_trace(tmp_path, model, samples)
    assert_same_trace(trace, reference_trace(model, samples))
    texts = [line[2] for line in trace if line[0] == "result"]
    assert len(texts) >= 3
    assert texts[-1] == "836"


def test_a_full_token_store_ends_the_utterance_on_both_sides(tmp_path):
    model = load_model()
    brief = tuple(
        replace(t, rows=replace(t.rows, vectors=t.rows.vectors[:1], bias=t.rows.bias[:1])) for t in model.templates
    )
    model = replace(
        model,
        templates=tuple(replace(template, shortest=1, longest=1, entry_cost=0) for template in brief),
        silence=replace(model.silence, bias=np.full(len(model.silence), 511)),
        settings=replace(model.settings, garbage_penalty=511, history=64),
    )
    samples = scene(*["4027"] * 6)
    trace = firmware_trace(tmp_path, model, samples)
    assert_same_trace(trace, reference_trace(model, samples))
    assert 300 < len(next(line[1] for line in trace if line[0] == "result")) <= 320


@pytest.mark.parametrize("grammar", [None, "luhn:16"])
def test_a_frame_allocates_nothing(board, grammar):
    """Silence, a false start and a long number, during which tokens are collected; only the result may allocate.

    The running total also counts a call frame of over 11 words, which MicroPython takes from the heap, slowly.
    """
    code = """
import micropython
recognizer, block, file = keta.Recognizer(model), array.array("h", range(320)), open(path, "rb")
recognizer.feed(block, 0)
before = after = 0
before = micropython.mem_total()
while file.readinto(block) == 640:
    recognizer.feed(block)
after = micropython.mem_total()
recognizer.finish()
print(json.dumps([after - before, len(recognizer.result().words)]))
"""
    model = with_grammar(load_model(), grammar) if grammar else None
    assert board(code, scene(3, "4027", "0915", "4027", "0915"), model) == [0, 16]


def test_an_hour_of_speech_and_noise_leaves_the_heap_flat(board):
    code = """
recognizer, heard, heaps = keta.Recognizer(model), 0, array.array("i", range(60))
for minute in range(60):
    for _ in range(3):
        recognizer.feed(audio)
        while result := recognizer.result():
            heard += result.accepted and result.text in ("4027", "836")
    gc.collect()
    heaps[minute] = gc.mem_alloc()
print(json.dumps([heard, list(heaps)]))
"""
    samples = np.concatenate([scene(2, "4027", 2), scene(4, hiss=2000), scene(4, "836", 9)])[: 20 * 16000]
    heard, heaps = board(code, samples)
    assert heard == 2 * 180
    assert max(heaps[1:]) - min(heaps[1:]) <= 512  # a stale pointer on the C stack may hold on to one result


def test_a_program_switches_grammar_between_utterances(board, tmp_path):
    model = load_model()
    for length in (3, 4):
        table = with_grammar(model, f"digits:{length}").grammar
        (tmp_path / f"{length}").write_bytes(encode_grammar(table, model.words))
    (tmp_path / "other").write_bytes(encode_grammar(table, (Word.named("stop"), *model.words)))
    code = f"""
recognizer, seen = keta.Recognizer(model), []
for name in ("3", "4", "other", None):
    try:
        recognizer.use_grammar(name and {str(tmp_path)!r} + "/" + name)
    except keta.KetaError as error:
        seen.append("other words" in str(error))
    recognizer.feed(audio)
    result = recognizer.result()
    seen.append(result.accepted and result.text)
print(json.dumps(seen))
"""
    assert board(code, scene(0.5, "0915", 3)) == [False, "0915", True, "0915", "0915"]


def test_partial_results_grow(board):
    code = """
recognizer, seen = keta.Recognizer(model), []
for at in range(0, len(audio), 640):
    recognizer.feed(audio[at : at + 640])
    partial = recognizer.partial()
    seen.append(partial and partial.text)
print(json.dumps(seen))
"""
    seen = board(code, scene(0.3, "4027", 2))
    assert seen[0] is seen[-1] is None
    assert seen.index("4") < seen.index("402") < seen.index("4027")


def test_too_little_memory_says_how_much_is_needed(board):
    code = """
first = keta.Recognizer(model)  # it imports the code, which the estimate leaves out
gc.collect()
before = gc.mem_alloc()
recognizer = keta.Recognizer(model)
gc.collect()
used = gc.mem_alloc() - before
ballast = []
try:
    while True:
        ballast = [ballast, bytearray(1000)]
except MemoryError:
    for _ in range(used // 2000):
        ballast = ballast[0]
try:
    keta.Recognizer(model)
except keta.KetaError as error:
    print(json.dumps([used, str(error)]))
"""
    used, message = board(code, scene(0), heap="600K")
    needed = 1000 * int(re.search(r"too little memory .* needs about (\d+) kB", message)[1])
    assert 0.85 * used < needed < 1.2 * used
