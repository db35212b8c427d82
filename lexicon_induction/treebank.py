"""Reading Penn-style bracketed treebanks, as they really are."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines, source_name

Treebanks = StrPath | Iterable[Any]  # paths, names like `nltk:treebank`, or NLTK trees
MAX_DEPTH = 200
EMPTY = "-NONE-"
ROOT = "ROOT"
_SUFFIXES = {".mrg", ".tree", ".trees", ".ptb", ".penn", ".parse", ".psd", ".tb", ".txt", ""}
CONLL_SUFFIXES = (".conllu", ".conll", ".conllx")
_NOT_DATA = re.compile(r"readme|licen[cs]e|notice|copying|changelog", re.IGNORECASE)
_TOKEN = re.compile(r"[()]|[^\s()]+")
_TREE_START = re.compile(r"\(\s*(\(|(ROOT|TOP)\b|$)")
_Run = tuple[int, list[str] | PltagError]  # a tree's first line, and its tokens or what is wrong with them


@dataclass(eq=False, slots=True)
class Node:
    """A treebank node. `NP-SBJ-1` has category NP, tags {SBJ} and index 1; a preterminal has a `word`."""

    category: str
    children: list["Node"] = field(default_factory=list)
    word: str | None = None
    tags: frozenset[str] = frozenset()
    index: int | None = None

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, parents first, left to right."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += reversed(node.children)

    def terminals(self) -> list["Node"]:
        """The preterminals, empty elements included."""
        return [node for node in self.walk() if node.word is not None]

    def words(self) -> list["Node"]:
        """The preterminals that are pronounced."""
        return [node for node in self.terminals() if node.category != EMPTY]

    def __str__(self) -> str:
        return f"({self.category} {self.word or ' '.join(map(str, self.children))})"


@dataclass(frozen=True)
class SourceTree:
    """A tree under a ROOT node, with its place: `number` counts from 0 in the file, malformed trees too."""

    root: Node
    path: str
    line: int
    number: int


@lru_cache(maxsize=10_000)
def _label(label: str) -> tuple[str, frozenset[str], int | None]:
    if label.startswith("-"):
        return label, frozenset(), None
    category, *parts = re.split(r"[-|]", re.sub(r"=\d+", "", label))
    indices = [int(part) for part in parts if part.isascii() and part.isdigit() and len(part) < 10]
    tags = frozenset(part for part in parts if part and not part.isdigit())
    return category or label, tags, indices[0] if indices else None


def _node(label: str) -> Node:
    category, tags, index = _label(label)
    return Node(category, tags=tags, index=index)


def _build(tokens: list[str], max_depth: int = MAX_DEPTH) -> Node:
    """The tree of one balanced run of tokens."""
    top = Node(ROOT)
    stack = [top]
    for previous, token in zip(["", *tokens], tokens, strict=False):
        node = stack[-1]
        if token == "(":
            if node.word is not None:
                raise PltagError(f"the word {node.word!r} has no tag of its own")
            if node.category == EMPTY:
                raise PltagError(f"a bracket stands under {EMPTY}")
            if len(stack) > max_depth:
                raise PltagError(f"it is nested more than {max_depth} deep")
            stack.append(Node(""))
        elif token == ")":
            stack.pop()
            if not node.children and node.word is None:
                raise PltagError(f"the node ({node.category}) holds nothing")
            if not node.category and len(stack) > 1:
                raise PltagError("a bracket inside it has no label")
            stack[-1].children.append(node)
        elif previous == "(":
            stack[-1] = _node(token)
        elif node.children or node.word is not None:
            raise PltagError(f"the word {token!r} has no tag of its own")
        else:
            node.word = token
    (root,) = top.children
    if root.category in ("", "TOP", ROOT) and root.children:
        top.children = root.children
    return top


def from_text(text: str) -> Node:
    """One tree that is known to be well-formed, however deep."""
    return _build(_TOKEN.findall(text), len(text))


def _is_comment(line: str) -> bool:
    """Titles and copyright banners hold no tagged word."""
    if line.lstrip().startswith(("(", ")")):
        return False
    tagged = re.search(r"\([^\s()]+\s[^()]+\)\s*\)", line)
    return not tagged or line.lstrip().startswith(("*x*", "#", ";", "%", "<"))


def _unclosed(lines: list[tuple[int, str]], depth: int, start: int, path: str) -> Iterator[_Run]:
    """A tree that never closes would swallow the next ones: look for them at its own indentation."""
    first = lines[0][1] if lines else ""
    margin, opening = first[: len(first) - len(first.lstrip())], _TREE_START.match(first.lstrip())
    if opening or ")" in first:
        yield from _balanced(lines, path, re.compile(margin + (_TREE_START.pattern if opening else r"\(")))
    else:
        yield start, PltagError(f"unbalanced brackets: {depth} never closed", path, start)


def _balanced(
    lines: Iterable[tuple[int, str]], path: str, begins: re.Pattern[str] | None = None
) -> Iterator[_Run]:
    """The trees in numbered lines. An unbalanced one ends where the next plainly `begins`."""
    tokens: list[str] = []
    own: list[tuple[int, str]] = []  # the open tree's lines, if they may be searched again
    held: _Run | None = None  # until we know that no ")" too many follows
    depth = start = margin = 0
    for number, line in lines:
        indent = len(line) - len(line.lstrip())
        fresh = (begins or _TREE_START).match(line) is not None
        if depth and fresh:
            yield from _unclosed(own, depth, start, path)
            tokens, depth, held = [], 0, None
        if not depth and _is_comment(line):
            continue
        if own and depth:
            own.append((number, line))
        for place, token in enumerate(_TOKEN.findall(line)):
            if depth == 0 and token != "(":
                if held and (token == ")" or held[0] == number):
                    reason = "one closes too many" if token == ")" else f"{token[:40]!r} stands outside them"
                    held = held[0], PltagError(f"unbalanced brackets: {reason}", path, number)
                elif token == ")":
                    held = number, PltagError("unbalanced brackets: one closes too many", path, number)
                continue
            if depth == 0:
                if held and (fresh or not isinstance(held[1], PltagError) or indent <= margin):
                    yield held
                    held = None
                start, margin = (held[0], margin) if held else (number, indent)
                own = [] if place or held or begins else [(number, line)]
            tokens.append(token)
            depth += (token == "(") - (token == ")")
            if depth == 0:
                held, tokens = held or (start, tokens), []
    if depth:
        yield from _unclosed(own, depth, start, path)
    elif held:
        yield held


def read_trees(lines: Iterable[str], path: str, skipped: list[PltagError]) -> Iterator[SourceTree]:
    """The well-formed trees among `lines`; the reason for each other one is added to `skipped`."""
    for number, (line, tokens) in enumerate(_balanced(enumerate(lines, 1), path)):
        if isinstance(tokens, PltagError):
            skipped.append(tokens)
            continue
        try:
            yield SourceTree(_build(tokens), path, line, number)
        except PltagError as error:
            skipped.append(PltagError(f"malformed tree: {error}", path, line))


def _nltk_line(tree: Any) -> str:
    """An NLTK tree as text. Its own `pformat` recurses, and leaves brackets in words as they are."""
    parts, stack = [], [tree]
    while stack:
        node = stack.pop()
        inner = hasattr(node, "label")
        text = str(node.label() if inner else node).replace("(", "-LRB-").replace(")", "-RRB-")
        parts.append(")" if node is None else "(" * inner + text)
        if inner:
            stack += [None, *reversed(node)]
    return " ".join(parts)


def _nltk_folder(name: str) -> Path:
    import nltk

    if not re.fullmatch(r"\w[\w-]*", name):
        raise PltagError("expected the name of an NLTK corpus, as in nltk:treebank", f"nltk:{name}")
    try:
        folder = nltk.data.find(f"corpora/{name}/")
    except LookupError:
        try:
            folder = nltk.data.find(f"corpora/{name}.zip/{name}/")
        except LookupError:
            raise PltagError(
                f"not installed; run: python -m nltk.downloader {name}", f"nltk:{name}"
            ) from None
    if not os.path.isdir(str(folder)):
        raise PltagError(f"unzip {folder.zipfile.filename} where it lies, then try again", f"nltk:{name}")
    combined = Path(str(folder), "combined")  # NLTK keeps the same trees in several forms
    return combined if combined.is_dir() else Path(str(folder))


def files_in(source: StrPath, suffixes: Collection[str]) -> list[str]:
    """A file itself, or a folder's files with these suffixes, at any depth."""
    if not os.path.isdir(source):
        return [str(source)]
    files = [
        str(path)
        for path in sorted(Path(source).rglob("*"))
        if path.suffix.lower() in suffixes and path.is_file() and not _NOT_DATA.match(path.name)
        if not any(part.startswith(".") for part in path.relative_to(source).parts)
    ]
    if not files:
        kinds = ", ".join(sorted(filter(None, suffixes)))
        raise PltagError(f"the folder holds no file ending in {kinds}; name the files themselves", source)
    return files


