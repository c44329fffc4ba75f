"""The server in a small heap, where it works in stages, on ulab in WebAssembly."""

import pytest

from keta_host.board.verify import verify
from keta_host.engines import prepare_model
from support.microphones import demo
from support.ulab import WebAssembly

SMALL_HEAP = """
from keta.microphones.circuit import overlay
class Heap:
    collect = staticmethod(lambda: None)
    mem_free = staticmethod(lambda: 50_000)
overlay.gc = Heap
"""


@pytest.mark.parametrize("options", [{}, {"grammar": "spoken:3"}, {"wake": "computer"}], ids=str)
def test_every_stage_is_as_exact_as_in_a_whole_recogniser(options):
    model = prepare_model(**options)
    with WebAssembly() as ulab:
        ulab.run(SMALL_HEAP)
        session = ulab.session(model, "stages")
        assert ulab.run("print(type(server._recognizer).__name__)").strip() == "Overlay"
        for _ in range(2):
            verdict = verify(session, model, [demo("836")])
            assert (verdict.difference, verdict.frames > 80) == (None, True)
            assert [result.text for result in verdict.results if result.accepted] == ["836"] * ("wake" not in options)
