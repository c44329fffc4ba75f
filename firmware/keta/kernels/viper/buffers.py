"""The buffers of the viper and Thumb kernels. The ulab back end prepares arrays of its own instead."""

from keta import kernels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

KERNELS = ("prepare_front_end", "prepare_transform", "prepare_slots", "prepare_rival")


def prepare_front_end(model: object) -> tuple:
    """The span's buffer, and the kernel that takes it."""
    return kernels.borrow("viper", "tables").span_buffer(model), kernels.front_end


def prepare_transform(model: object, reaches: "list[int]") -> "tuple[array, array]":
    """The plan and the memory, which here are one."""
    plan = kernels.borrow("viper", "tables").transform_plan(model, reaches)
    return plan, plan


def prepare_slots(model: object, size: int) -> bytearray:
    return bytearray(size)


prepare_rival = prepare_slots
