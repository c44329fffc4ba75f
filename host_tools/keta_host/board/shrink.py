"""Source made small for a board that compiles it, and that keeps every name which it has ever read on its heap."""

import ast
import string
from collections.abc import Mapping

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef)


class _Stripper(ast.NodeTransformer):
    """Drops what only readers and type checkers use."""

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        if getattr(node, "body", None) == [] and not isinstance(node, ast.Module):
            node.body = [ast.Pass()]  # type: ignore[attr-defined]
        for field in ("annotation", "returns"):
            if hasattr(node, field):
                setattr(node, field, None)
        return node

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST | None:
        return node.value and ast.copy_location(ast.Assign([node.target], node.value), node)

    def visit_Assign(self, node: ast.Assign) -> ast.AST | None:
        return None if ast.unparse(node.targets[0]) == "TYPE_CHECKING" else node

    def visit_If(self, node: ast.If) -> ast.AST | list[ast.stmt]:
        self.generic_visit(node)
        return node.orelse if ast.unparse(node.test) == "TYPE_CHECKING" else node


class _Replacer(ast.NodeTransformer):
    def __init__(self, values: Mapping[str, ast.expr]) -> None:
        self._values = values

    def visit_Name(self, node: ast.Name) -> ast.AST:
        return self._values.get(node.id, node)


def _names(tree: ast.AST, context: type = ast.expr_context) -> list[str]:
    return [node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, context)]


def _declared(tree: ast.AST) -> set[str]:
    """Names that are bound otherwise than by assignment, or that reach out of their scope."""
    found: set[str] = set()
    for node in ast.walk(tree):
        found.update(getattr(node, field, None) or "" for field in ("arg", "name", "asname"))
        if isinstance(node, ast.Global | ast.Nonlocal):
            found.update(node.names)
    return found


def _inline_numbers(module: ast.Module) -> None:
    """A private name that is set once, to a whole number, gives way to the number."""
    stored, declared = _names(module, ast.Store), _declared(module)
    values: dict[str, ast.expr] = {}
    for node in list(module.body):
        if isinstance(node, ast.Assign):
            names, value = ast.unparse(node.targets[0]).strip("()").split(", "), node.value
            if isinstance(value, ast.Call) and ast.unparse(value.func) == "const":
                value = node.value = value.args[0]
            numbers = value.elts if isinstance(value, ast.Tuple) else [value]
            private = all(name[0] == "_" and stored.count(name) == 1 and name not in declared for name in names)
            whole = all(isinstance(number, ast.Constant) and type(number.value) is int for number in numbers)
            if private and whole and len(names) == len(numbers) > isinstance(value, ast.Tuple):
                values.update(zip(names, numbers, strict=True))
                module.body.remove(node)
    _Replacer(values).visit(module)


def _drop_unused_imports(module: ast.Module) -> None:
    """Of classes that only annotations named, which would keep their modules in memory, and of `const`."""
    used = set(_names(module))
    for node in list(module.body):
        if isinstance(node, ast.ImportFrom) and "__all__" not in used:
            node.names = [
                alias for alias in node.names if (alias.asname or alias.name) in used or node.module == "keta"
            ]
            if not node.names:
                module.body.remove(node)


def _shorten_locals(module: ast.Module) -> None:
    """Arguments keep their names, since a caller may use them."""
    members = [member for node in module.body if isinstance(node, ast.ClassDef) for member in node.body]
    for function in (node for node in module.body + members if isinstance(node, _SCOPES)):
        declared = _declared(function)
        taken = declared | set(_names(function))
        letters = (letter for letter in string.ascii_letters if letter not in taken)
        fixed = declared.union(*map(_names, [function.args, *function.decorator_list]))
        own = [name for name in dict.fromkeys(_names(function, ast.Store)) if name not in fixed and len(name) > 1]
        short = dict(zip(own, letters, strict=False))
        for node in ast.walk(function):
            if isinstance(node, ast.Name):
                node.id = short.get(node.id, node.id)


def shrunk(source: bytes) -> bytes:
    module = _Stripper().visit(ast.parse(source))
    _inline_numbers(module)
    _drop_unused_imports(module)
    _shorten_locals(module)
    return ast.unparse(module).encode() + b"\n"
