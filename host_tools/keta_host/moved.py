"""Keeps the released names of modules and classes importable after they have moved."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType

MODULES = {  # a package takes its modules with it
    "keta_host.bench.sets": "keta_host.corpora",
    "keta_host.emulator.port": "keta_host.board.emulated",
    "keta_host.link.connect": "keta_host.board.connect",
    "keta_host.link.installed": "keta_host.board.installed",
    "keta_host.phones.arpabet": "keta_host.typed.arpabet",
    "keta_host.phones.dictionary": "keta_host.typed.dictionary",
    "keta_host.phones.builtin": "keta_host.recipes.phones",
    "keta_host.training.builtin": "keta_host.recipes.acoustic",
}
NAMES = {
    "keta_host.phones.decoder": {"SEARCHES": "PHONE_SEARCHES"},
    "keta_host.search.choose": {"SEARCHES": "LATTICE_SEARCHES"},
    "keta_host.phones.automaton": {"Automaton": "LanguageTable"},
    "keta_host.phones.lexicon": {"Lexicon": "WordHmms"},
    "keta_host.phones.trellis": {"Reading": "WordSequence"},
}


class _Moved(SourceFileLoader):
    """Gives the module itself under its other name, so that there is one of each class."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self.name)

    def get_code(self, fullname: str) -> CodeType | None:
        return super().get_code(self.name)  # for python -m


class _Renamed(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        for old, new in NAMES[self.name].items():
            setattr(module, old, getattr(module, new))


class Finder:
    """For `sys.meta_path`, where it must come before the finder that would load a moved package's files again."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in NAMES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _Renamed(name, spec.origin)
            return spec
        for old, new in MODULES.items():
            if f"{name}.".startswith(f"{old}."):
                spec = importlib.util.find_spec(new + name.removeprefix(old))
                if spec and spec.origin:
                    is_package = spec.submodule_search_locations is not None
                    return ModuleSpec(name, _Moved(spec.name, spec.origin), origin=spec.origin, is_package=is_package)
        return None
