"""What a model's grammar costs a board."""

from dataclasses import replace
from typing import NamedTuple

from keta_host.grammar.automaton import count_arcs
from keta_host.grammar.optimize import is_deterministic
from keta_host.model import Grammar, Model, encode_model
from keta_host.model.memory import heap_bytes

# Of MicroPython's 235 kB, keta's code takes up to 63 and a microphone 21, and some of the rest is in pieces.
PICO_HEAP_BYTES = 140_000


class Size(NamedTuple):
    """Flash and RAM are bytes for the whole model, and then the share of them that the grammar adds."""

    states: int
    arcs: int
    deterministic: bool
    flash: int
    grammar_flash: int
    ram: int
    grammar_ram: int

    @classmethod
    def of(cls, model: Model) -> "Size":
        table, plain = model.grammar or Grammar.loop(len(model.words)), replace(model, grammar=None)
        flash, ram = len(encode_model(model)), heap_bytes(model)
        shares = flash, flash - len(encode_model(plain)), ram, ram - heap_bytes(plain)
        return cls(len(table.arcs), count_arcs(table), is_deterministic(table), *shares)

    def __str__(self) -> str:
        return (
            f"states  {self.states}\n"
            f"arcs    {self.arcs}{'' if self.deterministic else ' (not deterministic)'}\n"
            f"flash   {self.flash} bytes, {self.grammar_flash} of them for the grammar\n"
            f"RAM     {self.ram} bytes, {self.grammar_ram} of them for the grammar"
        )
