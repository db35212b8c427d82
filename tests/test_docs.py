"""Every example in the README and the manual runs, and every link in them leads somewhere."""

import re
import shlex
import shutil
from itertools import groupby
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("pltag/models/*.md")])


def name(page):
    return str(page.relative_to(ROOT))


def blocks(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def cells(line):
    return [round(float(cell), 1) if re.fullmatch(r"-?\d+\.\d+", cell) else cell for cell in line.split()]


def run_line(run, line):
    """Run `pltag ...`, perhaps fed by `echo`, and perhaps piped into `head` or `cut -f`."""
    text = ""
    words = shlex.split(line.replace("\\\n", " "), comments=True)
    for program, *arguments in (group for pipe, group in groupby(words, "|".__eq__) if not pipe):
        if program == "echo":
            text = " ".join(arguments) + "\n"
        elif program == "head":
            text = "".join(text.splitlines(keepends=True)[: abs(int(arguments[-1]))])
        elif program == "cut":
            spans = [span.split("-") for span in arguments[-1].removeprefix("-f").split(",")]
            fields = [i for span in spans for i in range(int(span[0]) - 1, int(span[-1]))]
            text = "".join("\t".join(row.split("\t")[i] for i in fields) + "\n" for row in text.splitlines())
        else:
            assert program == "pltag", line
            result = run(*arguments, stdin=text)
            assert result.code == 0, f"{line}\n{result.err}"
            text = result.out
    return text


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name)
def test_examples_run(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in blocks(page):
        if language == "python":
            exec(block, names)
            continue
        for line, shown in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            printed = run_line(run, line)
            if shown.strip() and page.name in ("README.md", "tutorial.md"):
                expected, found = (
                    [c for row in text.splitlines() for c in cells(row)] for text in (shown, printed)
                )
                assert found == [
                    pytest.approx(c, abs=0.11) if isinstance(c, float) else c for c in expected
                ], line


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (
                f"{path}#{anchor}"
            )
