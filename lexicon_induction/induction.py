"""Treebank in, model out (Demberg & Keller 2008, section 4)."""

import gc
import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from lexicon_induction.corpus import Grammar
from lexicon_induction.counting import train_counts, train_priors
from lexicon_induction.decisions import decisions
from lexicon_induction.derivations import read_derivations
from lexicon_induction.heads import HeadRules
from lexicon_induction.propbank import Propositions
from lexicon_induction.treebank import Treebanks
from lexicon_induction.word_training import train_words
from pltag.errors import PltagError
from pltag.model import Model
from pltag.plumbing.files import StrPath
from pltag.scorers.base import Scorer
from pltag.scorers.counts import CountsScorer
from pltag.scorers.neural import NeuralScorer
from pltag.words import forms, totals

EPOCHS = 14
log = logging.getLogger("pltag")


@contextmanager
def _no_collection() -> Iterator[None]:
    """Scanning millions of lasting objects for cycles, again and again, would take a third of the time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(50_000, 1_000_000, 1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


def _several(sources: Iterable[StrPath] | StrPath) -> list[StrPath]:
    return [sources] if isinstance(sources, str | os.PathLike) else list(sources)


@_no_collection()
def induce(
    treebanks: Treebanks,
    *,
    propbank: Iterable[StrPath] | StrPath = (),
    nombank: Iterable[StrPath] | StrPath = (),
    head_rules: StrPath | None = None,
    language: str = "en",
    scorer: str = "counts",
    dev: Treebanks = (),
    epochs: int | None = None,
    checkpoint: StrPath | None = None,
) -> Model:
    """Induce a lexicon and train a scorer, "counts" or "neural". `model.about` holds the report.

    A treebank is a file, a folder, a name like "nltk:treebank", or an NLTK tree. Skipped trees are logged as
    warnings. The neural scorer stops early by its cost on `dev`, and resumes from a `checkpoint` that exists.
    """
    if scorer not in ("counts", "neural"):
        raise PltagError(f"the scorer is 'counts' or 'neural', not {scorer!r}")
    if scorer == "neural" and not find_spec("torch"):
        raise PltagError("training the neural scorer needs PyTorch: install pltag with the extra [train]")
    if scorer == "counts" and (dev or epochs is not None):
        raise PltagError(
            "held-out trees and epochs are for the neural scorer; choose it with --scorer neural"
        )
    if epochs is not None and epochs < 1:
        raise PltagError(f"the number of epochs must be 1 or more, not {epochs}")
    forms.general_frequencies(language)  # an unknown language should fail now
    rules = HeadRules.read(head_rules)
    held_out = read_derivations(dev, rules, Propositions(()))[0] if dev else None
    corpus, about = read_derivations(
        treebanks, rules, Propositions([*_several(propbank), *_several(nombank)])
    )
    log.info("Compiling the trees of %s sentences", f"{about['trees']:,}")
    grammar = Grammar(corpus)
    sentences, dev_sentences = grammar.number(corpus), held_out and grammar.number(held_out)
    lexicon, tables = grammar.lexicon, grammar.tables()
    log.info("Training the word model and the %s scorer", scorer)
    gold = decisions(tables, sentences)
    priors = train_priors(tables, sentences, gold)
    words, masses = train_words(lexicon, tables, sentences, language)
    trained: Scorer
    if scorer == "counts":
        total = totals.totals(words, totals.sum_by_unit(words, masses, 0).sum(axis=1)[:, None])[:, 0]
        fields = train_counts(tables, words, sentences, gold) | {
            "entry_scale": (1 / total).astype(np.float32)
        }
        trained = CountsScorer(priors, words, fields)
    else:
        from lexicon_induction.neural.examples import Examples, Inventory
        from lexicon_induction.neural.network import Sizes
        from lexicon_induction.neural.training import Trainer

        gc.set_threshold(700, 10, 1000)
        inventory = Inventory(priors, words, masses)
        examples = (
            Examples(inventory, sentences),
            Examples(inventory, dev_sentences) if dev_sentences else None,
        )
        trainer = Trainer(inventory, *examples, epochs or EPOCHS, Sizes())
        trained = NeuralScorer(priors, words, trainer.run(Path(checkpoint) if checkpoint else None))
    sizes = {
        "word types": len(lexicon.words),
        "entries": len(lexicon.entry_word),
        "templates": len(lexicon.templates),
        "prediction trees": len(lexicon.predictions),
    }
    return Model(lexicon, priors, trained, {"scorer": scorer, "language": language} | about | sizes)
