"""PLTAG, Nivre's (2004) arc-eager parser and Briscoe's (1987) two models on the same sentences."""

import numpy as np
import pandas as pd

from deterministic_parsing import dependency
from deterministic_parsing.briscoe import LexicatParser, LR1Parser
from experiments.studies.estimates import Estimate
from experiments.studies.report import Report
from experiments.studies.setup import items

EVERY = 5  # the dependency parser learns from every fifth file, which keeps this to seconds


def train(setup):
    files = sorted((setup.data / "treebanks" / "masc" / "train").rglob("*.mrg"))[::EVERY]
    return dependency.Parser.train(dependency.read_sentences(files))


def nivre(parser, text):
    """The components on the stack as each word's last token is shifted."""
    sentence = dependency.from_text(text)
    return np.array([row[-1] for row in dependency.components_by_word([(sentence, parser.derive(sentence))])])


def unbroken(words):
    """For each word, whether PLTAG has come this far without a recovery."""
    return ~words.recovered.cummax().to_numpy()


def word(text, number):
    return f"*{text.split()[number - 1].strip('.,?')}* ({number})"


def briscoe_trouble(text, parse):
    conflict = parse.first_conflict
    place = f"conflict after {word(text, max(conflict.after, 1))}" if conflict else "no conflict"
    failure = f" at {word(text, parse.failed_at)}" if parse.failed_at else ""
    return f"{place}<br>{parse.verdict}{failure}"


def pltag_trouble(text, words, analysis):
    peak = f"{words.discard.max():.1f} bits at {word(text, words.discard.idxmax())}"
    if words.recovered.any():
        return f"{peak}<br>recovered at {word(text, words.recovered.idxmax())}"
    return f"{peak}<br>{'parsed' if analysis.complete else 'unfinished'}"


def nivre_trouble(text, components):
    if components.max() == 1:
        return "always connected<br>one tree"
    ending = "one tree" if components[-1] == 1 else f"ends in {components[-1]} pieces"
    return f"{components.max()} components at {word(text, components.argmax() + 1)}<br>{ending}"


def connectedness(sentences):
    """The mean percentage of a sentence's words that are connected, and the sentences where all are."""
    share = Estimate.over_items([100 * np.mean(words) for words in sentences])
    share = Estimate(*np.clip(share, 0, 100))
    return share, f"{sum(map(all, sentences))}/{len(sentences)}"


def run(setup):
    report, examples, parser = Report("The parsers side by side"), items("briscoe"), train(setup)
    texts = examples.sentence.tolist()
    scores, components = setup.score(texts), [nivre(parser, text) for text in texts]
    rivals = {"LR(1)": LR1Parser(), "Lexicat": LexicatParser()}
    parses = {name: [rival.parse(text) for text in texts] for name, rival in rivals.items()}
    stories = [words for _, words in setup.stories.groupby(["item", "sentence"])]
    connected = {
        "Briscoe's examples": {"PLTAG": list(map(unbroken, scores)), "Nivre": [c == 1 for c in components]}
        | {name: [[bool(w["connected"]) for w in p.by_word()] for p in ps] for name, ps in parses.items()},
        "Natural Stories 6–10": {
            "PLTAG": list(map(unbroken, stories)),
            "Nivre": [nivre(parser, " ".join(words.word)) == 1 for words in stories],
        },
    }
    rows, series = [], {}
    for corpus, found in connected.items():
        for name, sentences in found.items():
            share, throughout = connectedness(sentences)
            series.setdefault(corpus, {})[name] = share
            rows.append([corpus, name, share.text(1), throughout])
    header = ["Sentences", "Parser", "Words connected, %", "Sentences connected throughout"]
    report.table("How often each holds a connected analysis:", header, rows)
    report.panels["Words with a connected analysis, %"] = series

    analyses = [best for best, *_ in setup.model.parser().parse_all(texts)]
    trouble = pd.DataFrame(
        {
            "Example": [f"({label}) {text}" for label, text in examples.sentence.items()],
            "Briscoe": examples.judgement.fillna("").tolist(),
            "PLTAG": list(map(pltag_trouble, texts, scores, analyses)),
            "Nivre": list(map(nivre_trouble, texts, components)),
        }
        | {name: list(map(briscoe_trouble, texts, found)) for name, found in parses.items()}
    )
    report.table("Where each meets trouble, with the word's number:", list(trouble), trouble.to_numpy())
    return report
