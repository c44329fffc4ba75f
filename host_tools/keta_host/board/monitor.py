"""Follows a board as it listens, and keeps what it prints."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from keta_host.board.installed import lend_model
from keta_host.errors import KetaError
from keta_host.link.console import Console
from keta_host.link.messages import read_message
from keta_host.link.protocol import DamagedLine, plain
from keta_host.link.repl import Repl
from keta_host.link.session import Session
from keta_host.model import Model
from keta_host.result import Result

_FAILED = "keta stopped: "
_LISTEN = f"""try:
    import keta
    from keta.report import Reporter
    for _ in keta.listen(lambda: Reporter({{path!r}}, features={{features}}), keta.microphone()):
        pass
except Exception as error:
    print("{_FAILED}%s: %s" % (type(error).__name__, error))
"""


@dataclass(frozen=True)
class Watch:
    show: Callable[[Result | str], None]  # is given each result, and each line that is not keta's
    save: Callable[[str], None]  # is given every line
    seconds: float | None = None  # None goes on until Ctrl-C


@contextlib.contextmanager
def open_log(path: Path | None) -> Iterator[Callable[[str], None]]:
    """Adds to the file, a whole line at a time, so that neither an earlier log nor a sudden end loses anything."""
    if path is None:
        yield lambda _: None
        return

    def write(line: str) -> None:
        try:
            file.write(line.encode() + b"\n")
        except OSError as error:
            raise KetaError(f"cannot write {path}: {error.strerror}") from error

    with contextlib.ExitStack() as stack:
        try:
            file = stack.enter_context(path.open("ab", buffering=0))
        except OSError as error:
            raise KetaError(f"cannot write {path}: {error.strerror}") from error
        yield write


def monitor(session: Session, trace: list[str], watch: Watch) -> None:
    """Listen in place of the board's own program."""
    session.open(*trace, load=False)  # CircuitPython may not get back the memory of a recogniser that it drops
    watch.show(f"listening on {session.console.name}; Ctrl-C stops")
    _follow(session.console, session.listen(), watch)


def monitor_lightly(repl: Repl, model: Model | None, features: bool, watch: Watch) -> None:
    """The same without the server, whose code does not fit a small CircuitPython heap beside a recording."""
    with lend_model(repl, model) as path:
        repl.reset()
        repl.start(_LISTEN.format(path=path, features=features))
        watch.show(f"listening on {repl.console.name}; Ctrl-C stops")
        try:
            _follow(repl.console, _until_it_fails(repl.console), watch)
        finally:
            if not repl.console.lost:
                repl.reset()


def _until_it_fails(console: Console) -> Iterator[str | None]:
    for line in _printed(console):
        if line and line.startswith(_FAILED):
            raise KetaError(f"on {console.name}: {line.removeprefix(_FAILED)}")
        yield line


def attach(console: Console, watch: Watch) -> None:
    """Watch the board's own program, and send it nothing."""
    watch.show(f"watching {console.name}; Ctrl-C stops")
    _follow(console, _printed(console), watch)


def _printed(console: Console) -> Iterator[str | None]:
    while not console.exhausted:
        line = console.read_until(b"\n", 0.25)
        yield None if line is None else line.decode(errors="replace").rstrip("\r\n")


def _follow(console: Console, lines: Iterator[str | None], watch: Watch) -> None:
    start = console.now()
    with contextlib.suppress(KeyboardInterrupt):
        for line in lines:
            if line is not None:
                watch.save(line)
                if shown := _worth_showing(line):
                    watch.show(shown)
            if watch.seconds is not None and console.now() - start >= watch.seconds:
                return


def _worth_showing(line: str) -> Result | str | None:
    try:
        message = read_message(line)
    except DamagedLine:
        return "a line arrived damaged"
    if message is None:
        return plain(line).rstrip()
    return message if isinstance(message, Result) else None
