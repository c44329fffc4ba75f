"""How much of a MicroPython board's heap a model takes. The firmware's memory module makes the same estimate."""

from keta_host.model.file import encode_model
from keta_host.model.parts import Model, Steps

_FIXED = 16000  # the front end's tables and buffers, the ring of vectors, the transform's activations, small objects


def heap_bytes(model: Model) -> int:
    """The file and the working buffers, without keta's own code or the microphone's buffer."""
    settings, rivals = model.settings, 2 if model.grammar else 1
    total = len(encode_model(model)) + _FIXED + 2 * settings.longest_utterance * bool(model.doubts)
    for template in model.templates:
        rows = len(template.rows)
        cells = 2 * rows if template.steps == Steps.SLOPE else rows
        total += 4 * settings.starts * (cells + 9) + 4 * cells * rivals + 2 * rows + 64
    width = min(settings.width, len(model.grammar.arcs)) if model.grammar else 1
    return total + 22 * (settings.history * width + 256)
