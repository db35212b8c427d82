"""What the text alone says of each word: its sentence, length, frequency and punctuation."""

from typing import Any

import numpy as np
import pandas as pd
from wordfreq import available_languages, zipf_frequency

from linking.reading_times.scores import single_words
from linking.reading_times.spelling import bare
from linking.reading_times.times import TEXT, group_numbers
from pltag.errors import PltagError
from pltag.sentences import split_sentences

PROPERTIES = ("token", "sentence_id", "word_id", "length", "frequency", "punctuation")


def _starts(words: pd.DataFrame, model: Any) -> np.ndarray:
    """Whether each region opens a sentence. One that holds a sentence's end and another's start does not."""
    texts = pd.Series(group_numbers(*(words[key] for key in TEXT)))
    if "sentence" in words and words.sentence.notna().any():
        given = words.sentence.ffill().bfill()
        return (texts.ne(texts.shift()) | given.ne(given.shift())).to_numpy()
    single = single_words(words[["word"]]).word.fillna("Missing")
    starts = []
    for _, text in single.groupby(texts.to_numpy()[single.index], sort=False):
        for sentence in (model.split_sentences if model else split_sentences)(text.tolist()):
            starts += [True] + [False] * (len(sentence) - 1)
    return np.array(starts)[~single.index.duplicated()]


def describe_words(words: pd.DataFrame, language: str, model: Any = None) -> pd.DataFrame:
    """`words` with `PROPERTIES`, `last` in its sentence, and `intact`: no word is missing up to it."""
    if language not in available_languages():
        raise PltagError(f"--language is one of {', '.join(sorted(available_languages()))}, not {language!r}")
    sentence = pd.Series(np.cumsum(_starts(words, model)))
    kinds = words.word.dropna().unique()
    try:
        frequencies = {word: zipf_frequency(bare(word), language) for word in kinds}
    except ImportError as error:
        raise PltagError(f"word frequencies for {language!r} need the package {error.name}") from None
    return words[[*TEXT, "position", "word"]].assign(
        token=np.arange(1, len(words) + 1),
        sentence_id=sentence,
        word_id=sentence.groupby(sentence).cumcount() + 1,
        length=words.word.map({word: len(bare(word)) for word in kinds}).astype(float),
        frequency=words.word.map(frequencies).astype(float),
        punctuation=words.word.map({word: bare(word) != word for word in kinds}).astype(float),
        last=sentence.ne(sentence.shift(-1)),
        intact=~words.word.isna().groupby(sentence).cummax(),
    )
