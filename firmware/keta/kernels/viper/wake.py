"""The floor under the costs of the wake phrase's rows."""

from keta.kernels.viper import micropython, ptr16

KERNELS = ("raise_rows",)


@micropython.viper
def raise_rows(costs: ptr16, count: int, least: int) -> object:
    for row in range(count):
        if costs[row] < least:
            costs[row] = least
