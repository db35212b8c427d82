"""Text as it is typed."""

import random
import unicodedata

import pytest

from pltag.tokens import CAPITAL, CASELESS, LOWER, UPPER, normalise, tokenize


def seen(sentence):
    """What the model sees."""
    return [token[1:] for token in tokenize(sentence)]


@pytest.mark.parametrize(
    ("sentence", "tokens"),
    [
        ("Mr. Lee of the U.S. left at 5 p.m., etc.", "Mr. Lee of the U.S. left at 5 p.m. , etc."),
        ("J. Okoro and I.", "J. Okoro and I ."),
        ("She ate a fig. See Fig. 2.", "She ate a fig . See Fig. 2 ."),
        ("It rose 3.5% to $1,200.50 at 10:30.", "It rose 3.5 % to $ 1,200.50 at 10:30 ."),
        ("Bring your friend(s) (or not).", "Bring your friend(s) ( or not ) ."),
        ("a well-known mother-in-law and/or AT&T", "a well-known mother-in-law and/or AT&T"),
        ("I can't, won't, cannot; shouldn't've", "I ca n't , wo n't , can not ; should n't 've"),
        ("DON'T, HE'S", "DO N'T , HE 'S"),
        ("O'Neil's dogs' bowls at six o'clock", "O'Neil 's dogs ' bowls at six o'clock"),
        ("the '90s", "the '90s"),
        ("Wait—no... well--yes…", "Wait — no ... well -- yes …"),
        ('"Really?!" she said', '" Really ? ! " she said'),
        ("café naïve Ångström किताब", "café naïve Ångström किताब"),
        ("NA null N/A .", "NA null N/A ."),
        (
            "Write to a.b@example.org, or www.example.org/x.",
            "Write to a.b@example.org , or www.example.org/x .",
        ),
    ],
)
def test_token_boundaries(sentence, tokens):
    assert [token.text for token in tokenize(sentence)] == tokens.split()


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("“It’s ‘fine’,” she said.", "\"It's 'fine',\" she said."),
        ("``It's fine,'' she said.", '"It\'s fine," she said.'),
        ("„gut“ «bien»", '"gut" "bien"'),
        ("'Go,' he said of the boys' 'plan'.", '"Go," he said of the boys\' "plan".'),
        ("don´t donʼt don`t", "don't don't don't"),
        ("yes—no – maybe ― so", "yes--no - maybe -- so"),
        ("well‐known non‑stop 3–4 −5", "well-known non-stop 3-4 -5"),
        ("so… and….", "so... and..."),
        (" a\u00a0b  c\u2009d\te\u202ff\u3000", "a b c d e f"),
        ("hy\u00adphen zero\u200bwidth \u200eleft", "hyphen zerowidth left"),
        (unicodedata.normalize("NFD", "É. Í. Zoë's café."), "É. Í. Zoë's café."),
        ("ﬁne", "fine"),
    ],
)
def test_variants_look_like_their_plain_forms(typed, plain):
    assert seen(typed) == seen(plain)


def test_a_full_stop_on_its_own_is_the_same_token():
    assert [token[:2] for token in seen("It fell .")] == [token[:2] for token in seen("It fell.")]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("horse", ("horse", LOWER)),
        ("Horse", ("horse", CAPITAL)),
        ("I", ("i", CAPITAL)),
        ("HORSE", ("horse", UPPER)),
        ("3.5", ("3.5", CASELESS)),
        ("-LRB-", ("(", CASELESS)),
        ("``", ('"', CASELESS)),
        ("RSQUOs", ("'s", LOWER)),
        ("1\\/2", ("1/2", CASELESS)),
    ],
)
def test_the_treebanks_spellings_are_normalised(text, expected):
    assert normalise(text) == expected


def test_given_tokens_are_not_split():
    assert [token.text for token in tokenize("didn't  fall.", tokenized=True)] == ["didn't", "fall."]


def test_any_text_is_cut_without_loss_and_without_looking_ahead():
    rng = random.Random(0)
    pieces = [*"aZé5 .,'\"’“-—…()\\/@_&%\u0301\u200b\u00a0¨😀", "n't", "'s", "Mr.", "www.", "-LRB-", " "]
    for _ in range(1000):
        text = "".join(rng.choices(pieces, k=rng.randint(1, 15)))
        words, tokens = text.split(), tokenize(text)
        assert ["".join(t.text for t in tokens if t.word == i) for i in range(len(words))] == words
        assert all(token.text and token.form for token in tokens)
        assert tokenize(" ".join(words[:-1])) == [token for token in tokens if token.word < len(words) - 1]
        assert seen(unicodedata.normalize("NFD", text)) == seen(text)
