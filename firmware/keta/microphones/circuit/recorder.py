"""For a board that decodes more slowly than people speak: records an utterance, and then plays it to the reader."""

from keta.clock import ms_since, ticks_ms
from keta.errors import KetaError
from keta.microphones.base import HOP, PER_MS, RATE, Microphone
from keta.wiring import find_pin

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BLOCKS = RATE // HOP  # a second
_TURN = 12  # blocks of waiting for speech before the program gets a turn
_LONGEST_GAP = 80 * PER_MS  # in a blocking microphone's recording, which then lacks no whole sound
_HEADROOM = 0.6  # decoding must take less than this share of the time, and of the capture's depth, to go live


def _digital(name: "Any") -> "Any":
    from digitalio import DigitalInOut

    return DigitalInOut(find_pin(name))


class Recorder(Microphone):
    """`state` is "waiting", "recording", "decoding" or "live". `recordings` counts those played to their end.

    With `live` left at None, a microphone that captures in the background goes live once the reader has proved fast
    enough, and goes back to recording if audio is then lost.
    """

    def __init__(
        self,
        capture: "Any",
        live: "bool | None" = None,
        button: "Any" = None,
        led: "Any" = None,
        seconds: float = 15,
        pause: float = 1.0,
        spare: int = 12_000,
    ) -> None:
        if not (1 <= seconds <= 30 and 0.3 <= pause <= 10):
            raise KetaError("seconds is from 1 to 30, and pause from 0.3 to 10")
        super().__init__(str(capture), capture.depth)
        self.kind, self.state, self.recordings = capture.kind, "waiting", 0
        self._capture = capture
        capture.patience = capture.depth or _LONGEST_GAP
        self.may_go_live = live is None and button is None
        self._limits = int(_BLOCKS * seconds), int(_BLOCKS * pause)
        self.spare = spare
        self.emptied: list[Any] | None = None  # if it is a list, pages that have been played are put there for reuse
        self._take: Any = None
        self._said = ""
        self._filled = self._played = self._losses = 0
        self._left = self._longest_ms = self._total_ms = 0  # when the reader last left, and how long it stayed away
        self._button = self._led = None
        if button is not None:
            from digitalio import Pull

            self._button = _digital(button)
            self._button.pull = Pull.UP
        if led is not None:
            self._led = _digital(led)
            self._led.switch_to_output()

    def readinto(self, buffer: "Any") -> "int | None":
        if buffer is not self._buffer and not self._ready(buffer):
            return None
        if self.state == "decoding":
            return self._play(buffer)
        if self.state == "live":
            return self._pass_on(buffer)
        if self._take is None:
            self._arm(buffer)
        self._record()
        return 0

    def _arm(self, buffer: "Any") -> None:
        """The tape is made anew each time, so that the program has its memory while it handles a result."""
        from keta.microphones.circuit.take import Recording

        self._capture.readinto(buffer)  # starts it, so that its own buffer comes first
        spare = max(self.spare - getattr(self._capture, "resting_bytes", 0), self.spare // 2)
        self._take = Recording(self._limits[0], self._limits[1], spare)
        if self._said != "recording":
            self._said = "recording"
            how = "while the button is held" if self._button else "when it hears a sound"
            seconds = self._take.tape.capacity // _BLOCKS
            print("keta: this board records up to %d s %s, and is deaf while it decodes that" % (seconds, how))
        self._filled = 0
        self._capture.flush()
        self._light(True)

    def _record(self) -> None:
        capture, take, button = self._capture, self._take, self._button
        block, turn = take.codec.block, 0
        while not take.ended and (take.started or turn < _TURN):
            count = capture.readinto(block[self._filled :] if self._filled else block)
            if not count:
                return
            self._filled = (self._filled + count) % HOP
            if not self._filled:
                turn += 1
                if not take.started:
                    self._losses = capture.overruns
                take.add(getattr(capture, "spliced", False), button and not button.value)
                self.state = "recording" if take.started else "waiting"
        if take.ended:
            self.overruns += capture.overruns - self._losses + take.cut
            if take.cut:
                print("keta: the recording was cut at %.1f s: there is no room for more" % (take.tape.length / _BLOCKS))
            self._light(False)
            capture.rest()
            self.state, self._played, self._longest_ms, self._total_ms = "decoding", 0, 0, 0

    def _play(self, buffer: "Any") -> int:
        take = self._take
        block, at = divmod(self._played, HOP)
        if self._played:
            away = ms_since(self._left)
            self._longest_ms, self._total_ms = max(self._longest_ms, away), self._total_ms + away
        if block == take.tape.length:
            self.recordings += 1
            self._skip()
            fast = PER_MS * self._total_ms < _HEADROOM * self._played
            if self.may_go_live and fast and PER_MS * self._longest_ms < _HEADROOM * self.depth:
                self.state = "live"
            return 0
        if not at:
            take.codec.unpack(*take.tape.layers(block))
            page = take.tape.release(block)
            if page and self.emptied is not None:
                self.emptied.append(page)
        count = min(len(buffer), HOP - at)
        memoryview(buffer)[:count] = take.codec.block[at : at + count]
        self._played += count
        self._left = ticks_ms()
        return count

    def _pass_on(self, buffer: "Any") -> int:
        capture = self._capture
        if self._said != "live":
            self._said = "live"
            print("keta: this board keeps up, so it now decodes as it listens")
            capture.flush()
            self._light(True)
        losses = capture.overruns
        count = capture.readinto(buffer)
        if capture.overruns == losses:
            return count
        self.overruns += 1
        self.recordings += 1
        self.state = "waiting"
        return 0

    def _light(self, hearing: bool) -> None:
        if self._led:
            self._led.value = hearing

    def _skip(self) -> None:
        if self.state == "live":
            self._capture.flush()
        else:
            self.state, self._take = "waiting", None

    def _release(self) -> None:
        self._take = None
        self._capture.close()
        for pin in (self._button, self._led):
            if pin:
                pin.deinit()
