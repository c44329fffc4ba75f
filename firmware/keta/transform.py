"""The learned transform: one kernel call a layer, over activations that all lie in one buffer."""

from array import array

from keta import kernels
from keta.container import new_buffer
from keta.model import Model

# The buffer starts with the kernels' scratch, then the input, then a depthwise layer's or the head's output.
_INPUT, _MIXED, _HISTORIES = 256, 320, 448


class Transform:
    """A block's history has the newest frame first. The layer before writes there, and `depthwise` moves it on."""

    def __init__(self, model: Model) -> None:
        self._weights = model.sections[b"XFRM"]
        # A layer's control: offset of its biases, outputs, inputs or taps, shift, offsets of its input and output;
        # and the offset of the residual (0 for none), or for a depthwise layer the dilation.
        controls = []
        source, residual, end = _INPUT, 0, _HISTORIES
        for index in range(0, len(model.layers) - 2, 2):
            controls.append(array("i", model.layers[index][:4] + (source, end, residual)))
            offset, width, taps, shift, dilation, delay = model.layers[index + 1]
            controls.append(array("i", (offset, width, taps, shift, end, _MIXED, dilation)))
            source, residual = _MIXED, end + (delay + 1) * width
            end += ((taps - 1) * dilation + 2) * width
        controls.append(array("i", model.layers[-2][:4] + (source, end, residual)))
        controls.append(array("i", model.layers[-1][:4] + (end, _MIXED, 0)))
        end += model.layers[-2][1]
        self._memory = new_buffer(end)
        self._layers = []
        for index, control in enumerate(controls):
            is_depthwise = index % 2 == 1 and index + 1 < len(controls)
            prepared = kernels.prepare_layer(self._weights, self._memory, control, is_depthwise)
            self._layers.append((kernels.depthwise if is_depthwise else kernels.pointwise, prepared))
        # For each layer, how many frames back its output can still reach the result. A depthwise layer also moves the
        # history, so it runs whenever the layer before it does.
        self.reach = reach = sum((layer[2] - 1) * layer[4] for layer in model.layers[1:-1:2])
        self._reaches = [reach]
        for layer in model.layers[1:-1:2]:
            self._reaches += [reach, reach - (layer[2] - 1) * layer[4]]
            reach = self._reaches[-1]
        self._reaches.append(0)
        self._fetch = array("i", (_INPUT, 0, model.feature_size))
        self._scale = array("i", (_MIXED, model.transform_size, model.radius))

    def start(self) -> None:
        for index in range(len(self._memory)):
            self._memory[index] = 0

    def step(self, vectors: bytearray, source: int, target: int, early: int = 0) -> None:
        """From the features at one offset to the output at another, unless they are `early` frames before the last."""
        self._fetch[1] = source
        kernels.copy(self._fetch, self._memory, vectors)
        self._run_layers(early)
        if not early:
            kernels.to_radius(self._scale, self._memory, vectors, target)

    def _run_layers(self, early: int) -> None:
        index = 0
        while index < len(self._layers) and early <= self._reaches[index]:
            kernel, control = self._layers[index]
            kernel(self._weights, self._memory, control)
            index += 1
