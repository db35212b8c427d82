"""PropBank and NomBank pointers, which tell a predicate's arguments from its modifiers."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from lexicon_induction.treebank import Node, SourceTree, files_in
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, read_lines

_NUMBER = r"[0-9]{1,6}"
_ROLE = re.compile(rf"({_NUMBER}:{_NUMBER}(?:[*,;]{_NUMBER}:{_NUMBER})*)-(\S+)")
_SUFFIXES = {".prop", ".nom", ".txt", ".0", ""}  # NomBank's own file is nombank.1.0
log = logging.getLogger("pltag")


class _Proposition(NamedTuple):
    predicate: int
    pointers: list[tuple[int, int, str]]  # terminal, height, role
    path: str
    line: int


def _base(path: str) -> str:
    """OntoNotes names a file `wsj_0001@0001@wsj@nw@en@on` in its pointers."""
    return Path(path.replace("\\", "/").rpartition("/")[2].partition("@")[0]).stem.lower()


def _parse(text: str, path: str, line: int) -> tuple[str, int, _Proposition]:
    fields = text.split()
    first = next((i for i, field in enumerate(fields) if i > 2 and re.match(r"\d+:", field)), len(fields))
    roles = [_ROLE.fullmatch(field) for field in fields[first:]]
    if not roles or not all(roles) or not all(re.fullmatch(_NUMBER, field) for field in fields[1:3]):
        raise PltagError("expected FILE TREE TERMINAL, the predicate, and pointers like 3:1-ARG0", path, line)
    pointers = [
        (int(terminal), int(height), role[2].upper())
        for role in filter(None, roles)
        for terminal, height in re.findall(r"(\d+):(\d+)", role[1])
    ]
    return _base(fields[0]), int(fields[1]), _Proposition(int(fields[2]), pointers, path, line)


class Propositions:
    """The pointers in some files and folders, matched to treebank files by base name."""

    def __init__(self, sources: Iterable[StrPath]) -> None:
        self._waiting: dict[str, dict[int, list[_Proposition]]] = defaultdict(lambda: defaultdict(list))
        self._files: dict[str, str] = {}
        self.used = 0
        for source in sources:
            found = [
                _parse(text, path, line)
                for path in files_in(source, _SUFFIXES)
                for line, text in enumerate(read_lines(path), 1)
                if text.strip() and not text.lstrip().startswith("#")
            ]
            if not found:
                raise PltagError("it holds no pointers", source)
            for base, tree, proposition in found:
                self._waiting[base][tree].append(proposition)

    def roles(self, tree: SourceTree) -> dict[Node, dict[Node, bool]]:
        """For each annotated predicate of a tree, which nodes are its arguments and which its modifiers."""
        base = _base(tree.path)
        if base not in self._waiting:
            return {}
        if self._files.setdefault(base, tree.path) != tree.path:
            raise PltagError(
                f"pointers cannot tell this file from {self._files[base]}; rename one", tree.path
            )
        terminals = tree.root.terminals()
        parents = {child: node for node in tree.root.walk() for child in node.children}
        found: dict[Node, dict[Node, bool]] = {}
        for proposition in self._waiting[base].pop(tree.number, ()):
            roles = {}
            for terminal, height, role in [*proposition.pointers, (proposition.predicate, 0, "")]:
                node = terminals[terminal] if terminal < len(terminals) else None
                for _ in range(min(height, len(parents) + 1)):
                    node = parents.get(node) if node else None
                if node is None:
                    place = f"{tree.path}, line {tree.line}"
                    reason = f"the pointer {terminal}:{height} fits no node of the tree at {place}"
                    raise PltagError(reason, proposition.path, proposition.line)
                if role.startswith("ARG"):
                    roles[node] = not role.startswith("ARGM")
            found.setdefault(terminals[proposition.predicate], {}).update(roles)
            self.used += 1
        return found

    def _left(self, base: str) -> Iterator[tuple[int, _Proposition]]:
        return ((tree, p) for tree, group in self._waiting[base].items() for p in group)

    def finish(self, trees: dict[str, int]) -> None:
        """Account for the pointers that were not used, given how many trees each file has."""
        counts = {_base(path): count for path, count in trees.items()}
        unread = sorted(base for base in self._waiting if base not in counts)
        if unread:
            log.warning("Passed over the pointers for files that were not read: %s", ", ".join(unread))
        for base in sorted(self._waiting.keys() & counts.keys()):
            for tree, proposition in self._left(base):
                if tree >= counts[base]:
                    reason = f"the pointer is for tree {tree}, counting from 0, but {base} has {counts[base]}"
                    raise PltagError(reason, proposition.path, proposition.line)
                log.warning(
                    "%s, line %d: passed over, as its tree is malformed", proposition.path, proposition.line
                )
