"""Programs written against the first release keep working: its surface may only be added to."""

import json
from pathlib import Path

import pytest

from tests.support import surface

ROOT = Path(__file__).resolve().parent.parent
RELEASED = json.loads((ROOT / "tests/fixtures/released-surface.json").read_text("utf-8"))

# Defaults that have changed, each with why a program's results stay right: {(where, name): reason}.
NEW_DEFAULTS = {
    ("lexicon_induction.induce", "scorer"): "still the counts scorer, unless the new `text` is given",
    ("pltag induce", "--scorer"): "likewise",
    ("pltag regress", "--language"): "English frequencies were wrong with a model of another language",
    ("lexicon_induction.induce", "language"): "English is recognised; for others its word list was wrong",
    ("pltag induce", "--language"): "the same",
    ("linking.score_table", "split"): "the rows stay; a cell's later sentences had wrong values",
    ("pltag score", "--split"): "the same",
}


def broken_calls(path, old, new):
    """How a call that suited the arguments `old` could fail, or mean something else, with `new`."""
    old, new = ([each.partition("=") for each in text.split("; ") if each] for text in (old, new))
    now = {name.lstrip("."): (place, name, has + default) for place, (name, has, default) in enumerate(new)}
    for place, (name, has, default) in enumerate(old):
        bare = name.lstrip(".")
        if name.startswith("**"):  # its keywords may have been spelled out since
            continue
        if bare not in now:
            yield f"{path} has lost {bare}"
        elif name == bare and now[bare][:2] != (place, name):
            yield f"{path} takes {bare} in another place"
        elif has and now[bare][2] != has + default and (path, bare) not in NEW_DEFAULTS:
            yield f"{path} had {bare}={default}, and has {bare}{now[bare][2]}"
    known = {name.lstrip(".") for name, _, _ in old}
    for bare, (_, _, default) in now.items():
        if bare not in known and not default and not bare.startswith("*"):
            yield f"{path} now needs {bare}"


def broken_flags(path, old, new):
    for flag, was in old.items():
        if flag not in new:
            yield f"{path} has lost {flag}"
            continue
        (took, had), (takes, has) = was.split("; ", 1), new[flag].split("; ", 1)
        same_default = had in (has, "required") or (path, flag) in NEW_DEFAULTS
        if not same_default or (took != takes and (took, takes) != ("a value", "values")):
            yield f"{path} {flag} was `{was}`, and is `{new[flag]}`"
    yield from (f"{path} now needs {flag}" for flag in new if flag not in old and "required" in new[flag])


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("a; b=1; .c=2", 0), ("a; b=1; c=2; .d=3", 0), ("a=0; b=1; .d=3; .c=2; **rest", 0),
        ("a; b=1", 1), ("a; .b=1; .c=2", 1), ("a; d=0; b=1; .c=2", 1), ("a; b=5; .c=2", 1),
        ("a; b; .c=2", 1), ("a; b=1; .c=2; .d", 1),
    ],
)  # fmt: skip
def test_the_comparison_tells_additions_from_breaks(new, breaks):
    assert len(list(broken_calls("f", "a; b=1; .c=2", new))) == breaks


def test_public_names_keep_their_arguments():
    now, broken = surface.names(), []
    for path, old in RELEASED["names"].items():
        if path not in now or (old is None) != (now[path] is None):
            broken.append(f"{path} is gone, or is another kind of thing")
        elif old is not None:
            broken += broken_calls(path, old, now[path])
    assert broken == []


def test_commands_keep_their_flags():
    now = surface.flags()
    assert [path for path in RELEASED["flags"] if path not in now] == []
    assert [
        each for path, old in RELEASED["flags"].items() for each in broken_flags(path, old, now[path])
    ] == []


def test_outputs_keep_their_columns_and_keys():
    now, broken = surface.outputs(ROOT), []
    for line, old in RELEASED["columns"].items():
        old, new = old.split(), now["columns"][line].split()
        # What is printed may be cut by position, so new columns go last. Others are read by name.
        printed = not line.startswith((">", "linking."))
        if (new[: len(old)] if printed else [name for name in new if name in old]) != old:
            broken.append(f"{line}: {old} became {new}")
    for line, old in RELEASED["keys"].items():
        broken += [f"{line}: {key} is gone" for key in old.split() if key not in now["keys"][line].split()]
    assert broken == []
