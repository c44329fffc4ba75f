"""`listen` for asyncio."""

import asyncio

from keta.clock import ms_since, ticks_ms
from keta.stream import IDLE_MS, Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from keta.result import Result
    from keta.stream import Loadable

_TURN = 8  # blocks before other tasks get a turn: with only one, a task that takes 20 ms would starve the microphone
_sleep_ms = getattr(asyncio, "sleep_ms", lambda ms: asyncio.sleep(ms / 1000))  # the board's own allocates nothing


class Listener:
    """Gives the results of `listen` to `async for`. A wait that is cancelled loses none."""

    def __init__(
        self,
        model: "Loadable",
        source: "Any",
        refused: bool = False,
        on_partial: "Callable[[str], object] | None" = None,
        pause: "float | None" = None,
        on_wake: "Callable[[bool], object] | None" = None,
    ) -> None:
        self._pump = Pump(model, source, on_partial, pause, on_wake)
        self._refused = refused
        self._count: int | None = 0
        self._held: Result | None = None
        self.recognizer = self._pump.recognizer

    def __aiter__(self) -> "Listener":
        return self

    async def __anext__(self) -> "Result":
        """`asyncio.wait_for` drops what a task returns after its deadline, and finding a result takes time.

        So the result is held over one more turn, in which a deadline that has passed cancels the wait.
        """
        if not await self._find(None):
            raise StopAsyncIteration
        await _sleep_ms(0)
        return self._take()

    async def wait(self, seconds: float) -> "Result | None":
        """The next result, or None if there is none in this time or the source has ended."""
        return self._take() if await self._find(int(1000 * seconds)) else None

    async def _find(self, limit_ms: "int | None") -> bool:
        pump, turn, start = self._pump, 0, ticks_ms()
        while not self._held:
            self._held = pump.result(self._refused)
            if self._held or self._count is None:
                break
            self._count = pump.step()  # before any sleep, or waits that are cancelled early would never get here
            turn += 1
            if turn == _TURN or self._count == 0:
                turn = 0
                await _sleep_ms(0 if self._count else IDLE_MS)
                if limit_ms is not None and ms_since(start) >= limit_ms:
                    break
        return self._held is not None

    def _take(self) -> "Any":
        result, self._held = self._held, None
        return result
