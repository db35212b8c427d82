"""A model: a lexicon, its compiled tables and a scorer, kept in one versioned file."""

import hashlib
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from pltag.errors import PltagError
from pltag.lexicon import Lexicon
from pltag.parser import Parser, Tokenizer
from pltag.plumbing import archive
from pltag.plumbing.files import StrPath, atomic_write, read_lines
from pltag.scorers import find_scorer, register_scorer
from pltag.scorers.base import Scorer
from pltag.scorers.priors import Priors
from pltag.search.beam import Search
from pltag.search.tables import Tables
from pltag.sentences import Abbreviations, split_sentences
from pltag.splitting import Splitter
from pltag.tokens import tokenize
from pltag.words.model import OpenWords

KIND, VERSION = "pltag model", 2
BUNDLED = Path(__file__).with_name("models")


class Model:
    """Get one from `pltag.load` or `lexicon_induction.induce`. `about` says how it was made."""

    def __init__(
        self,
        lexicon: Lexicon,
        priors: Priors,
        scorer: Scorer,
        about: dict[str, Any],
        tokenizer: Tokenizer = tokenize,
    ) -> None:
        self._lexicon, self._search, self.about = lexicon, Search(priors, scorer, lexicon), about
        self._tokenizer = tokenizer
        words = getattr(scorer, "words", None)
        self._words = words if isinstance(words, OpenWords) else None

    def __repr__(self) -> str:
        lexicon = self._lexicon
        sizes = f"{len(lexicon.words):,} words, {len(lexicon.templates):,} templates"
        return f"<pltag model: {sizes}, {self._search.scorer.name} scorer>"

    @property
    def language(self) -> str:
        """wordfreq's code for the language of the model's treebank, or "none" if it uses no word list."""
        return str(self._words.fields["language"] if self._words else self.about.get("language", "en"))

    def parser(self, beam: int | None = None) -> Parser:
        """A parser that keeps `beam` analyses after each word."""
        return Parser(
            self._lexicon, self._search, beam, self._tokenizer, self.about.get("style") == "dependencies"
        )

    @property
    def abbreviations(self) -> Abbreviations | None:
        """A test of whether a word's full stop is its own, by the treebank; None where English lists hold."""
        own = self._tokenizer
        return own.is_abbreviation if isinstance(own, Splitter) and not own.forms.english else None

    def split_sentences(self, words: list[str]) -> list[list[str]]:
        """Group displayed words into sentences, by the abbreviations of the model's own language."""
        return split_sentences(words, self.abbreviations)

    def with_scorer(self, name: str, fields: dict[str, Any] | None = None) -> "Model":
        """This grammar and word model under another scorer, made from `fields` or else from this one's."""
        priors, old = self._search.priors, self._search.scorer
        scorer = find_scorer(name)(
            priors, self._words or self._lexicon, old.fields if fields is None else fields
        )
        model = Model(self._lexicon, priors, scorer, self.about | {"scorer": name}, self._tokenizer)
        model._words = self._words
        return model

    def entries(self, word: str) -> list[tuple[str, float]]:
        """A word's elementary trees in bracket notation, with their counts, the most frequent first."""
        tokens = self._tokenizer(word, True)
        return self._lexicon.entries(tokens[0].form if len(tokens) == 1 else word)

    def lexicon_lines(self) -> Iterator[str]:
        """The whole lexicon in the text form that `load` also reads."""
        from pltag import lexicon_text

        return lexicon_text.write(self._lexicon)

    def to_bytes(self) -> bytes:
        """The content of the model's file."""
        return self._bytes

    @cached_property
    def _bytes(self) -> bytes:
        priors, scorer, words = self._search.priors, self._search.scorer, self._words
        sections = {
            "lexicon": self._lexicon.stored(),
            "tables": priors.tables.stored(),
            "priors": priors.stored(),
            "words": words.fields if words else {},
            "scorer": scorer.fields,
        }
        header: dict[str, Any] = {"about": self.about, "scorer_name": scorer.name}
        if isinstance(self._tokenizer, Splitter):
            header["tokenizer"] = self._tokenizer.fields
        arrays: dict[str, np.ndarray] = {}
        for section, fields in sections.items():
            header[section] = {name: v for name, v in fields.items() if not isinstance(v, np.ndarray)}
            arrays |= {f"{section}/{name}": v for name, v in fields.items() if isinstance(v, np.ndarray)}
        return archive.pack(KIND, VERSION, header, arrays)

    @cached_property
    def fingerprint(self) -> str:
        """The SHA-256 of the model's file, to say in a paper exactly which model was used."""
        return hashlib.sha256(self._bytes).hexdigest()

    def save(self, path: StrPath) -> None:
        """Write the model's file."""
        with atomic_write(path, binary=True) as file:
            file.write(self._bytes)

    @classmethod
    def from_bytes(cls, data: bytes, name: StrPath = "the model") -> "Model":
        """The model whose file has this content."""
        header, arrays = archive.unpack(data, KIND, VERSION, name)
        try:
            for key, array in arrays.items():
                section, field = key.split("/")
                header[section][field] = array
            lexicon = Lexicon.restore(header["lexicon"])
            priors = Priors(Tables(**header["tables"]), **header["priors"])
            words = OpenWords(lexicon, header["words"]) if header["words"] else lexicon
            scorer = find_scorer(header["scorer_name"])(priors, words, header["scorer"])
            tokenizer: Tokenizer = (
                Splitter(header["tokenizer"], lexicon) if "tokenizer" in header else tokenize
            )
            model = cls(lexicon, priors, scorer, header["about"], tokenizer)
        except PltagError as error:
            raise PltagError(error.reason, name) from None
        except (KeyError, TypeError, ValueError, IndexError):
            raise PltagError(f"this {KIND} file is damaged", name) from None
        model._bytes, model._words = data, words if isinstance(words, OpenWords) else None
        return model


class Opener:
    """Opens a model's bytes in another process, where nobody has registered its scorer."""

    def __init__(self, model: Any) -> None:
        self.kind = type(model)
        self.scorer = type(model._search.scorer) if isinstance(model, Model) else None

    def from_bytes(self, data: bytes) -> Any:
        if self.scorer:
            register_scorer(self.scorer)
        return self.kind.from_bytes(data)


@cache
def _bundled() -> Model:
    return load(BUNDLED / "english.pltag")


def load(path: StrPath | None = None) -> Model:
    """The model in a file, or in a lexicon written as text. With no path, the bundled English model.

    The name "paper" stands for the grammar of Demberg & Keller's examples, unless a file has that name.
    """
    if path is None:
        return _bundled()
    if str(path) == "paper" and not Path(path).is_file():
        path = BUNDLED / "paper.lexicon"
    data = archive.read_bytes(path)
    if data.startswith(b"PK") or not data:
        return Model.from_bytes(data, path)
    from pltag import lexicon_text

    return Model(*lexicon_text.read(read_lines(path), str(path)), {"written by hand": True})
