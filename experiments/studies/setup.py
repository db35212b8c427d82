"""The model and the corpora that the studies share, with what is too costly to compute twice."""

import hashlib
import math
from functools import cached_property
from pathlib import Path

import pandas as pd

import linking
import pltag
from experiments.studies.word_means import SPILLOVER, Corpus, read_words
from pltag.plumbing.files import atomic_write

NAMES = {
    "information": "D, `information`",
    "paper": "D, `paper`",
    "dkk": "D, `verification`",
    "surprisal": "Surprisal",
    "memory": "`memory`",
    "gpt2": "GPT-2 surprisal",
    "smollm2_bits": "SmolLM2 surprisal",
}
VERDICT_MEASURES = ["information", "paper", "surprisal"]
MEASURES = [*VERDICT_MEASURES, "memory"]
ADDED = ["dlt", "nodes", "depth", "belief_update", "next_word_entropy"]
ANALYSES, LEAST = 100, 0.001  # trees are rebuilt for so many analyses, if they are at least so probable


def items(name):
    """A table of our own items."""
    return pd.read_csv(Path(__file__).parent / "items" / f"{name}.tsv", sep="\t", index_col="item")


class Setup:
    def __init__(self, data, model, cache=None, lm=None):
        self.data, self.model, self.cache, self.lm, self._tables = data, model, cache, lm, {}

    @cached_property
    def code(self):
        """Changes with the source of the parser and the linking theory, so that no table outlives them."""
        folders = (Path(package.__file__).parent for package in (pltag, linking))
        sources = (file.read_bytes() for folder in folders for file in sorted(folder.rglob("*.py")))
        return hashlib.sha256(b"".join(sources)).hexdigest()

    def kept(self, key, compute):
        """The table that `compute` gives, once for each key, and from the cache's folder if there is one."""
        name = hashlib.sha256(repr((self.model.fingerprint, self.code, key)).encode()).hexdigest()[:24]
        path = self.cache and self.cache / f"{name}.csv"
        if name not in self._tables and path and path.exists():
            self._tables[name] = pd.read_csv(path, keep_default_na=False, dtype={"word": str})
        if name not in self._tables:
            self._tables[name] = compute()
            if path:
                path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_write(path) as file:
                    self._tables[name].to_csv(file, index=False)
        return self._tables[name]

    @cached_property
    def stamp(self):
        """Which model and settings made a table."""
        # `memory` is proportional to log2 1/d, so this reads off the default decay.
        default, halved = (linking.score(["It fell"], self.model, decay=d).memory.sum() for d in (None, 0.5))
        scorer = f", {self.model.about['scorer']} scorer" if "scorer" in self.model.about else ""
        settings = f"beam {self.model.parser().beam}, decay {2 ** -(default / halved):.3g}"
        return f"<sub>Model {self.model.fingerprint[:12]}{scorer}, {settings}.</sub>"

    def reading(self, name, **options):
        """A table from the reading-time corpora."""
        return pd.read_csv(self.data / "reading" / name, keep_default_na=False, na_values=[""], **options)

    def score(self, sentences, add=()):
        """For each sentence, a table of its words, numbered from 1, with every linking function."""
        sentences = list(sentences)
        different = list(dict.fromkeys(sentences))

        def parsed():
            words = linking.score(different, self.model, add=add).rename(
                columns={"difficulty": "information"}
            )
            paper = linking.score(different, self.model, linking="paper").difficulty
            return words.assign(paper=paper, dkk=words.surprisal + words.verification)

        words = self.kept((different, add), parsed)
        words = words.assign(structural=words.integration - words.lexical_surprisal)
        tables = [rows.set_index("word_id") for _, rows in words.groupby("sentence_id")]
        scored = dict(zip(different, tables, strict=True))
        return [scored[sentence] for sentence in sentences]

    def share(self, prefix, holds):
        """The percentage of the probability, among the best analyses of a prefix, whose trees pass a test."""
        *_, step = self.model.parser().steps(prefix)
        analyses = [analysis for analysis in step.analyses(ANALYSES) if analysis.probability >= LEAST]
        passing = sum(analysis.probability for analysis in analyses if holds(analysis.to_nltk()))
        return 100 * passing / sum(analysis.probability for analysis in analyses)

    def _corpus(self, name):
        words = read_words(self.data, name)
        scored = self.score(words.groupby("sentence", sort=False).word.agg(" ".join), ADDED)
        scores = pd.concat(scored, ignore_index=True)
        if scores.word.tolist() != words.word.tolist():
            raise ValueError(f"the scored words are not those of {name}")
        return Corpus(words.join(scores.drop(columns="word")), SPILLOVER[name])

    @cached_property
    def corpora(self):
        """The three corpora of mean times, with our measures."""
        return {name: self._corpus(name) for name in SPILLOVER}

    @cached_property
    def stories(self):
        """The words of Natural Stories 6 to 10, with our measures and GPT-2's surprisal in bits."""
        words = self._corpus("Natural Stories").words.query("item > 5")
        return words.assign(gpt2=words.gpt2_nats / math.log(2))
