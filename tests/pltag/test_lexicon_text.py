"""Grammars written by hand."""

import random

import pytest

import pltag
from lexicon_induction.treebank import read_treebanks
from pltag import PltagError
from tests.support.grammars import TOYS, load
from tests.support.samples import EXAMPLES, TREEBANK, mutated, small_model

GRAMMAR = EXAMPLES / "grammar.lexicon"
SENTENCE = "while the girl painted the fence collapsed ."


def surprisals(model, sentence=SENTENCE):
    return [step.surprisal for step in model.parser().steps(sentence)]


def test_weights_are_shared_out_among_the_trees_that_fit():
    model = load("0.5 (S (V go) NP↓)\n0.25 (NP (N home))\n0.25 (NP (N out))")
    assert surprisals(model, "go home") == pytest.approx([1, 1])


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("↓", "!").encode(),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("0.9", "0,9").replace("end", "END").replace("girl", "Girl").encode(),
        lambda text: text.replace("(DT the)", "(DT the) #the article (definite)").encode(),
        lambda text: text.replace("1   (", "(").replace("3   (NP", "1 (NP DT↓ (N girl))\n2(NP").encode(),
    ],
)
def test_other_ways_to_write_the_same_grammar(change, tmp_path):
    (tmp_path / "g").write_bytes(change(GRAMMAR.read_text("utf-8")))
    assert surprisals(pltag.load(tmp_path / "g")) == pytest.approx(surprisals(pltag.load(GRAMMAR)))


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("1 (S (V go)", "unbalanced"),
        ("1 (S (V go)))", "unbalanced"),
        ("-1 (V go)", "probability or count"),
        ("nan (V go)", "probability or count"),
        ("1,000 (V go)", "probability or count"),
        ("1 (S (V go) (P up))", "one word of its own"),
        ("1 (S (V go) NP)", "is no site"),
        ("1 (S (V go) NP*)", "exactly one foot"),
        ("1 (S S* (V go) S*)", "exactly one foot"),
        ("1 (S NP↓ VP↓)", "needs one spine"),
        ("1 (S NP↓ S* VP)", "its first leaf"),
        ("1 (S (V go) S*~)", "a foot with ~"),
        ("1 (S (V ◇))", "the word itself"),
        ("1 " + "(S " * 61 + "go" + ")" * 61, "nested more than 60"),
        ("1 (S (V go)" + " NP↓" * 100 + ")", "more than 100 nodes"),
        ("pass 2", "at most 1"),
        ("end", "end CATEGORY"),
        ("format one", "format VERSION"),
        ("format 3", "upgrade pltag"),
        ("S -> NP VP", "a weight and a tree"),
    ],
)
def test_a_bad_line_is_named(line, reason):
    with pytest.raises(PltagError, match=f"line 2: .*{reason}"):
        load(f"1 (S (V stop))\n{line}\n")


def test_a_setting_for_a_category_that_no_tree_has_is_pointed_out(caplog):
    load("pass Vp 0.5\n(s (VP go))")
    assert "`pass Vp` has no effect" in caplog.text and "`end S` has no effect" in caplog.text


def test_a_word_that_is_open_to_adjunction_stays_so_in_a_saved_model():
    model = pltag.Model.from_bytes(load(TOYS["modifiers"][0]).to_bytes())
    trees = [parse.penn() for parse in model.parser().parse("dogs with dogs bark", 5)]
    assert "(ROOT (S (NP (N (N dogs) (P with) (NP (N dogs)))) (VP (V bark))))" in trees and len(trees) == 2


def test_an_exported_lexicon_reads_back_and_parses_its_treebank(run, tmp_path):
    small_model().save(tmp_path / "model")
    assert run("lexicon", "-m", tmp_path / "model", "-o", tmp_path / "text").code == 0
    model = pltag.load(tmp_path / "text")
    assert sorted(model.lexicon_lines()) == sorted(small_model().lexicon_lines())
    sentences = [[leaf.word for leaf in tree.root.words()] for tree in read_treebanks(TREEBANK, [])]
    assert all(parse.complete for (parse,) in model.parser().parse_all(sentences))


def test_the_command_shows_a_words_entries(run):
    shown = run("lexicon", "Painted", "-m", GRAMMAR)
    assert shown.out == "8\t(S NP↓ (VP (V painted) NP↓))\n2\t(S NP↓ (VP (V painted)))\n"
    missing = run("lexicon", "zebra", "-m", GRAMMAR)
    assert (missing.code, missing.err) == (1, "pltag: the lexicon has no entry for 'zebra'\n")


@pytest.mark.parametrize("seed", range(4))
def test_any_text_gives_a_grammar_that_parses_or_a_clear_error(seed):
    rng = random.Random(seed)
    pieces = [*"()↓*~!^_#\\ \n", "^1", "_1", "^2", "_2", "/NP", "[na]", " NP↓", " VP", " S*", " (-NONE- *T*)"]
    lines = [line for line in TOYS["paper"][0].splitlines() if line[:1].isdigit()]
    fixed = (
        "(DT the)\n(NP DT↓ (N horse))\n(S NP↓ (VP (V fell)))\n(VP (ADV often) VP*)\n(NP NP* (CC or) NP↓)\n"
    )
    parsed = 0
    for _ in range(60):
        try:
            model = load(fixed + mutated(rng, rng.choice(lines[10:]), pieces))
        except PltagError:
            continue
        for (parse,) in model.parser().parse_all(["the horse who often fell", "either horse or"]):
            parsed += parse.penn().startswith("(ROOT")
    assert parsed
