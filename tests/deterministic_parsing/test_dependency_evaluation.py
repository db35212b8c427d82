import pytest
from statsmodels.stats.contingency_tables import mcnemar

from deterministic_parsing.dependency import Sentence, Token, evaluate
from pltag.errors import PltagError


def sentence(text):
    """Words written form/tag/head/label."""
    words = (word.split("/") for word in text.split())
    return Sentence(
        tuple(Token(form, xpos=tag, head=int(head), label=label) for form, tag, head, label in words)
    )


GOLD = [
    sentence("the/DT/2/DEP dog/NN/3/NP-SBJ ran/VBD/0/root home/NN/3/NP ././3/DEP"),
    sentence("dogs/NNS/2/NP-SBJ bark/VBP/0/root"),
]
PARSED = [
    sentence("the/DT/2/DEP dog/NN/3/NP ran/VBD/0/other home/NN/3/ADVP ././1/DEP"),
    sentence("dogs/NNS/0/root bark/VBP/1/VP"),
]


def test_scores_worked_by_hand():
    expected = {"UAS": 400 / 6, "LAS": 200 / 6, "LAS_BG": 50, "DA": 75, "RA": 50, "CM": 50}
    assert evaluate(GOLD, PARSED).scores() == {"sentences": 2, "words": 6, **expected}


def test_g_labels_against_b_labels():
    in_g = [sentence("the/DT/2/DEP dog/NN/3/SBJ ran/VBD/0/root home/NN/3/PRD ././3/DEP")]
    result = evaluate(GOLD[:1], in_g)
    assert (result.labels, result.scores()["LAS"]) == ("G", 75)
    assert result.mcnemar(evaluate(GOLD[:1], PARSED[:1]), "LAS")[:2] == (1, 1)


def test_length_counts_punctuation():
    trees = [sentence("go/VB/0/root" + " !/./1/punct" * (length - 1)) for length in (10, 11, 20, 41)]
    bands = evaluate(trees, trees).by_length()
    assert [band["words"] for band in bands.values()] == [1, 2, 0, 0, 1]
    assert (bands["21-30"]["UAS"], bands["41+"]["DA"], bands["41+"]["RA"]) == (None, None, 100)


@pytest.mark.parametrize(
    ("token", "expected"),
    [
        (Token("+", upos="PUNCT"), True),
        (Token("%", upos="SYM"), False),
        (Token("%", xpos="NN"), False),
        (Token("``", xpos="``"), True),
        (Token("»", upos="IC", xpos="IC"), True),
    ],
)
def test_punctuation(token, expected):
    assert token.is_punctuation == expected


@pytest.mark.parametrize(("first", "second"), [(0, 0), (3, 12), (40, 25), (7, 7)])
def test_mcnemar_equals_statsmodels(first, second):
    right, wrong = sentence("a/DT/2/det b/NN/0/root"), sentence("a/DT/0/root b/NN/0/root")
    gold = [right] * (first + second + 1)
    one = evaluate(gold, [right] * first + [wrong] * (second + 1))
    other = evaluate(gold, [wrong] * first + [right] * second + [wrong])
    assert one.mcnemar(other) == pytest.approx((first, second, mcnemar([[9, first], [second, 1]]).pvalue))


@pytest.mark.parametrize(
    ("parsed", "message"),
    [
        (PARSED[:1], "1 sentences are parsed, but the gold standard has 2"),
        (PARSED[::-1], "has 'dogs' as word 1, but the gold one has 'the'"),
        ([PARSED[0], sentence("dogs/NNS/0/root")], "has 1 words, but the gold one has 2"),
    ],
)
def test_parses_of_other_text_are_refused(parsed, message):
    with pytest.raises(PltagError, match=message):
        evaluate(GOLD, parsed)
