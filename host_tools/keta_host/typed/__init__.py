"""Words that nobody recorded: from a spelling to phones, and from those to rows of the transform's table of units."""

from keta_host.typed.spelling import is_known, pronounce
from keta_host.typed.templates import can_type, type_words
from keta_host.typed.wake import with_wake

__all__ = ["can_type", "is_known", "pronounce", "type_words", "with_wake"]
