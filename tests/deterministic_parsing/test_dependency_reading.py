import random
from contextlib import suppress

import pytest

from deterministic_parsing.dependency import Token, from_text, read_sentences, to_conllu
from pltag.errors import PltagError

CONLLU = "# text = We can't, Jo too\n" + """\
1 We we PRON PRP _ 2 nsubj 2:nsubj _
2-3 can't _ _ _ _ _ _ _ SpaceAfter=No
2 ca can AUX MD _ 0 root 0:root _
3 n't not PART RB _ 2 advmod 2:advmod _
4 , , PUNCT , _ 5 punct 5.1:punct _
5 Jo Jo PROPN NNP _ 2 conj 5.1:nsubj _
5.1 can can AUX MD _ _ _ 2:conj _
6 too too ADV RB _ 5 orphan 5.1:advmod _

""".replace(" ", "\t")  # fmt: skip
PENN = """( (S (NP-SBJ-1 (DT The) (NN barn)) (VP (VBD was) (ADVP-TMP (RB soon))
  (VP (VBN sold) (NP (-NONE- *-1)) (PP (IN by) (NP-LGS (NNP Jo))))) (. .)) )
"""


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        (tmp_path / "input").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_sentences(tmp_path / "input", **options)

    return call


def test_conllu_comes_back_as_it_was(read):
    (sentence,) = read(CONLLU)
    assert sentence.heads() == [2, 0, 2, 5, 2, 5]
    assert to_conllu(sentence) == CONLLU
    assert sentence.displayed_words() == [("We", 1), ("can't,", 4), ("Jo", 5), ("too", 6)]


@pytest.mark.parametrize(
    "saved",
    [
        CONLLU.encode("utf-16"),
        CONLLU.replace("\n", "\r\n").encode("utf-8-sig"),
        CONLLU.rstrip(),
        "\n\n" + CONLLU.replace("\t", "   ") + " \n",
    ],
)
def test_files_as_they_are_saved(read, saved):
    assert [to_conllu(sentence) for sentence in read(saved)] == [CONLLU]


@pytest.mark.parametrize("ending", ["", "\t_\t_", "\t0\tROOT"])
def test_conll_x(read, ending):
    (sentence,) = read(f"1\tNew York\t_\tN\tNP\t_\t0\tROOT{ending}\n")
    assert sentence.tokens == (Token("New York", upos="N", xpos="NP", head=0, label="ROOT"),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0\troot", "6\troot", r"line 2: the sentence \"We ca .* cycle: 5 \(Jo\) → 6 \(too\) → 2 \(ca\) → 5"),
        ("5\torphan", "6\torphan", r"cycle: 6 \(too\) → 6 \(too\)"),
        ("5\torphan", "9\torphan", r"has 6 words, but the head of word 6 \(too\) is 9"),
        ("5\torphan", "_\torphan", r"no head for word 6 \(too\)"),
        ("5\torphan", "-1\torphan", "line 9: the head of 'too' is '-1'"),
        ("\tADV", "", "line 9: expected 10 tab-separated columns, but found 9"),
        ("6\ttoo", "1\ttoo", "line 9: found word number 1 where 6 was due; is a blank line missing"),
        ("2-3", "2-9", "ends before the words of a multiword token"),
    ],
)
def test_a_malformed_sentence_is_named_and_can_be_skipped(read, caplog, old, new, message):
    text = CONLLU.replace(old, new) + CONLLU
    with pytest.raises(PltagError, match=message):
        read(text)
    assert len(read(text, skip_malformed=True)) == 1
    assert "skipped" in caplog.text


@pytest.mark.parametrize(
    ("labels", "expected"),
    [("B", "DEP NP-SBJ root ADVP VP PP NP-LGS DEP"), ("G", "DEP SBJ root DEP DEP DEP LGS DEP")],
)
def test_penn_conversion(read, labels, expected):
    (sentence,) = read(PENN, labels=labels)
    assert [token.form for token in sentence.tokens] == [
        "The",
        "barn",
        "was",
        "soon",
        "sold",
        "by",
        "Jo",
        ".",
    ]
    assert sentence.heads() == [2, 3, 0, 3, 3, 5, 6, 3]
    assert [token.label for token in sentence.tokens] == expected.split()


def test_an_empty_element_is_never_a_head(read):
    (sentence,) = read(
        "(S (NP-SBJ (PRP I)) (VP (VBP know) (SBAR (-NONE- 0) (S (NP-SBJ (PRP we)) (VP (VBD won))))))"
    )
    assert sentence.arcs() == [(2, 1, "NP-SBJ"), (4, 3, "NP-SBJ"), (2, 4, "SBAR")]


@pytest.mark.parametrize(
    "text", ['"Don\'t," she said (twice).', "1 in 5 of us owe $3.50 - or more...", "( a ) b"]
)
@pytest.mark.parametrize("tokenized", [False, True])
def test_text_keeps_its_displayed_words(read, text, tokenized):
    (sentence,) = read(f"\n{text}\n", parsed=False, tokenized=tokenized)
    assert [word for word, _ in sentence.displayed_words()] == text.split()
    assert sentence.tokens == from_text(text, tokenized).tokens


@pytest.mark.parametrize(("text", "message"), [("", "no sentence"), ("Just words.", "neither CoNLL-U")])
def test_a_treebank_must_hold_trees(read, text, message):
    with pytest.raises(PltagError, match=message):
        read(text)


@pytest.mark.parametrize("clean", [CONLLU, PENN])
def test_fuzzed_files_give_sentences_or_a_clear_error(read, clean):
    rng = random.Random(0)
    results = 0
    for _ in range(400):
        text = list(clean)
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice([*"\t\n ()#-._019²\xa0\0é", "", "9" * 5000])
        with suppress(PltagError):
            for sentence in read("".join(text), parsed=rng.random() < 0.5):
                assert sentence.displayed_words()[-1][1] == len(sentence.tokens)
                assert to_conllu(sentence).endswith("\n\n")
                results += 1
    assert results > 50


def test_a_folder_is_read(tmp_path):
    for name, text in (("a.conllu", CONLLU), ("b.CONLL", CONLLU), ("LICENSE.txt", "Not a tree.")):
        (tmp_path / name).write_text(text)
    assert len(read_sentences(tmp_path)) == 2
