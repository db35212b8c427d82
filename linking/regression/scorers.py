"""What scores the text of an analysis: the parser with its settings, and perhaps a language model."""

import re
from typing import Any

import numpy as np
import pandas as pd

from linking.reading_times.columns import named
from linking.reading_times.merged import OURS, Merged
from linking.reading_times.scores import single_words
from linking.reading_times.times import TEXT, Times, group_numbers
from linking.regression.formulas.formula import read_formula
from linking.regression.options import Options
from linking.scoring.engine import as_model
from linking.theory.difficulty import ADDABLE, LM, Settings, added
from pltag.errors import PltagError


def _mentioned(options: Options) -> set[str]:
    """The columns that the options name, less any mark of spillover."""
    names = [*options.predictors, *(options.baseline or ())]
    names += [re.split("[!<>=]", rule)[0].strip() for rule in options.keep]
    names += [] if options.formula is None else read_formula(options.formula).names()
    return {re.sub(r"_prev[1-9]$", "", name) for name in names}


def parser_settings(model: Any, times: Times, options: Options) -> dict[str, Any]:
    """The keywords of `linking.score`. To name an optional column is to add it, unless the times have it."""
    names = _mentioned(options)
    wanted = [n for n in ADDABLE if OURS + n in names or (n in names and not named(n, times.table))]
    settings = {name: getattr(options, name) for name in ("linking", "decay", "f", "beam", "order")}
    settings["add"] = added([*added(options.add), *wanted])
    Settings(**settings, lm=options.lm, lm_leading_space=options.lm_leading_space)  # refuses bad ones at once
    return settings | {"model": None if model is None else as_model(model), "jobs": options.jobs}


def language_of(model: Any, times: Times, options: Options) -> str:
    """The language of the word frequencies: the user's, or else the model's."""
    language = options.language or ("en" if model is None else model.language)
    if options.language is None and language != "en":
        if language == "none":
            times.notes.say("The model names no language, so word frequencies are English; see --language")
            return "en"
        times.notes.say(f"Word frequencies are those of the model's language, {language}")
    return language


def _lm_surprisal(merged: Merged, options: Options) -> pd.Series:
    """Each text is read whole, as its readers read it; after a missing word, from the next sentence."""
    from linking.language_model import word_surprisals

    words = merged.words
    texts = pd.Series(group_numbers(*(words[key] for key in TEXT)), words.index)
    passage = (texts.ne(texts.shift()) | ~words.intact).cumsum()
    single = single_words(words[words.intact]).word
    passages = [part.tolist() for _, part in single.groupby(passage[single.index].to_numpy())]
    merged.notes.say(f"{merged.ours(LM)} is from {options.lm}, which reads each text from its start")
    bits = word_surprisals(passages, str(options.lm), options.lm_leading_space)
    regions = pd.Series(np.concatenate([[], *bits]), single.index).groupby(level=0)
    return regions.sum().where(regions.count() == regions.size()).reindex(words.index)


def offer_language_model(merged: Merged, options: Options) -> None:
    """Make `lm_surprisal` known by name. The parser does not run for it."""
    names = _mentioned(options)
    if options.lm is None:
        if LM in names and LM not in merged.brought and not named(LM, merged.times.table):
            raise PltagError(f"{LM} needs a language model; name one with --lm")
        return
    if LM in merged.brought:
        raise PltagError(f"a table of scores already has {LM}; in place of --lm, use --baseline full,{LM}")
    if options.formula is not None and merged.ours(LM) not in names:
        raise PltagError(f"with --formula, write {merged.ours(LM)} in the formula, or --lm does nothing")
    merged.offer(LM, lambda: _lm_surprisal(merged, options))