def _treebank_files(source: StrPath) -> list[str]:
    files = files_in(source, {*_SUFFIXES, *CONLL_SUFFIXES})
    # Beside its CoNLL-U, a Universal Dependencies treebank has the same sentences as plain text.
    conll = any(file.lower().endswith(CONLL_SUFFIXES) for file in files)
    return [file for file in files if not conll or Path(file).suffix.lower() not in (".txt", "")]


def treebank_files(sources: Iterable[StrPath]) -> list[str]:
    """The files that files, folders and names like `nltk:treebank` stand for, each once."""
    found: dict[str, str] = {}
    for source in map(str, sources):
        named = source.startswith("nltk:")
        for file in _treebank_files(_nltk_folder(source.removeprefix("nltk:")) if named else source):
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def texts_of(sources: Treebanks) -> dict[str, Iterable[str]]:
    """The lines of each source, by its name."""
    items = (
        [sources] if isinstance(sources, str | os.PathLike) or hasattr(sources, "label") else list(sources)
    )
    names = [item for item in items if isinstance(item, str | os.PathLike)]
    trees = [item for item in items if hasattr(item, "label")]
    if len(names) + len(trees) < len(items):
        raise PltagError("a treebank is a file, a folder, a name like nltk:treebank, or an NLTK tree")
    texts: dict[str, Iterable[str]] = {source_name(path): read_lines(path) for path in treebank_files(names)}
    if trees:
        texts["the NLTK trees"] = map(_nltk_line, trees)
    return texts


def read_treebanks(
    sources: Treebanks, skipped: list[PltagError], sizes: dict[str, int] | None = None
) -> Iterator[SourceTree]:
    """All well-formed trees of the sources, as by `read_trees`. Finding none is an error.

    `sizes` receives the number of trees in each file, malformed ones included.
    """
    found, before = 0, len(skipped)
    for path, lines in texts_of(sources).items():
        earlier = found + len(skipped)
        for tree in read_trees(lines, path, skipped):
            found += 1
            yield tree
        if sizes is not None:
            sizes[path] = found + len(skipped) - earlier
        if found + len(skipped) == earlier:
            skipped.append(PltagError("it holds no bracketed tree", path))
    if not found:
        raise skipped[before] if len(skipped) > before else PltagError("no treebank was given")
