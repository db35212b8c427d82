"""The model and the corpora that the studies share, with what is too costly to compute twice."""

import math
from functools import cached_property
from pathlib import Path

import pandas as pd

import linking

NAMES = {
    "information": "D, `information`",
    "paper": "D, `paper`",
    "surprisal": "Surprisal",
    "memory": "`memory`",
    "gpt2": "GPT-2 surprisal",
}
VERDICT_MEASURES = ["information", "paper", "surprisal"]
MEASURES = [*VERDICT_MEASURES, "memory"]
BASELINE = ["full"]  # the default controls of `pltag regress`
ANALYSES, LEAST = 100, 0.001  # trees are rebuilt for so many analyses, if they are at least so probable


def items(name):
    """A table of our own items."""
    return pd.read_csv(Path(__file__).parent / "items" / f"{name}.tsv", sep="\t", index_col="item")


class Setup:
    def __init__(self, data, model):
        self.data, self.model, self._regressions = data, model, {}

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

    def score(self, sentences):
        """For each sentence, a table of its words, numbered from 1, with both linking functions."""
        sentences = list(sentences)
        different = list(dict.fromkeys(sentences))
        words = linking.score(different, self.model).rename(columns={"difficulty": "information"})
        words["paper"] = linking.score(different, self.model, linking="paper").difficulty
        tables = [rows.set_index("word_id") for _, rows in words.groupby("sentence_id")]
        scored = dict(zip(different, tables, strict=True))
        return [scored[sentence] for sentence in sentences]

    def share(self, prefix, holds):
        """The percentage of the probability, among the best analyses of a prefix, whose trees pass a test."""
        *_, step = self.model.parser().steps(prefix)
        analyses = [analysis for analysis in step.analyses(ANALYSES) if analysis.probability >= LEAST]
        passing = sum(analysis.probability for analysis in analyses if holds(analysis.to_nltk()))
        return 100 * passing / sum(analysis.probability for analysis in analyses)

    @cached_property
    def stories(self):
        """The words of Natural Stories 6 to 10, with our measures and GPT-2's surprisal in bits."""
        words = self.reading("naturalstories/gpt2_small_surprisal.csv").query("item > 5").reset_index()
        scores = pd.concat(self.score(words.groupby(["item", "sentence"]).word.agg(" ".join)))
        scores = scores.reset_index()
        if scores.word.tolist() != words.word.tolist():
            raise ValueError("the scored words are not those of the stories")
        found = words[["item", "zone", "sentence"]].join(scores[["word", *MEASURES, "recovered"]])
        return found.assign(gpt2=words.gpt2_nats / math.log(2))

    def regression(self, predictor, control=None):
        """The default model of `pltag regress` on each reader's times, with one more control if given."""
        if (predictor, control) not in self._regressions:
            self._regressions[predictor, control] = linking.regress(
                self.data / "reading" / "naturalstories" / "spr_batch2_aligned.csv",
                text=self.stories[["item", "zone", "sentence", "word"]],
                scores=self.stories[["item", "zone", "word", *VERDICT_MEASURES, "gpt2"]],
                predictors=[predictor],
                baseline=[*BASELINE, control] if control else BASELINE,
            )
        return self._regressions[predictor, control]
