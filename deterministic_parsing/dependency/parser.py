"""The labelled arc-eager parser, guided by memory-based learning (Nivre & Scholz 2004)."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from deterministic_parsing.dependency.features import FEATURES, States, instances, transition_of
from deterministic_parsing.dependency.tagger import Tagger
from deterministic_parsing.dependency.transitions import SHIFT, ArcEager, Transition
from deterministic_parsing.memory_based import Classifier
from lexicon_induction.dependencies.graph import Arc
from lexicon_induction.dependencies.sentence import BLANK, Sentence
from pltag.errors import PltagError
from pltag.plumbing import archive
from pltag.plumbing.files import StrPath, atomic_write

KIND, VERSION = "pltag dependency model", 1
TAG_COLUMNS = ("xpos", "upos")
log = logging.getLogger("pltag")


def _tag_column(sentences: Sequence[Sentence], wanted: str | None) -> str:
    for column in [wanted] if wanted else TAG_COLUMNS:
        # A lone "_" may be a tag, or a slip; a sentence of them has no tags.
        bare = [s for s in sentences if all(getattr(token, column) == BLANK for token in s.tokens)]
        if not bare:
            return column
    raise bare[0].error(f"has no {column.upper()} tags; training needs one tag column filled throughout")


def _projective(sentences: Sequence[Sentence], treatment: str) -> Sequence[Sentence]:
    kept = [sentence for sentence in sentences if sentence.is_projective()]
    crossing = len(sentences) - len(kept)
    done = "their crossing arcs were lifted to a higher head" if treatment == "lift" else "they were left out"
    log.info(
        f"{crossing} of {len(sentences)} training trees are non-projective" + f"; {done}" * bool(crossing)
    )
    return sentences if treatment == "lift" else kept


def _joined(configuration: ArcEager, label: str) -> list[Arc]:
    """The arcs, and one more from the root of the largest component to each other root."""
    roots = [word for word in configuration.stack if not configuration.head[word]]
    starts = []
    for word in roots:
        while configuration.leftmost[word]:
            word = configuration.leftmost[word]
        starts.append(word)
    main = roots[int(np.diff(starts, append=configuration.length + 1).argmax())]
    return configuration.arcs() + [Arc(main, root, label) for root in roots if root != main]


@dataclass(frozen=True)
class Parser:
    """A trained parser. `features` is the paper's Model 1 or 2, and `tags` the column that it reads."""

    classifier: Classifier
    tagger: Tagger
    features: int
    tags: str

    @classmethod
    def train(
        cls,
        sentences: Iterable[Sentence],
        features: int = 2,
        tags: str | None = None,
        non_projective: str = "lift",
    ) -> "Parser":
        """Learn from parsed sentences. Non-projective ones are lifted, or left out with "skip"."""
        if (
            features not in FEATURES
            or tags not in (None, *TAG_COLUMNS)
            or non_projective not in ("lift", "skip")
        ):
            raise PltagError(
                'features must be 1 or 2, tags "upos" or "xpos", and non_projective "lift" or "skip"'
            )
        sentences = list(sentences)
        tags = _tag_column(sentences, tags)
        usable = _projective(sentences, non_projective)
        if not any(sentence.arcs() for sentence in usable):
            raise PltagError("there is no dependency to learn from")
        return cls(
            Classifier.train(instances(usable, features, tags)), Tagger.train(sentences), features, tags
        )

    @property
    def labels(self) -> set[str]:
        """The dependency types that the parser can assign."""
        return {transition_of(decision).label for decision in self.classifier.classes} - {""}

    def tag(self, sentences: Iterable[Sentence], retag: bool = False) -> list[Sentence]:
        """Tag the sentences that have no tags, or all with `retag`. Tags of another tag set are refused."""
        sentences = list(sentences)
        known = {xpos if self.tags == "xpos" else upos for upos, xpos in self.tagger.tags}
        bare = [retag or self._lacks_tags(sentence) for sentence in sentences]
        own = [sentence for sentence, untagged in zip(sentences, bare, strict=True) if not untagged]
        used = Counter(getattr(token, self.tags) for sentence in own for token in sentence.tokens)
        if strange := Counter({tag: count for tag, count in used.items() if tag not in known}):
            examples = ", ".join(tag[:30] for tag, _ in strange.most_common(5))
            note = f"{strange.total()} of {used.total()} words have {self.tags.upper()} tags new to the model"
            if 2 * strange.total() > used.total() >= 20:
                raise PltagError(f"{note} ({examples}); --retag replaces them with its own", own[0].path)
            log.warning("%s (%s)", note, examples)
        if any(bare) and not retag:
            log.info(
                "%d sentences lack %s tags, so the model's tagger tagged them", sum(bare), self.tags.upper()
            )
        return [
            self.tagger.tag(s, retag) if untagged else s for s, untagged in zip(sentences, bare, strict=True)
        ]

    def _lacks_tags(self, sentence: Sentence) -> bool:
        return all(getattr(token, self.tags) == BLANK for token in sentence.tokens)

    def derive(self, sentence: Sentence) -> ArcEager:
        """The final configuration. Each step makes the possible transition with the most votes, or shifts."""
        if self._lacks_tags(sentence):
            sentence = self.tagger.tag(sentence)
        states, configuration = States(sentence, self.features, self.tags), ArcEager(len(sentence.tokens))
        while configuration.allows(SHIFT):
            ranked = self.classifier.votes(states.of(configuration)) if configuration.stack else ()
            possible = (t for t in map(transition_of, ranked) if configuration.allows(t.move))
            configuration.apply(next(possible, Transition(SHIFT)))
        return configuration

    def parse(self, sentence: Sentence, single_root: bool = False) -> Sentence:
        """The parsed sentence. As in the paper it may have several roots, unless `single_root` joins them."""
        if self._lacks_tags(sentence):
            sentence = self.tagger.tag(sentence)
        configuration = self.derive(sentence)
        if single_root:
            return sentence.with_arcs(_joined(configuration, "DEP" if "DEP" in self.labels else "dep"))
        return sentence.with_arcs(configuration.arcs())

    def save(self, path: StrPath) -> None:
        """Write the model file."""
        header = {
            "features": self.features,
            "tags": self.tags,
            "symbols": self.classifier.symbols,
            "tag_pairs": self.tagger.tags,
        }
        arrays = {"memory": self.classifier.memory, "tagger": self.tagger.weights}
        with atomic_write(path, binary=True) as file:
            file.write(archive.pack(KIND, VERSION, header, arrays))

    @classmethod
    def load(cls, path: StrPath) -> "Parser":
        """Read a model file."""
        header, arrays = archive.unpack(archive.read_bytes(path), KIND, VERSION, path)
        try:
            features, tags, symbols = header["features"], header["tags"], header["symbols"]
            pairs = [(upos, xpos) for upos, xpos in header["tag_pairs"]]
            memory, weights = arrays["memory"], arrays["tagger"]
            # Compiled code does not check its indices, so check here all that it relies on.
            if (
                tags in TAG_COLUMNS
                and all(isinstance(text, str) for texts in (symbols, *pairs) for text in texts)
                and (memory.dtype, memory.shape[1:]) == (np.int32, (len(FEATURES[features]) + 1,))
                and 0 <= memory.min() <= memory.max() < len(symbols)
                and (weights.dtype, weights.ndim) == (np.float32, 1)
                and 0 < len(pairs) < len(weights)
            ):
                return cls(Classifier(symbols, memory), Tagger(pairs, weights), features, tags)
        except (KeyError, TypeError, ValueError):
            pass
        raise PltagError(f"this {KIND} file is damaged", path)
