"""`linking.explain`, and the explanation that it returns."""

import io
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from rich.console import Console

from linking.explanation import figures, terminal
from linking.explanation.account import Word, account, find, hardest, partners
from linking.explanation.page import page
from linking.explanation.profiles import Scale
from linking.scoring.engine import as_model
from linking.theory.custom import name_of
from linking.theory.difficulty import DECAY, Settings
from pltag.drawing.picture import FORMATS, Picture, file_format
from pltag.errors import PltagError
from pltag.parser import beam_width
from pltag.plumbing.files import StrPath, atomic_write

if TYPE_CHECKING:
    from linking.scoring.engine import ModelLike

MAX_TREES = 10
FIGURES = ("profile", "trees", "overview", "derivation")
Choice = int | str | Sequence[int | str] | None


def output_format(path: StrPath | None, figure: str | None) -> str:
    """The format of this output, if it can hold this figure."""
    kind = "txt" if path is None else file_format(path, ("html", "txt", *FORMATS))
    if figure is not None and figure not in FIGURES:
        raise PltagError(f"the figure is 'profile', 'trees', 'overview' or 'derivation', not {figure!r}")
    if figure is not None and kind not in FORMATS:
        raise PltagError("a figure needs an output file that ends in .svg, .pdf or .png")
    return kind


class Explanation:
    """One sentence or two, word by word. In a notebook it shows as the interactive page.

    A `word` is a number from 1 or a spelling, or a pair of them, one for each sentence. A single one is
    looked up in the first sentence, and the second follows with the word that answers to it.
    """

    def __init__(self, sentences: list[list[Word]], n: int, bits: bool, about: str) -> None:
        self._sentences, self._n, self._about = sentences, n, about
        self._scale = Scale(max(1.0, *(hardest(words).values["difficulty"] for words in sentences)), bits)

    def __repr__(self) -> str:
        return self._text(None)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and keys apart from the notebook's.
        return (
            f'<iframe srcdoc="{escape(self._page(None))}" sandbox="allow-scripts allow-downloads"'
            ' title="pltag explain" style="width:100%;height:820px;border:1px solid #e0e5eb"></iframe>'
        )

    def _chosen(self, word: Choice) -> list[Word]:
        """One word of each sentence; by default the hardest of the first."""
        wanted: Any = () if word is None else word if isinstance(word, list | tuple) else [word]
        if len(wanted) > len(self._sentences):
            raise PltagError("choose at most one word for each sentence")
        chosen = list(map(find, self._sentences, wanted)) or [hardest(self._sentences[0])]
        if len(chosen) < len(self._sentences):
            pairs = partners(self._sentences)[0]
            shared = [number for number in pairs if number <= chosen[0].number]
            chosen.append(pairs[max(shared)] if shared else self._sentences[1][0])
        return chosen

    def _page(self, word: Choice) -> str:
        return page(self._sentences, self._scale, self._n, self._chosen(word), self._about)

    def _print(self, console: Console, word: Choice) -> None:
        chosen = [] if word is None else self._chosen(word)
        terminal.show(console, self._sentences, self._scale, self._n, chosen)

    def _text(self, word: Choice) -> str:
        self._print(
            Console(file=(text := io.StringIO()), width=110, color_system=None, force_jupyter=False), word
        )
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())

    def show(self, word: Choice = None) -> None:
        """Print the leading analyses at every word, or in more detail at one, and a bar for each word."""
        if (console := Console()).is_terminal:
            self._print(console, word)
        else:
            print(self._text(word))

    def profile(self, word: Choice = None) -> Picture:
        """The bar of each word, with `word` highlighted."""
        marked = [None] * len(self._sentences) if word is None else self._chosen(word)
        return figures.profile(self._sentences, self._scale, marked)

    def trees(self, word: Choice = None) -> Picture:
        """The leading prefix trees after a word, by default the hardest."""
        return figures.ranked(self._chosen(word), self._n)

    def overview(self, word: Choice = None) -> Picture:
        """The profiles, and the first sentence's leading tree before and after a word."""
        return figures.overview(self._sentences, self._scale, self._chosen(word))

    def derivation(self, word: Choice = None) -> Picture:
        """The first sentence's leading tree after each word, up to `word` or else to the end."""
        return figures.derivation(
            self._sentences[0][: None if word is None else self._chosen(word)[0].number]
        )

    def save(self, path: StrPath, word: Choice = None, figure: str | None = None) -> None:
        """Write the page as .html, the text as .txt, or a `figure` as .svg, .pdf or .png.

        The figure is the name of one of the methods above; by default "trees" with a word, or "profile".
        """
        kind = output_format(path, figure)
        if kind in FORMATS:
            getattr(self, figure or ("profile" if word is None else "trees"))(word).save(path)
        else:
            with atomic_write(path) as file:
                file.write(self._page(word) if kind == "html" else self._text(word) + "\n")


def explain(
    sentences: str | Sequence[str], model: "ModelLike" = None, *, n: int = 3, **settings: Any
) -> Explanation:
    """Why each word of a sentence, or of two side by side, is as hard as it is.

    `n` is the number of prefix trees to show after each word; `settings` are those of `score`.
    """
    texts = [sentences] if isinstance(sentences, str) else list(sentences)
    if len(texts) not in (1, 2) or not all(isinstance(text, str) for text in texts):
        raise PltagError("give one sentence or two, each as one string in quotes")
    if not 1 <= n <= MAX_TREES:
        raise PltagError(f"the number of trees must be from 1 to {MAX_TREES}, not {n}")
    chosen, loaded = Settings(**settings), as_model(model)
    if chosen.extra:
        raise PltagError("an explanation shows no added columns; `linking.score` gives them")
    shape = f" with f = {getattr(chosen.f, '__name__', chosen.f)}" * (chosen.linking == "paper")
    about = (
        f"Linking function “{name_of(chosen.linking)}”{shape}, decay {chosen.decay or DECAY:g},"
        f" beam {beam_width(chosen.beam)}, model {loaded.fingerprint[:12]}."
    )
    accounts = [account(text, loaded, chosen) for text in texts]
    return Explanation(accounts, n, chosen.linking == "information", about)
