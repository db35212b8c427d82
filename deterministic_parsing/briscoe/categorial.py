"""The categorial grammar (10) of Briscoe (1987): categories, their three rules, and lexicon files."""

import logging
import re
from dataclasses import dataclass
from typing import NamedTuple

from deterministic_parsing.briscoe.source import entry, locate, quoted, statements
from deterministic_parsing.briscoe.vocabulary import Vocabulary
from pltag.errors import PltagError
from pltag.plumbing.files import StrPath, source_name

MAX_SLASHES = 30  # in a lexical category
FORWARD, BACKWARD, COMPOSITION = "forward application", "backward application", "forward composition"
log = logging.getLogger("pltag")
_ATOM = re.compile(r"\w[\w\[\]=+.'-]*")
_TOKEN = re.compile(rf"{_ATOM.pattern}|\S")


class Category(NamedTuple):
    """An atom and the arguments it lacks. The last is taken first: S/VP/NP is (S/VP)/NP."""

    atom: str
    arguments: tuple[tuple[str, "Category"], ...] = ()

    def __str__(self) -> str:
        return self.atom + "".join(
            slash + (f"({c})" if c.arguments else c.atom) for slash, c in self.arguments
        )

    def atoms(self) -> list[str]:
        return [self.atom, *(atom for _, argument in self.arguments for atom in argument.atoms())]


def read_category(text: str) -> Category:
    """Read `VP/VPinf/NP` or `Rel/(S/NP)`. A bar is another way to write the slash."""
    tokens = _TOKEN.findall(text.replace("|", "/"))[::-1]
    if max(tokens.count("("), tokens.count("/") + tokens.count("\\")) > MAX_SLASHES:
        raise PltagError(f"the category {quoted(text)} has more than {MAX_SLASHES} slashes or parentheses")

    def broken(wanted: str) -> PltagError:
        found = quoted(tokens[-1]) if tokens else "its end"
        return PltagError(f"cannot read the category {quoted(text)}: expected {wanted}, but found {found}")

    def operand() -> Category:
        if tokens and _ATOM.fullmatch(tokens[-1]):
            return Category(tokens.pop())
        if tokens[-1:] != ["("]:
            raise broken("a name")
        tokens.pop()
        inner = chain()
        if tokens[-1:] != [")"]:
            raise broken("a closing parenthesis")
        tokens.pop()
        return inner

    def chain() -> Category:
        atom, arguments = operand()
        while tokens and tokens[-1] in ("/", "\\"):
            arguments += ((tokens.pop(), operand()),)
        return Category(atom, arguments)

    category = chain()
    if tokens:
        raise broken("a slash, or a comma before the next category")
    return category


def forward(left: Category, right: Category) -> tuple[str, Category] | None:
    """X/Y Y => X by application, or X/Y Y/Z... => X/Z... by composition."""
    if not left.arguments:
        return None
    slash, wanted = left.arguments[-1]
    cut = len(wanted.arguments)
    if slash != "/" or wanted != (right.atom, right.arguments[:cut]):
        return None
    passed_on = right.arguments[cut:]
    if any(slash != "/" for slash, _ in passed_on):
        return None
    return COMPOSITION if passed_on else FORWARD, Category(left.atom, left.arguments[:-1] + passed_on)


@dataclass(frozen=True)
class Lexicon:
    """Words' categories, the category of a sentence, and those that reductions may not compose into."""

    vocabulary: Vocabulary[Category]
    start: Category
    islands: frozenset[Category]

    def reductions(self, left: Category, right: Category) -> list[tuple[str, Category]]:
        """What the rules of the reduction phase make of two neighbours."""
        found = []
        if (result := forward(left, right)) and (
            result[0] == FORWARD or left.arguments[-1][1] not in self.islands
        ):
            found.append(result)
        if right.arguments:
            slash, wanted = right.arguments[-1]
            # Only a clause takes a preposed argument, or "Bill succeed" would be a verb phrase.
            if wanted == left and (slash == "\\" or right.atom == self.start.atom):
                found.append((BACKWARD, Category(right.atom, right.arguments[:-1])))
        return found


def _setting(text: str, settings: dict[str, list[Category]]) -> None:
    name, *values = text.replace(",", " ").split()
    if name not in ("%start", "%islands"):
        raise PltagError(f"unknown setting {quoted(name)}; there are %start and %islands")
    if name in settings:
        raise PltagError(f"{name} is given twice")
    settings[name] = [read_category(value) for value in values]
    if name == "%start" and len(values) != 1:
        raise PltagError("%start takes one category")


def read_lexicon(source: StrPath) -> Lexicon:
    """The lexicon in a file, or the bundled fragment "paper" or "extended"."""
    name = source_name(source)
    entries: list[tuple[str, Category]] = []
    settings: dict[str, list[Category]] = {}
    mentions: dict[str, int] = {}
    for line, text in statements(locate(source, ".lex")):
        try:
            if re.match(r"%\w", text):
                _setting(text, settings)
                categories = next(reversed(settings.values()))
            else:
                words, written = entry(text, 'an entry like "succeed : VP/NP, VP"')
                categories = [read_category(category) for category in written]
                entries += [(word, category) for word in words for category in categories]
        except PltagError as error:
            raise PltagError(error.reason, name, line) from None
        for category in categories:
            for atom in category.atoms():
                mentions.setdefault(atom, line)
    if not entries:
        raise PltagError('the lexicon has no entries; write them like "succeed : VP/NP, VP"', name)
    (start,) = settings.get("%start", [Category("S")])
    yielded = {category.atom for _, category in entries}
    if start.atom not in yielded:
        raise PltagError(
            f"no word yields {start}, the category of a sentence; name another with %start", name
        )
    for atom, line in mentions.items():
        if atom not in yielded:
            log.warning("%s, line %d: no word yields %s", name, line, atom)
    islands = frozenset(settings.get("%islands", [Category("NP")]))
    return Lexicon(Vocabulary(entries, f"the lexicon ({name})"), start, islands)
