"""What programs can rely on: public names with their arguments, the commands' flags, and their columns.

tests/fixtures/released-surface.json is this file's output for the first release. To pin a later one,
run this file in a checkout of it: PYTHONPATH=. python PATH/TO/surface.py > surface.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import shlex
import shutil
import tempfile
from importlib import import_module
from pathlib import Path

import typer

import linking
from pltag_cli import main as entry

PACKAGES = (
    "pltag", "linking", "lexicon_induction", "deterministic_parsing.briscoe",
    "deterministic_parsing.dependency", "deterministic_parsing.memory_based",
)  # fmt: skip
FILES = {
    "text.txt": "the horse seldom fell\n",
    "items.csv": "item,condition,sentence\n"
    + "".join(f"{n},a,the horse | fell\n{n},b,the horse | seldom fell\n" for n in (1, 2)),
}
SCORE = "score text.txt -m paper"
FIT = "regress examples/simulated_times.csv --formula 'rt ~ planted + (1 | item)' -p planted"
# In order. After `>` stands a file that an earlier command wrote.
OUTPUTS = (
    SCORE, f"{SCORE} --by sentence", f"{SCORE} --expectations -", f"{SCORE} --analyses -",
    f"{SCORE} --format jsonl", f"{SCORE} --format lm-zoo", f"{SCORE} --linking paper",
    "score items.csv -m paper", "score items.csv -m paper --by region",
    "score items.csv -m paper --contrast condition",
    "suite examples/suite.json -m paper", "suite examples/suite.json -m paper --by item",
    f"{FIT} --json -o fit", "> fit/merged.csv", "> fit/excluded.csv",
    "induce examples/treebank.mrg --language none -o small.pltag --json",
    "evaluate examples/dependencies.mrg -m small.pltag --json",
    "dep incrementality examples/dependencies.conllu --by word",
    "dep incrementality examples/dependencies.conllu --json",
    "lr1 'Who do you want to succeed?' --by word", "lexicat 'Who do you want to succeed?' --by word",
    "lr1 'Who do you want to succeed?' --json", "lexicat 'Who do you want to succeed?' --json",
)  # fmt: skip


def arguments(function):
    """Each as `name` or `name=default`, parted by `; `. A dot leads one that is given by name alone."""
    shown = []
    for each in inspect.signature(function).parameters.values():
        lead = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**", each.KEYWORD_ONLY: "."}.get(each.kind, "")
        shown.append(lead + each.name + ("" if each.default is each.empty else f"={each.default!r}"))
    return re.sub(" at 0x[0-9a-f]+", "", "; ".join(shown))


def _members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    roots = {package.split(".")[0] for package in PACKAGES}
    ours = [base for base in kind.__mro__ if base.__module__.split(".")[0] in roots]
    for name in sorted({*fields, *(name for base in ours for name in vars(base))}):
        member = getattr(kind, name, None)
        if name in ("__len__", "__iter__", "__getitem__", "__call__", "_repr_html_", "_repr_svg_"):
            yield name, None
        elif not name.startswith("_"):
            yield name, arguments(member) if inspect.isfunction(member) or inspect.ismethod(member) else None


def names():
    """The arguments of every public function, class and method; None for an attribute."""
    found = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            found[path] = arguments(value) if callable(value) else None
            if inspect.isclass(value):
                found |= {f"{path}.{member}": shape for member, shape in _members(value)}
    return found


def flags(command=None, path="pltag"):
    """For each command, what every flag and numbered argument takes, and its default."""
    command = command or typer.main.get_command(entry._app([]))
    own, place = {}, 0
    for each in command.params:
        takes = "nothing" if getattr(each, "is_flag", False) else "values" if each.multiple else "a value"
        default = "required" if each.required else f"default {each.default!r}"
        if each.param_type_name == "argument":
            place += 1
            own[f"argument {place}"] = f"{'values' if each.nargs < 0 else takes}; {default}"
        else:
            own |= dict.fromkeys([*each.opts, *each.secondary_opts], f"{takes}; {default}")
    found = {path: own}
    for name, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{path} {name}")
    return found


def _keys(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _keys(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _keys(inner, f"{path}[]")


def _printed(line):
    if line.startswith(">"):
        return Path(line[2:]).read_text("utf-8-sig").replace(",", "\t")
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            entry.main(shlex.split(line))
        except SystemExit as stop:
            assert not stop.code, f"pltag {line}: {err.getvalue()}"
    return out.getvalue()


def _frames():
    text, fit = (
        ["the horse fell"],
        {"formula": "rt ~ planted + unrelated + (1 | item)", "predictors": "planted"},
    )
    regions = linking.score_table("items.csv", "paper", by="region")
    result = linking.regress("examples/simulated_times.csv", **fit)
    yield from (
        (name, getattr(linking, name)(text, "paper")) for name in ("score", "expectations", "analyses")
    )
    yield from {"score_table": regions, "contrast": linking.contrast(regions)}.items()
    yield "read_times", linking.read_times("examples/simulated_times.csv")
    yield "run_suites", linking.run_suites("examples/suite.json", "paper")
    for name in ("coefficients", "random_effects", "comparison", "collinearity", "exclusions", "excluded"):
        yield f"Regression.{name}", getattr(result, name)


def outputs(root):
    """The columns of each table in order, and the keys of each JSON object."""
    columns, keys = {}, {}
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        shutil.copytree(root / "examples", "examples")
        for name, text in FILES.items():
            Path(name).write_text(text, "utf-8")
        for line in OUTPUTS:
            text = _printed(line)
            if text[0] in "[{":
                keys[line] = " ".join(dict.fromkeys(_keys(json.JSONDecoder().raw_decode(text)[0])))
            else:
                columns[line] = text.splitlines()[0].replace("\t", " ")
        columns |= {f"linking.{name}": " ".join(table.columns) for name, table in _frames()}
    return {"columns": columns, "keys": keys}


if __name__ == "__main__":
    print(json.dumps({"names": names(), "flags": flags(), **outputs(Path.cwd())}, indent=1))
