"""MicroPython folds a constant only within its own module, so each module has a copy of those that it shares."""

import ast
from collections import defaultdict

from keta_host.files import firmware_folder


def copies():
    """By name, the value in each module that has it. A name counts if any module gives it to `const`."""
    values, folded = defaultdict(dict), set()
    for path in firmware_folder().rglob("*.py"):
        for node in ast.parse(path.read_text()).body:
            if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name):
                name, text = node.targets[0].id.lstrip("_"), ast.unparse(node.value)
                if text.startswith("const("):
                    folded.add(name)
                try:
                    values[name][str(path.relative_to(firmware_folder()))] = eval(
                        text, {"const": int, "__builtins__": {}}
                    )
                except NameError:
                    continue
    return {name: values[name] for name in folded}


def test_the_copies_of_a_constant_are_equal():
    found = copies()
    assert {"level1.py", "kernels/viper/words.py", "kernels/ulab/words.py"} <= set(found["DEAD"])
    assert {name: places for name, places in found.items() if len(set(places.values())) > 1} == {}
