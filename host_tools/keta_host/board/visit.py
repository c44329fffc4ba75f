"""The whole of `keta doctor`: what can be known without listening, then the microphone, then what was heard."""

from collections.abc import Callable

from keta_host.board.case import Case
from keta_host.board.connect import serve
from keta_host.board.doctor import Checkup, examine, hearing_fault, known_phrase
from keta_host.board.installed import read_model, require_keta
from keta_host.board.program import PINS_PATH, microphone_of
from keta_host.board.runtime import Runtime
from keta_host.board.selftest import SelfTestFailed, self_test
from keta_host.board.support import caution, obstacle
from keta_host.errors import KetaError
from keta_host.link.repl import Repl
from keta_host.printing import describe

_NO_MODEL = "no usable model"


def visit(repl: Repl, case: Case, seconds: float, said: str | None, prompt: Callable[[str], object]) -> None:
    """Fills in the case. `said` is what the user will say; with None, they are asked for something."""
    runtime = Runtime.of(repl)
    case.findings["board"] = str(runtime)
    runtime.check()
    if _prepare(repl, runtime, case):
        asked = said or (known_phrase(case.model) if case.model else "a few words")
        with serve(repl) as session:
            session.on_line = case.lines.append
            prompt(f"Say {asked} now; the board listens for {seconds:g} s.")
            checkup = examine(session, seconds, live=not runtime.is_circuitpython)
        _record(checkup, case)
        if case.model and not case.faults and (fault := hearing_fault(checkup, asked)):
            if said or not any(result.accepted for result in checkup.heard):
                case.faults.append(fault)
            else:  # the user may have said something else
                case.findings["asked for"] = (
                    f"{asked}. If you said that, run this again with --report FILE, and send it"
                )


def _prepare(repl: Repl, runtime: Runtime, case: Case) -> bool:
    """Whether listening can tell anything."""
    require_keta(repl)
    if repl.evaluate(f"__import__('keta.storage').storage.exists({PINS_PATH!r})"):
        case.pins = repl.read_file(PINS_PATH)
    microphone = microphone_of(case.pins)
    if fault := obstacle(runtime, microphone):
        case.faults.append(("unsupported", fault))
        return False
    if warning := caution(runtime, microphone):
        case.findings["caution"] = warning
    try:
        case.model = read_model(repl)
        if not runtime.is_circuitpython:
            case.findings["self-test"] = self_test(repl, case.model)
    except SelfTestFailed as error:
        case.faults.append(("wrong code", str(error)))
        return False
    except KetaError as error:
        if repl.console.lost:
            raise
        case.faults.append((_NO_MODEL, str(error)))
    repl.reset()  # the microphone's DMA must get its memory before any model does
    return True


def _record(checkup: Checkup, case: Case) -> None:
    findings, recording = case.findings, checkup.recording
    case.samples, findings["microphone"] = recording.samples, recording.source
    case.faults += [fault for fault in checkup.faults if fault.name not in dict(case.faults)]
    if checkup.levels:
        findings["samples"] = f"{checkup.rate:.0f} a second, {recording.overruns} overruns"
        findings["levels"] = f"speech {checkup.levels.speech:.0f} dBFS, noise {checkup.levels.noise:.0f} dBFS"
        findings["clipping"] = f"{checkup.clipped:.1%} of the samples" if checkup.clipped else "none"
        findings["hum"] = f"{checkup.hum.level:.0f} dBFS at {checkup.hum.hertz} Hz" if checkup.hum else "none"
        findings["heard"] = "; ".join(map(describe, checkup.heard)) or "no word"
    if checkup.load is not None:
        findings["load"] = f"{checkup.load:.0%} of real time"
