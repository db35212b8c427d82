"""From a treebank's derivations and raw text to the fields of `pltag.scorers.pretrained`, stage by stage."""

import logging
import math
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from torch import Tensor

from lexicon_induction.corpus import Sentence
from lexicon_induction.neural.loop import Loop, Rates, by_length
from lexicon_induction.neural.symbols import Symbols
from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.text import classes, joint, tagging, unknown
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.network import LanguageNetwork
from lexicon_induction.text.pretraining import Coded
from pltag.scorers.pretrained import columns_of, named
from pltag.scorers.priors import Priors
from pltag.words.classes import WordClasses
from pltag.words.language_model import LanguageModel
from pltag.words.model import OpenWords
from pltag.words.vocabulary import Vocabulary

PASSES, BATCH = 8, 1500
RATES = Rates(matrices=2e-3, tables=4e-3, matrix_decay=0.1, table_decay=0.1)
TAGGED = 10_000_000  # tokens of the text
FIRST_TAGGED = 500_000  # enough for the site network, which sees only sums over all words
GENERAL_WEIGHT = 0.4  # how far a word's frequency moves from the text's toward its general one
log = logging.getLogger("pltag")


def _generalised(
    language: Fields, vocabulary: Vocabulary, frequency: np.ndarray, general: Mapping[str, float]
) -> Fields:
    """The language model, with less of its text's taste in the rarer words."""
    rare, frequency = vocabulary.words[vocabulary.frequent :], frequency[vocabulary.frequent :]
    if not general or not rare:
        return language
    ratio = np.array([general.get(word, math.nan) for word in rare]) / frequency
    ratio = np.where(np.isnan(ratio), [0.3 if word.isalpha() else 1 for word in rare], ratio)
    shift = GENERAL_WEIGHT * np.log(ratio).clip(-3, 3)
    before, after = (
        part.reshape(-1, vocabulary.size).sum(axis=1) for part in (frequency, frequency * np.exp(shift))
    )
    units = language["unit_bias"].astype(np.float32)
    units[vocabulary.frequent : vocabulary.first_class] += np.log(after / before)
    return language | {
        "unit_bias": units,
        "member_bias": (language["member_bias"] + shift).astype(np.float16),
    }


def _train_sites(
    network: joint.JointNetwork, train: joint.Examples, dev: joint.Examples | None, passes: int, loop: Loop
) -> None:
    def cost(chosen: np.ndarray) -> tuple[Tensor, int]:
        return network(train, chosen), int(train.contexts.lengths[chosen].sum())

    def held_out() -> str:
        if dev is None:
            return ""
        lengths = dev.contexts.lengths
        nats = sum(
            network(dev, chosen).item() for chosen in by_length(lengths, 2000, np.random.default_rng(0))
        )
        return f", held out {nats / lengths.sum() / math.log(2):.3f}"

    batches = tagging.passes(train.contexts.lengths, passes, BATCH, np.random.default_rng(0))
    loop.run("site network", batches, cost, held_out, passes)


def train_scorer(
    priors: Priors,
    words: OpenWords,
    sentences: Sequence[Sentence],
    dev: Sequence[Sentence],
    text: Text,
    language: Fields,
    passes: int | None,
    stages: Stages,
) -> Fields:
    """The scorer's fields, from those of a `language` model of the text."""
    reader, kinds, tables = LanguageNetwork.restore(language), classes.Classes(words), priors.tables
    vocabulary = reader.vocabulary
    log.info("Reading the treebank with the language model")
    trees = Contexts(reader, sentences)
    templates = tables.move_source[np.concatenate([sentence.canonical for sentence in sentences])]
    source = identity(text.name, language["query.weight"], trees.coded.codes, kinds.of_template[templates])
    name = f"tagger-{identity(source, kinds.keys, tagging.PASSES, tagging.RATES)}"
    labeller, coded = tagging.Labeller(kinds, trees, templates, stages, name), Coded.of(text, vocabulary)
    counts = dict(zip(text.forms, text.counts.tolist(), strict=True))
    frequency = np.array([counts[word] for word in vocabulary.words]) / len(text.form)
    language = _generalised(language, vocabulary, frequency, words.general)
    prior = np.append(kinds.counts, len(sentences))
    own = labeller.forecast() | {"class_prior": (prior / prior.sum()).astype(np.float32)}

    def word_classes(tagged: np.ndarray) -> WordClasses:
        shares = classes.estimate(kinds, vocabulary, labeller.in_trees(), tagged, frequency)
        return WordClasses(LanguageModel(language), shares | own)

    first = labeller.in_text(reader, coded, 0, FIRST_TAGGED)
    passes = passes or PASSES
    moves = np.concatenate([np.concatenate([s.passed, s.prediction, s.canonical]) for s in sentences])
    inputs = name, FIRST_TAGGED, language["unit_bias"], moves, priors.option, passes, RATES, joint.Sizes()
    sites = f"sites-{identity(*inputs)}"

    def train_sites() -> Fields:
        log.info("Following the treebank's derivations")
        rough, standard = word_classes(first), trees.standard()
        columns = columns_of(priors, rough)
        train = joint.Examples(tables, sentences, trees)
        held_out = joint.Examples(tables, dev, Contexts(reader, dev)) if dev else None
        for examples in filter(None, (train, held_out)):
            examples.forecast(rough, columns, *standard, reader.widths.unit)
        torch.manual_seed(0)
        network = joint.JointNetwork(priors, Symbols(priors, words), columns, *standard, joint.Sizes())
        _train_sites(network, train, held_out, passes, Loop(network, RATES, stages, sites))
        return network.export()

    weights = stages.kept(sites, train_sites)
    final = word_classes(first + labeller.in_text(reader, coded, FIRST_TAGGED, TAGGED))
    lacking = unknown.estimate(text, final, frequency, words.general)
    return named(language=language, classes=final.fields, unknown=lacking, sites=weights)
