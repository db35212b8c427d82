import html
import re
from collections import Counter
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linking
import pltag
from linking.explanation.account import partners, percent
from pltag.drawing.outline import bracketed
from tests.support.samples import EXAMPLES

PLAIN, EITHER = "Peter read a book or a poem.", "Peter read either a book or a poem."


def words(sentence, model="paper", **options):
    return linking.explain(sentence, model, **options)._sentences[0]


def texts(path):
    return [element.text for element in ElementTree.parse(path).findall(".//{*}text")]


@pytest.mark.parametrize(
    "options", [(), ("--decay", 0.5, "--beam", 2), ("--linking", "paper", "--f", "linear")]
)
def test_the_numbers_are_those_of_score(run, options):
    header, *rows = (
        line.split("\t") for line in run("score", "-m", "paper", *options, stdin=EITHER).out.splitlines()
    )
    lines = run("explain", "-m", "paper", EITHER, *options).out.splitlines()
    top = next(i for i, line in enumerate(lines) if line.split()[:2] == ["word", "difficulty"])
    names = lines[top].split()[1:]
    assert len(rows) == 8 and ("memory" in names) == ("--linking" not in options)
    for row, line in zip(rows, lines[top + 1 :], strict=False):
        assert line.split()[:2] == row[1:3]
        expected = [float(row[header.index(name)]) for name in names]
        assert [float(cell) for cell in line.split()[-len(names) :]] == pytest.approx(expected, abs=0.0051)


def test_bars_are_in_proportion_to_difficulty():
    explanation = linking.explain([PLAIN, EITHER], "paper")
    bars = [s.height for s in explanation.profile().shapes if getattr(s, "width", 0) == 28]
    heights = [sum(bars[i : i + 3]) for i in range(0, len(bars), 3)]
    difficulty = linking.score([PLAIN, EITHER], "paper").difficulty
    assert [height / max(heights) for height in heights] == pytest.approx(list(difficulty / difficulty.max()))


def test_fell_verifies_what_seldom_predicted():
    *_, seldom, fell = words("the horse seldom fell")
    assert {fate.label for fate in seldom.pending} == {"S@3", "VP@3"}
    assert {fate[:3] for fate in fell.integrated} == {
        ("S@3", "seldom", "verified"),
        ("VP@3", "seldom", "verified"),
    }
    assert not fell.pending


def test_a_garden_path_shows_the_loser_discarded_and_the_winner_rising():
    *_, who, peter = words("grand-parents who Peter")
    assert len(who.trees) == 2 and who.trees[0].share == pytest.approx(3 / 3.4)
    assert peter.trees[0].source == (2, pytest.approx(0.4 / 3.4))
    assert peter.history(peter.trees[0]) == "continues no. 2, which had 12%"
    *_, book, poem = words(EITHER)
    assert {fate.label: fate.share for fate in poem.discarded}["CC@3"] == pytest.approx(book.trees[1].share)


@pytest.mark.parametrize("sentence", [EITHER[:-1], "the horse zebra seldom fell Peter read who"])
def test_the_trees_are_the_parsers_even_after_a_recovery(sentence):
    for word, step in zip(words(sentence), pltag.load("paper").parser().steps(sentence), strict=True):
        expected = Counter()
        for analysis in step.analyses(None):
            expected[str(analysis.tree)] += analysis.probability
        assert {bracketed(tree.nodes): tree.share for tree in word.trees} == pytest.approx(dict(expected))


def test_the_bundled_model_ranks_different_trees_over_all_the_words():
    sentence = "The dog didn't bark, (oddly)."
    for word in words(sentence, None):
        shares = [tree.share for tree in word.trees]
        assert shares == sorted(shares, reverse=True) and 0 < sum(shares) <= 1 + 1e-6
        for tree in word.trees:
            read = "".join(shown.node.word for shown in tree.nodes if shown.node.is_word())
            assert read == "".join(sentence.split()[: word.number])


@pytest.mark.parametrize(
    ("first", "second", "pairs"),
    [
        (PLAIN, EITHER, {1: 1, 2: 2, 3: 4, 4: 5, 5: 6, 6: 7, 7: 8}),
        ("Peter read a book", "Peter thanked a horse.", {1: 1, 2: 2, 3: 3, 4: 4}),
        ("who thanked the horse fell", "who the horse thanked fell", {1: 1, 2: 4, 3: 2, 4: 3, 5: 5}),
    ],
)
def test_words_are_paired(first, second, pairs):
    forth, back = partners([words(first), words(second)])
    assert {number: word.number for number, word in forth.items()} == pairs
    assert {word.number: number for number, word in back.items()} == pairs


