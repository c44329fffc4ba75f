"""The viper kernels, as mpy-cross compiles them for RV32, run under qemu-riscv32 as functions that CPython can call.

A small program stands in for MicroPython. To it an object is its plain value or address, so conversions do nothing.
"""

import ast
import contextlib
import shutil
import struct
import subprocess

import pytest

from keta_host.board.firmware import compile_module
from keta_host.files import firmware_folder
from support.mpy import functions

START, TABLE, CONSTANTS, CONTEXT, FUNCTION, CODE = 0x10000, 0x10100, 0x10200, 0x10400, 0x10420, 0x10500
CALL, END = 0x80000, 0x400000  # a call is its size, the kernel's address and then its result, a count, and arguments
# Each helper's places in MicroPython's mp_fun_table. The only global that a kernel reads is WIDEN, which is 0.
HELPERS = {"same": (3, 4), "zero": (5, 7, 32, 33), "quotient": (46,), "modulo": (47,)}
RUNTIME = f"""
@micropython.asm_rv32
def serve():
    li(s1, {CALL})
    label(call)
    li(a7, 63)
    li(s2, 4)
    li(s3, 0)
    li(s4, 0)
    label(transfer)
    mv(a0, s4)
    add(a1, s1, s3)
    sub(a2, s2, s3)
    ecall()
    bge(zero, a0, end)
    add(s3, s3, a0)
    lw(s2, 0(s1))
    bltu(s3, s2, transfer)
    bne(s4, zero, call)
    li(a0, {FUNCTION})
    lw(a1, 8(s1))
    li(a2, 0)
    addi(a3, s1, 12)
    lw(t0, 4(s1))
    jalr(ra, t0, 0)
    sw(a0, 4(s1))
    li(a7, 64)
    li(s3, 0)
    li(s4, 1)
    beq(zero, zero, transfer)
    label(end)
    li(a7, 93)
    ecall()

@micropython.asm_rv32
def same(a0):
    mv(a0, a0)

@micropython.asm_rv32
def zero():
    li(a0, 0)

@micropython.asm_rv32
def quotient(a0, a1):
    rem(a2, a0, a1)
    div(a0, a0, a1)
    beq(a2, zero, done)
    xor(a2, a2, a1)
    srai(a2, a2, 31)
    add(a0, a0, a2)
    label(done)

@micropython.asm_rv32
def modulo(a0, a1):
    rem(a0, a0, a1)
    beq(a0, zero, done)
    xor(a2, a0, a1)
    bge(a2, zero, done)
    add(a0, a0, a1)
    label(done)
"""


def _is_leaf(node):
    called = {ast.unparse(call.func).lstrip("_") for call in ast.walk(node) if isinstance(call, ast.Call)}
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    return "asm_rv32" in decorators or (
        "viper" in decorators and called <= {"ptr8", "ptr16", "ptr32", "uint", "int", "range"}
    )


def compiled(source):
    """The machine code of each function that calls no other, by its name. The others are left to CPython."""
    defined = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    codes = functions(compile_module("module", source.encode(), "rv32imc"))
    return {node.name: code for node, code in zip(defined, codes, strict=True) if _is_leaf(node)}


def executable(codes):
    """An ELF file of one segment, and the address of each function in it."""
    memory, addresses = bytearray(CODE - START), {}
    for name, code in (compiled(RUNTIME) | codes).items():
        addresses[name] = START + len(memory)
        memory += code + bytes(-len(code) % 4)
    for name, places in HELPERS.items():
        for place in places:
            struct.pack_into("<I", memory, TABLE - START + 4 * place, addresses[name])
    struct.pack_into("<128I", memory, CONSTANTS - START, *[TABLE] * 128)
    struct.pack_into("<4I", memory, CONTEXT - START, 0, 0, CONSTANTS, CONSTANTS)  # its names, and its constants
    struct.pack_into("<2I", memory, FUNCTION - START, 0, CONTEXT)
    header = (b"\x7fELF\1\1\1", 2, 243, 1, addresses["serve"], 52, 0, 1, 52, 32, 1, 0, 0, 0)
    struct.pack_into("<16s2H5I6H8I", memory, 0, *header, 1, 0, START, START, len(memory), END - START, 7, 0x1000)
    return memory, addresses


def caller(qemu, name, address):
    def kernel(*arguments):
        block, places, values = bytearray(64), {}, []
        for argument in arguments:
            if not isinstance(argument, int) and id(argument) not in places:
                view = memoryview(argument).cast("B")
                places[id(argument)] = len(block), view
                block += bytes(view) + bytes(-len(view) % 4)
            values.append(argument if isinstance(argument, int) else CALL + places[id(argument)][0])
        struct.pack_into(f"<{3 + len(values)}i", block, 0, len(block), address, len(values), *values)
        qemu.stdin.write(block)
        qemu.stdin.flush()
        reply = qemu.stdout.read(len(block))
        assert len(reply) == len(block), f"{name} crashed, or needs a helper that HELPERS lacks"
        for start, view in places.values():
            if len(view) and not view.readonly:
                view[:] = reply[start : start + len(view)]
        return struct.unpack_from("<i", reply, 4)[0]

    return kernel


@contextlib.contextmanager
def riscv_kernels(folder):
    if not shutil.which("qemu-riscv32"):
        pytest.skip("needs qemu-riscv32, from the package qemu-user")
    codes = {}
    for path in (firmware_folder() / "kernels/viper").glob("[a-z]*.py"):
        if "@micropython.viper\ndef" in (source := path.read_text()):
            codes |= compiled(source)
    program, addresses = executable(codes)
    (path := folder / "kernels").write_bytes(program)
    path.chmod(0o755)
    with subprocess.Popen(["qemu-riscv32", path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder) as qemu:
        yield {name: caller(qemu, name, addresses[name]) for name in codes}
