"""The Thumb kernels, assembled by mpy-cross and run on unicorn's Cortex-M0, as functions that CPython can call."""

import ast
import ctypes
import struct

from unicorn import (
    UC_ARCH_ARM,
    UC_HOOK_MEM_READ,
    UC_HOOK_MEM_WRITE,
    UC_MODE_MCLASS,
    UC_MODE_THUMB,
    UC_PROT_READ,
    Uc,
    arm_const,
)

from keta_host.board.firmware import compile_module
from keta_host.files import firmware_folder
from support.mpy import functions

CODE, STACK, BUFFERS, REGION, KEPT = 0x10000, 0x30000, 0x1000000, 0x80000, 0x2000000
REGISTERS = [getattr(arm_const, f"UC_ARM_REG_R{number}") for number in range(12)]


class Kept:
    """Memory that every kernel can read, for the sections whose addresses `index_rows` keeps."""

    def __init__(self):
        self.memory, self._used = ctypes.create_string_buffer(4 << 20), 0

    def keeping(self, index_rows):
        def kernel(section, rows, at):
            end = index_rows(section, rows, at)
            ctypes.memmove(ctypes.addressof(self.memory) + self._used, bytes(section), len(section))
            struct.pack_into("<I", rows, at, KEPT + self._used)
            self._used += len(section) + 3 & -4
            return end

        return kernel


def _require_alignment(cpu, access, address, size, value, data):
    assert address % size == 0, "unicorn allows this unaligned access, but a Cortex-M0+ does not"


def emulated(code, kept, aligned):
    """Each buffer ends where mapped memory does, so a kernel that passes its end faults."""
    cpu = Uc(UC_ARCH_ARM, UC_MODE_THUMB | UC_MODE_MCLASS)
    cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M0)
    cpu.mem_map(CODE, 0x2000)
    cpu.mem_map(STACK - 0x1000, 0x1000)
    cpu.mem_map_ptr(KEPT, len(kept.memory), UC_PROT_READ, kept.memory)
    cpu.mem_write(CODE, code)
    for place in range(4):
        cpu.mem_map(BUFFERS + 2 * place * REGION, REGION)
    if aligned:
        cpu.hook_add(UC_HOOK_MEM_READ | UC_HOOK_MEM_WRITE, _require_alignment)

    def kernel(*arguments):
        buffers, values = {}, []
        for place, argument in enumerate(arguments):
            if not isinstance(argument, int) and id(argument) not in buffers:
                view = memoryview(argument).cast("B")
                address = BUFFERS + (2 * place + 1) * REGION - len(view) & -4
                cpu.mem_write(address, bytes(view))
                buffers[id(argument)] = address, view
            values.append(argument if isinstance(argument, int) else buffers[id(argument)][0])
        for register, value in zip(REGISTERS, values + list(range(len(values), 12)), strict=True):
            cpu.reg_write(register, value)
        cpu.reg_write(arm_const.UC_ARM_REG_SP, STACK)
        cpu.reg_write(arm_const.UC_ARM_REG_LR, CODE + 0x1001)
        cpu.emu_start(CODE | 1, CODE + 0x1000)
        assert [cpu.reg_read(register) for register in REGISTERS[4:]] == list(range(4, 12))
        assert cpu.reg_read(arm_const.UC_ARM_REG_SP) == STACK
        for address, view in buffers.values():
            if len(view) and not view.readonly:
                view[:] = cpu.mem_read(address, len(view))
        return cpu.reg_read(REGISTERS[0])

    return kernel


def thumb_kernels(aligned=False):
    """With `aligned`, which is slow, each access is checked for its alignment."""
    kernels, kept = {}, Kept()
    for path in (firmware_folder() / "kernels/thumb").glob("[a-z]*.py"):
        tree, names = ast.parse(path.read_text()), {"const": int}
        defined = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
        for node, code in zip(defined, functions(compile_module(path.name, path.read_bytes(), "armv6m")), strict=True):
            if node.decorator_list:
                kernel = emulated(code, kept, aligned)
                names[node.name] = kept.keeping(kernel) if node.name == "index_rows" else kernel
        tree.body = [node for node in tree.body if "micropython" not in ast.unparse(node).partition("\n")[0]]
        exec(compile(tree, path, "exec"), names)
        kernels |= {name: names[name] for name in names["KERNELS"]}
    return kernels