def test_a_share_is_never_rounded_to_none_or_all():
    shown = [percent(share) for share in (1e-7, 0.004, 0.5, 0.996, 0.9999, 1)]
    assert shown == ["<0.1%", "0.4%", "50%", "99.6%", ">99.9%", "100%"]


def test_one_word_chooses_in_both_sentences(run):
    found = run("explain", "-m", "paper", PLAIN, EITHER, "-w", "OR").out
    assert re.findall(r"^(\d \S+)  [\d.]+$", found, re.MULTILINE) == ["5 or", "6 or"]
    found = run("explain", "-m", "paper", PLAIN, EITHER, "-w", "poem", "-w", "3").out
    assert re.findall(r"^(\d \S+)  [\d.]+$", found, re.MULTILINE) == ["7 poem.", "3 either"]


@pytest.mark.parametrize(
    ("options", "there", "absent"),
    [
        ((), "Difficulty (bits)", "NP"),
        (("--linking", "paper"), "Difficulty", "memory (part of integration)"),
        (("-w", "or"), "No. 2 after “or”", "poem"),
        (("-w", "or", "-n", 1), "No. 1 after “or”", "No. 2 after “or”"),
        (
            ("-w", 1, "--figure", "overview"),
            "Leading analysis after “Peter”",
            "Leading analysis before “Peter”",
        ),
    ],
)
def test_figures(run, tmp_path, options, there, absent):
    assert run("explain", "-m", "paper", EITHER, "-o", tmp_path / "a.svg", *options).code == 0
    assert there in texts(tmp_path / "a.svg") and absent not in texts(tmp_path / "a.svg")


def test_the_notebook_shows_the_saved_page(tmp_path):
    explanation = linking.explain(EITHER, "paper")
    explanation.save(tmp_path / "a.html")
    framed = re.match('<iframe srcdoc="([^"]*)"', explanation._repr_html_())[1]
    assert html.unescape(framed) == (tmp_path / "a.html").read_text("utf-8")


def test_a_recovery_is_noted_and_markup_stays_text(run):
    found = run("explain", "-m", "paper", "--tokenized", "the [/bold] fell").out
    assert "had to recover" in found and "2 [/bold]" in found


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([" "], "the sentence is empty"),
        (["the", "horse", "fell"], "in quotes"),
        (["the " * 101], "at most 100"),
        (["the \x1b[0m"], "U+001B"),
        ([PLAIN, "-w", "a"], "give its number, 3 or 6"),
        ([PLAIN, "-w", "horse"], "has no word 'horse'"),
        ([PLAIN, "-w", "0"], "numbered from 1 to 7"),
        ([PLAIN, "-w", "1", "-w", "2"], "at most one word"),
        ([PLAIN, "-n", "11"], "from 1 to 10"),
        ([PLAIN, "-o", "a.docx"], "must end in .html"),
        ([PLAIN, "-o", "nowhere/a.html"], "cannot write it"),
        ([PLAIN, "--figure", "trees"], "needs an output file"),
        ([PLAIN, "--figure", "pie", "-o", "a.svg"], "not 'pie'"),
    ],
)
def test_bad_input_gets_one_line(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    result = run("explain", "-m", "paper", *arguments)
    assert (result.code, result.out, result.err.count("\n")) == (1, "", 1)
    assert message in result.err and not list(tmp_path.iterdir())


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*EITHER.split(), "who", "seldom"]) | st.text(max_size=4), max_size=6))
def test_any_text_is_explained_or_refused(pieces):
    sentence = " ".join(pieces)
    try:
        explanation = linking.explain(sentence, "paper")
    except pltag.PltagError as error:
        assert "empty" in str(error) or "not a character" in str(error)
        return
    assert explanation._page(None).count("<article") == len(sentence.split())
    assert ElementTree.fromstring(explanation.overview().svg()).findall(".//{*}text")
    assert "difficulty" in repr(explanation)


def test_the_manuals_derivation_is_the_figure_of_that_name(run, tmp_path):
    options = "-m", "paper", "--figure", "derivation", "-o", tmp_path / "drawn.svg"
    assert run("explain", "the horse seldom fell", *options).code == 0
    assert (tmp_path / "drawn.svg").read_bytes() == (
        EXAMPLES.parent / "docs/images/derivation.svg"
    ).read_bytes()
    shorter = linking.explain("the horse seldom fell", "paper").derivation("horse").svg()
    assert "2 horse" in shorter and "seldom" not in shorter
