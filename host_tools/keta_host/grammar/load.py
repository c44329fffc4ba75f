"""What a model asks of a named board, reckoned from its shape: an estimate, where `keta bench` measures."""

from typing import NamedTuple

from keta_host.errors import KetaError
from keta_host.grammar.size import PICO_HEAP_BYTES
from keta_host.model import FRAMES_PER_SECOND, Grammar, Model
from keta_host.model.memory import heap_bytes


class _Chip(NamedTuple):
    megahertz: int
    spare_heap: int  # bytes, once keta's code and a microphone's buffer are loaded
    slowness: float  # its cycles for each of an RP2040's on the Thumb kernels


# Other chips' heaps are reckoned, not measured.
# Viper and ulab were timed on the emulated RP2040 only. A floating-point unit is taken to halve ulab's time.
_VIPER, _ULAB = 3.5, 13.0
_RP2040, _RP2350 = _Chip(125, PICO_HEAP_BYTES, 1), _Chip(150, PICO_HEAP_BYTES + 250_000, 1)
BOARDS = {
    **dict.fromkeys(("pico", "pico_i2s", "emulator", "nano_rp2040_analog"), _RP2040),
    **dict.fromkeys(("pico2", "rp2350b"), _RP2350),
    "esp32": _Chip(240, 70_000, _VIPER),
    "esp32_c3": _Chip(160, 100_000, _VIPER),
    "esp32_s3": _Chip(240, 150_000, _VIPER),
    "feather_sense": _Chip(64, 60_000, _ULAB),
    "nano_rp2040_connect": _Chip(125, 80_000, 2 * _ULAB),
    "xiao_esp32s3_sense": _Chip(240, 4_000_000, _ULAB),
}

# Cycles of the emulated RP2040 in a frame of speech.
_FRAME = 190_000  # the front end, the controller and the calls
_MULTIPLY_ADD = 4.6  # of the transform
_ROW_VALUE = 10  # of a row that is always measured
_OWN_ROW = 600  # its cells, in level 1 and the rival readings
_TEMPLATE = 300
_TYPED_ROW = 120  # of a typed word that a state predicts: only some are live


class Load(NamedTuple):
    board: str
    heap: int  # bytes
    spare_heap: int
    cycles: int  # in a frame of speech
    share: float  # of real time

    @classmethod
    def of(cls, model: Model, board: str = "pico") -> "Load":
        name = board.lower().replace("-", "_").removesuffix(".py")
        if name not in BOARDS:
            raise KetaError(f"there is no estimate for the board {board!r}: name the nearest of {', '.join(BOARDS)}")
        chip = BOARDS[name]
        cycles = int(round(_cycles(model) * chip.slowness, -4))
        share = round(cycles * FRAMES_PER_SECOND / chip.megahertz / 1e6, 2)
        return cls(name, heap_bytes(model), chip.spare_heap, cycles, share)

    def warnings(self) -> list[str]:
        found = []
        if self.heap > self.spare_heap:
            board = "a Pico" if self.board == "pico" else self.board
            found.append(f"This is too large for {board}, which has about {self.spare_heap} bytes to spare.")
        if self.share > 0.9:
            found.append(f"This is too slow for {self.board} to recognise while it listens.")
        return found

    def __str__(self) -> str:
        return (
            f"board   {self.board}, estimated\n"
            f"heap    {self.heap / 1000:.0f} kB of the {self.spare_heap // 1000} kB that it has to spare\n"
            f"cycles  {self.cycles:,} in a frame of speech, {self.share:.0%} of real time"
        )


def _cycles(model: Model) -> float:
    own = [template.rows for template in model.own_templates]
    values = sum(rows.vectors.size for rows in (*own, model.silence, model.garbage))
    cycles = _FRAME + _MULTIPLY_ADD * (model.transform.multiply_adds if model.transform else 0)
    cycles += _ROW_VALUE * values + _OWN_ROW * sum(map(len, own)) + _TEMPLATE * len(model.templates)
    return cycles + _TYPED_ROW * _predicted_rows(model)


def _predicted_rows(model: Model) -> float:
    """The typed rows that a state predicts, on average over the arcs, since speech dwells where there is choice."""
    rows = [0] * len(model.words)
    for template in model.templates:
        rows[template.word] += len(template.rows) * template.shared
    table = model.grammar or Grammar.loop(len(model.words))
    total = sum(len(arcs) * sum(rows[word] for word in {arc.word for arc in arcs}) for arcs in table.arcs)
    return total / max(sum(map(len, table.arcs)), 1)
