"""One recording: when it starts and ends, and what of it is kept."""

from keta.microphones.circuit.codec import Codec
from keta.microphones.circuit.tape import Tape

# In blocks of 20 ms.
_ONSET = 3  # of sound in a row, so that a click starts nothing
_LEAD = 15  # kept from before the start
_EDGE = 12  # kept at each end of a pause: weak sounds hide there, and two together are too short to end an utterance
# Against the room's level, which falls within 0.2 s and rises by 3 dB a second.
_LOUD, _AUDIBLE = 2.0, 1.5
_FLOOR = 8  # so that the last bit of a silent input is not a sound


class Recording:
    def __init__(self, blocks: int, pause: int, spare: int) -> None:
        """At most `blocks` long. Without a button, it ends after `pause` blocks of quiet."""
        self.codec = Codec()
        self.tape = Tape(blocks, spare)
        self.started = self.ended = self.cut = False
        self._pause = pause
        self._room = -1.0
        self._loud = self._quiet = self._released = 0  # blocks in a row

    def add(self, spliced: bool, pressed: "bool | None") -> None:
        """Keep the codec's block. `pressed` is None if there is no button."""
        codec, tape = self.codec, self.tape
        low, high = codec.pack(spliced or self._room < 0)
        level = low + high
        room = level if self._room < 0 else self._room
        self._room = room + (level - room) / 8 if level < room else room * 1.007 + 0.05
        self._loud = self._loud + 1 if level > _LOUD * room + _FLOOR else 0
        self._quiet = 0 if level > _AUDIBLE * room + _FLOOR else self._quiet + 1

        # A fricative is nothing without its high layer, while a low vowel hardly misses it.
        worth = 1 if 2 * high < low or self._quiet > 2 else 2 if 5 * high < 4 * low else 3
        tape.append(codec.low.packed, codec.high.packed, worth)
        if not self.started:
            self.started = self._loud >= _ONSET if pressed is None else pressed
            self._quiet = min(self._quiet, _LEAD)
            if tape.length > _LEAD + _ONSET:
                tape.remove(0)
            return
        if self._quiet > 2 * _EDGE:
            tape.remove(tape.length - _EDGE - 1)
        self._released = 0 if pressed else self._released + 1
        self.ended = self._quiet >= self._pause if pressed is None else self._released >= _EDGE
        if tape.length == tape.capacity and not self.ended:
            self.ended = self.cut = True


Take = Recording  # its released name
