import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pltag.sentences import split_sentences


@pytest.mark.parametrize(
    "text",
    [
        "Dr. Lee paid 3.5% more. / Mrs. J. Smith did not.",
        "They left the U.S. / The U.S. Army stayed.",
        "“Go home!” she said. / “Why?” / Nobody knew.",
        "See Fig. 3, e.g. The Hague. / I said no. / Then I left.",
        "We met Gen. Lee and a rep. / Ann left at 5 p.m. / Bo came at 9 a.m. Monday, or 8 a.m. EST.",
        "They sold pens, ink, etc. / Nobody paid Mme. Roux.",
        "It fell . / It rose .",
        'He said " stop . " / " Why ? " she asked .',
        "it fell. / it rose",
        "雨 だ 。 / 「 帰る 。 」 / 犬 が いる 。",
        "IT FELL. / IT ROSE.",
        "Well… maybe not. / (It was late.) / — Yes.",
    ],
)
def test_sentences(text):
    assert split_sentences(text.replace("/", "").split()) == [part.split() for part in text.split("/")]


@settings(deadline=None, derandomize=True, database=None)
@given(st.lists(st.text('aA."?)', max_size=3)))
def test_every_word_is_kept_in_order(words):
    sentences = split_sentences(words)
    assert all(sentences)
    assert [word for sentence in sentences for word in sentence] == words
