"""The search's cells and the private names of `pltag/` stay inside it."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
OUTSIDE = ("lexicon_induction", "linking", "deterministic_parsing", "pltag_cli", "experiments")
OF_TUPLES = {"_asdict", "_field_defaults", "_fields", "_make", "_replace"}
SOURCE = "\n".join(file.read_text("utf-8") for file in (ROOT / "pltag").rglob("*.py"))
INTERNAL = {"Cells", *re.findall(r"\b_[A-Za-z]\w*", SOURCE)} - OF_TUPLES


def touched(node):
    """The names that a node takes from another module or object."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        paths = (f"{getattr(node, 'module', '')}.{alias.name}" for alias in node.names)
        return [name for path in paths for name in path.replace("search.cells", "search.Cells").split(".")]
    if isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("self", "cls", "super()"):
        return [node.attr]
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("getattr", "setattr", "hasattr"):
        return [name.value for name in node.args[1:2] if isinstance(name, ast.Constant)]
    return []


def trespasses(source):
    nodes = list(ast.walk(ast.parse(source)))
    others = INTERNAL - {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    return [(node.lineno, name) for node in nodes for name in touched(node) if name in others]


@pytest.mark.parametrize("package", OUTSIDE)
def test_nothing_outside_pltag_touches_cells_or_a_private_name(package):
    files = sorted((ROOT / package).rglob("*.py"))
    found = [f"{file}:{line}: {name}" for file in files for line, name in trespasses(file.read_text("utf-8"))]
    assert files and not found


@pytest.mark.parametrize(
    "source",
    [
        "from pltag.search.beam import Cells",
        "from pltag.search import cells",
        "import pltag.search.cells",
        "from pltag.parser import _Seen",
        "self.model._search",
        "getattr(model, '_lexicon')",
    ],
)
def test_a_trespass_is_found(source):
    assert trespasses(source)
