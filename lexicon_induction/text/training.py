"""From a treebank's derivations and raw text to the fields of `pltag.scorers.pretrained`, stage by stage."""

import logging
import math
from collections.abc import Mapping, Sequence

import numpy as np

from lexicon_induction.corpus import Sentence
from lexicon_induction.stages import Fields, Stages, identity
from lexicon_induction.text import classes, rounds, tagging, unknown
from lexicon_induction.text.contexts import Contexts
from lexicon_induction.text.corpus import Text
from lexicon_induction.text.network import LanguageNetwork
from lexicon_induction.text.pretraining import Coded
from pltag.scorers.pretrained import PretrainedScorer, named
from pltag.scorers.priors import Priors
from pltag.search.beam import Search
from pltag.words.classes import WordClasses
from pltag.words.language_model import LanguageModel
from pltag.words.model import OpenWords
from pltag.words.vocabulary import Vocabulary

TAGGED = 10_000_000  # tokens of the text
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
    shares = classes.estimate(
        kinds, vocabulary, labeller.in_trees(), labeller.in_text(reader, coded, TAGGED), frequency
    )
    final = WordClasses(LanguageModel(language), shares | labeller.forecast())
    fields = named(
        language=language,
        classes=final.fields,
        unknown=unknown.estimate(text, final, frequency, words.general),
    )
    sites = rounds.Rounds(priors, words, sentences, dev, reader, trees, passes or rounds.PASSES, stages, name)

    def searcher(weights: Fields) -> Search:
        return Search(priors, PretrainedScorer(priors, words, fields | named(sites=weights)))

    return fields | named(sites=sites.train(searcher, text, identity(shares["word_shares"])))
