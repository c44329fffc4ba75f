"""The floor under the costs of the wake phrase's rows."""

from ulab import numpy as np

from keta.kernels.ulab import assign, number, view

KERNELS = ("raise_rows",)


def raise_rows(costs: bytearray, count: int, least: int) -> None:
    rows = view(costs, np.uint16, count)
    assign(rows, np.maximum(rows, number(least, np.uint16)))
