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
from lexicon_induction.language import find_language
from lexicon_induction.propbank import Propositions
from lexicon_induction.splits import learn_splits
from lexicon_induction.stages import Stages, identity
from lexicon_induction.styles.reading import NAMES, read_treebank
from lexicon_induction.styles.rules import PENN, Rules, shipped_heads
from lexicon_induction.text.corpus import check_text, read_corpus
from lexicon_induction.treebank import Treebanks
from lexicon_induction.word_training import train_words
from pltag.errors import PltagError
from pltag.model import Model
from pltag.parser import Tokenizer
from pltag.plumbing.files import StrPath
from pltag.scorers.base import Scorer
from pltag.scorers.counts import CountsScorer
from pltag.scorers.neural import NeuralScorer
from pltag.scorers.pretrained import PretrainedScorer
from pltag.splitting import Splitter
from pltag.tokens import tokenize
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


def _scorer_name(scorer: str | None, text: bool, dev: bool, epochs: int | None, tokens: int | None) -> str:
    """The scorer to train, once the options are known to go together."""
    if scorer not in (None, "counts", "neural", "pretrained"):
        raise PltagError(f"the scorer is 'counts', 'neural' or 'pretrained', not {scorer!r}")
    if text and scorer == "counts":
        raise PltagError("the counts scorer cannot learn from raw text; leave out --scorer or --text")
    if not text and (scorer == "pretrained" or tokens is not None):
        raise PltagError("there is no raw text to learn from; name some with --text")
    scorer = "pretrained" if text else scorer or "counts"
    if scorer != "counts" and not find_spec("torch"):
        raise PltagError(f"training the {scorer} scorer needs PyTorch: install pltag with the extra [train]")
    if scorer == "counts" and (dev or epochs is not None):
        raise PltagError(
            "held-out trees and epochs are for the neural scorer; choose it with --scorer neural"
        )
    for name, number in (("epochs", epochs), ("tokens of text", tokens)):
        if number is not None and number < 1:
            raise PltagError(f"the number of {name} must be 1 or more, not {number}")
    return scorer


@_no_collection()
def induce(
    treebanks: Treebanks,
    *,
    propbank: Iterable[StrPath] | StrPath = (),
    nombank: Iterable[StrPath] | StrPath = (),
    head_rules: StrPath | None = None,
    rules: StrPath | None = None,
    language: str | None = None,
    scorer: str | None = None,
    dev: Treebanks = (),
    epochs: int | None = None,
    checkpoint: StrPath | None = None,
    text: Iterable[StrPath] | StrPath = (),
    text_tokens: int | None = None,
    stages: StrPath | None = None,
) -> Model:
    """Induce a lexicon and train a scorer: "counts" (the default) or "neural". `model.about` has the report.

    A treebank is a file, a folder, a name like "nltk:treebank", or an NLTK tree. Skipped trees are logged as
    warnings. The neural scorer stops early by its cost on `dev`, and resumes from a `checkpoint` that exists.
    The style is recognised, and has its own `head_rules` and `rules`. Without a `language`, that is guessed.

    With files or folders of raw `text`, the scorer is "pretrained": a language model first reads
    `text_tokens` of them. The long stages are kept in the folder `stages`, and resume from it.
    """
    text = _several(text)
    scorer = _scorer_name(scorer, bool(text), bool(dev), epochs, text_tokens)
    check_text(text)
    kept = Stages(stages if text else None)
    forms.frequency_bins(language or "none")  # an unknown language or a bad file of rules should fail now
    own_heads, own_rules = HeadRules.read(head_rules) if head_rules else None, Rules(rules) if rules else None
    bank = read_treebank(treebanks)
    heads, found = own_heads or shipped_heads(bank.style), find_language(bank.words(), language)
    splits = (
        None
        if bank.style == PENN and found.english
        else learn_splits(bank.words(), bank.multiwords, found.forms())
    )
    held_out = None
    if dev:
        if (dev_bank := read_treebank(dev)).style != bank.style:
            raise PltagError(
                f"held-out trees must be in the {NAMES[bank.style]} style too", dev_bank.trees[0].path
            )
        held_out = read_derivations(dev_bank, heads, Propositions(()), own_rules, found)[0]
    propositions = Propositions([*_several(propbank), *_several(nombank)])
    corpus, about = read_derivations(bank, heads, propositions, own_rules, found)
    del bank
    log.info("Compiling the trees of %s sentences", f"{about['trees']:,}")
    grammar = Grammar(corpus)
    sentences, dev_sentences = grammar.number(corpus), held_out and grammar.number(held_out)
    lexicon, tables = grammar.lexicon, grammar.tables()
    log.info("Training the word model and the %s scorer", scorer)
    gold = decisions(tables, sentences)
    priors = train_priors(tables, sentences, gold)
    words, masses = train_words(lexicon, tables, sentences, found.code, found.english)
    tokenizer: Tokenizer = Splitter(splits, lexicon) if splits else tokenize
    trained: Scorer
    if scorer == "counts":
        total = totals.totals(words, totals.sum_by_unit(words, masses, 0).sum(axis=1)[:, None])[:, 0]
        fields = train_counts(tables, words, sentences, gold) | {
            "entry_scale": (1 / total).astype(np.float32)
        }
        trained = CountsScorer(priors, words, fields)
    elif scorer == "pretrained":
        from lexicon_induction.text.pretraining import TOKENS, language_model
        from lexicon_induction.text.training import train_scorer

        gc.set_threshold(700, 10, 1000)
        raw = read_corpus(text, kept, tokenizer, identity(splits, lexicon.words) if splits else "")
        reader = language_model(raw, text_tokens or TOKENS, kept)
        fields = train_scorer(priors, words, sentences, dev_sentences or (), raw, reader, epochs, kept)
        trained = PretrainedScorer(priors, words, fields)
        about |= {"tokens of text": len(raw.form), "tokens of text read": reader["tokens"]}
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
    return Model(
        lexicon, priors, trained, {"scorer": scorer, "language": found.code} | about | sizes, tokenizer
    )
