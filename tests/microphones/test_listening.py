"""`listen` and `listen_async` on MicroPython, over a source that behaves as a microphone does."""

from itertools import pairwise

import numpy as np
import pytest

from keta_host.files import bundled
from support.firmware import run_micropython
from support.microphones import demo, quiet

SOURCE = """
import gc, keta
class Source:
    '''Has nothing at some reads. `events` names a counter to raise at a block.'''
    def __init__(self, events={}):
        self.file, self.events, self.reads, self.blocks, self.overruns = open(AUDIO, "rb"), events, 0, 0, 0
        if "recordings" in events.values():
            self.recordings = 0
    def readinto(self, buffer):
        self.reads += 1
        if self.reads % 300 == 0 or self.reads == 2:
            return 0
        self.blocks += 1
        if name := self.events.get(self.blocks):
            setattr(self, name, getattr(self, name) + 1)
        return self.file.readinto(buffer) // 2 or None
"""
FIRST, SECOND = demo("4027"), demo("836")


@pytest.fixture
def run(tmp_path):
    def lines(code, gap=2):
        sound = np.concatenate([quiet(1), FIRST, quiet(gap), SECOND, quiet(2)])
        (tmp_path / "audio").write_bytes(sound.tobytes())
        paths = f"AUDIO, MODEL = {str(tmp_path / 'audio')!r}, {str(bundled('templates/digits.keta'))!r}"
        return run_micropython(paths + SOURCE + code).splitlines()

    return lines


SHOW_ALL = "for r in keta.listen(MODEL, Source(%r), refused=True): print(r.text, r.accepted)"


def test_an_utterance_that_lost_audio_is_refused_and_the_next_is_not(run):
    warning, *results = run(SHOW_ALL % {90: "overruns"})
    assert "audio was lost" in warning and warning.endswith(": 1")
    assert results == ["4027 False", "836 True"]


def test_a_loss_between_utterances_spoils_neither(run):
    between = (len(FIRST) + 16000 * 3) // 320
    first, warning, second = run(SHOW_ALL % {between: "overruns"}, gap=3)
    assert (first, second) == ("4027 True", "836 True") and "audio was lost" in warning


def test_the_end_of_a_recording_ends_the_utterance(run):
    joint = (len(FIRST) + 16000) // 320
    assert run(SHOW_ALL % {joint: "recordings"}, gap=0) == ["4027 True", "836 True"]


def test_a_spoilt_recording_with_no_words_does_not_spoil_the_next(run):
    assert run(SHOW_ALL % {28: "overruns", 30: "recordings"})[1:] == ["4027 True", "836 True"]


def test_partial_text_grows_to_the_result(run):
    lines = run("for r in keta.listen(MODEL, Source(), on_partial=print): print('=', r.text)")
    shown = lines[: lines.index("= 4027")]
    assert shown[-1] == "4027" and {len(text) for text in shown} >= {2, 3, 4}
    assert all(before != after for before, after in pairwise(shown))
    assert lines[-2:] == ["836", "= 836"]


def test_partial_text_is_cleared_when_the_utterance_is_refused(run):
    lines = run("for r in keta.listen(MODEL, Source({90: 'overruns'}), on_partial=print): pass")
    assert lines[lines.index("4027") + 1] == ""


def test_asyncio_gives_the_same_results_and_other_tasks_their_turns(run):
    *texts, turns = run("""
import asyncio
turns = 0
async def other():
    global turns
    while True:
        turns += 1
        await asyncio.sleep_ms(0)
async def main():
    asyncio.create_task(other())
    async for result in keta.listen_async(MODEL, Source()):
        print(result.text)
asyncio.run(main())
print(turns)""")
    assert texts == ["4027", "836"]
    assert int(turns) >= (len(FIRST) + len(SECOND)) // 320 // 8


NEXT_TEXT = """
import asyncio, time
listener = keta.listen_async(MODEL, Source())
async def next_text():
    async for result in listener:
        return result.text
"""


def test_cancelled_waits_lose_nothing(run):
    """Waits are cancelled after one turn and after two, by turns, so the clock plays no part."""
    assert run(f"""{NEXT_TEXT}
async def main():
    cancelled = 0
    while True:
        task = asyncio.create_task(next_text())
        for _ in range(1 + cancelled % 2):
            await asyncio.sleep_ms(0)
        task.cancel()
        try:
            if not (text := await task):
                return print(cancelled > 20)
            print(text)
        except asyncio.CancelledError:
            cancelled += 1
asyncio.run(main())""") == ["4027", "836", "True"]


def test_a_deadline_that_passes_while_a_result_is_made_loses_nothing(run):
    assert run(f"""{NEXT_TEXT}
take = listener.recognizer.result
def slowly():
    if result := take():
        time.sleep_ms(max(time.ticks_diff(deadline, time.ticks_ms()), 0) + 20)
    return result
listener.recognizer.result, deadline = slowly, time.ticks_add(time.ticks_ms(), 1000)
async def main():
    try:
        await asyncio.wait_for_ms(next_text(), 1000)
    except asyncio.TimeoutError:
        print(await next_text(), await next_text())
asyncio.run(main())""") == ["4027 836"]


def test_waits_with_their_own_limit_lose_nothing(run):
    assert run(f"""{NEXT_TEXT}
async def main():
    heard = []
    for _ in range(200):
        heard.append(await listener.wait(0))
    print(heard[0], *(result.text for result in heard if result))
asyncio.run(main())""") == ["None 4027 836"]


def test_the_pump_allocates_nothing(run):
    assert run("""
from keta.stream import Pump
pump, before = Pump(MODEL, Source()), 0  # a new global would grow their dict
for _ in range(100):
    pump.step()
before = gc.mem_alloc()
for _ in range(20):
    pump.step()
    pump.result()
print(gc.mem_alloc() - before)""") == ["0"]
