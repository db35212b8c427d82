import functools
import itertools
import random

import pytest
from nltk import Tree

from deterministic_parsing.briscoe import LexicatParser
from pltag.errors import PltagError

FRAGMENTS = ["paper", "extended"]


@pytest.fixture
def parser_for(tmp_path):
    def make(text):
        (tmp_path / "words.lex").write_text(text, encoding="utf-8")
        return LexicatParser(tmp_path / "words.lex")

    return make


def test_figure_3():
    steps = LexicatParser("paper").parse("Who do you want to succeed?").best.steps
    (number,) = [number for number, step in enumerate(steps) if step.conflict]
    step = steps[number]
    assert [(cell.text, cell.categories) for cell in (*step.stack, step.lookahead)] == [
        ("Who", ("NP",)),
        ("do you want", ("S/VPinf/NP", "S/VPinf")),
        ("to", ("VPinf/VP",)),
    ]
    assert (step.conflict.kind, step.conflict.resolution) == ("shift/reduce", "shift")
    # "In the next configuration, the preposed constituent will be in Cell4."
    assert [cell.text for cell in steps[number + 1].stack] == ["Who", "do you want", "to"]


@pytest.mark.parametrize("fragment", FRAGMENTS)
@pytest.mark.parametrize(
    ("sentence", "verb", "resolution"),
    [
        ("Who do you want to succeed?", "succeed", "shift"),
        ("Who do you want Bill to succeed?", "succeed", "shift"),
        ("Who do you want | to succeed?", "want", "boundary"),
        ("Who do you want | to succeed Bill?", "want", "boundary"),
        ("Who do you want, to succeed Bill?", "want", "boundary"),
    ],
)
def test_attachment_is_late_unless_a_boundary_follows_want(fragment, sentence, verb, resolution):
    parse = LexicatParser(fragment).parse(sentence)
    assert (parse.verdict, parse.best.attachments) == ("parsed", (("Who", verb),))
    assert (parse.first_conflict.after, parse.first_conflict.resolution) == (4, resolution)


@pytest.mark.parametrize("fragment", FRAGMENTS)
@pytest.mark.parametrize(
    "sentence", ["Who do you want to succeed Bill?", "Who do you want to, succeed Bill?"]
)
def test_9b_leaves_who_dangling(fragment, sentence):
    parse = LexicatParser(fragment).parse(sentence)
    assert (parse.verdict, parse.first_conflict.after) == ("garden path", 4)
    assert parse.best.failure == 'left dangling: "Who"'


@pytest.mark.parametrize(
    "sentence",
    [
        "Who did you want, to give the present to Sue?",
        "I gave the boy who you wanted to give the books to, three books.",
        "Sue wouldn't give the man who was reading, the book",
        "Without her, contributions to the fund would be inadequate.",
    ],
)
def test_7_and_11_are_garden_paths_without_their_boundary(sentence):
    parser = LexicatParser()
    assert parser.parse(sentence).verdict == "parsed"
    assert parser.parse(sentence.replace(",", "")).verdict == "garden path"


def test_11_without_its_comma_makes_her_contributions_one_phrase():
    parse = LexicatParser().parse("Without her contributions to the fund would be inadequate.")
    assert parse.first_conflict.after == 2
    assert any(step.stack[-1].text == "her contributions" for step in parse.best.steps[1:])


@pytest.mark.parametrize(
    "sentence",
    [
        "Who did you want to give the present to?",
        "Sue wouldn't give the man who was reading the book the present.",
        "Without her contributions the fund would be inadequate.",
        "The boy gave Sue the book.",
        "Who would you want to replace?",
    ],
)
def test_what_follows_the_default_needs_no_boundary(sentence):
    assert LexicatParser().parse(sentence).verdict == "parsed"


def test_a_sentence_outside_the_grammar_is_no_garden_path():
    assert LexicatParser().parse("do you Bill succeed").verdict == "no parse"


def test_connectedness_by_word():
    rows = LexicatParser("paper").parse("Who do you want | to succeed Bill").by_word()
    assert [row["components"] for row in rows] == [1, 2, 2, 1, 1, 1, 1]
    assert [row["word"] for row in rows if row["conflict"] != "none"] == ["want"]
    assert [row["word"] for row in rows if not row["connected"]] == ["do", "you"]


def test_backslash_looks_only_left(parser_for):
    parser = parser_for("Kim : NP\nsleeps : S\\NP")
    assert [parser.parse(s).verdict for s in ("Kim sleeps", "sleeps Kim")] == ["parsed", "no parse"]


@pytest.mark.parametrize(("setting", "verdict"), [("", "no parse"), ("%islands", "parsed")])
def test_nothing_is_extracted_from_an_island(parser_for, setting, verdict):
    parser = parser_for(f"{setting}\nwho : Wh\nsaw : S/NP\npictures : NP/Wh")
    assert parser.parse("who saw pictures").verdict == verdict


def test_a_cell_past_the_limit_is_refused(parser_for):
    with pytest.raises(PltagError, match="more than 500 categories"):
        parser_for("w : S/A/S, S/B/S\na : A, B").parse("w " * 30)


def combine(left, right):
    """The three rules on flat categories, written as lists of names."""
    if len(left) > 1 and left[-1] == right[0] and (len(right) == 1 or right[0] != "NP"):
        yield left[:-1] + right[1:]
    if len(right) > 1 and right[0] == "S" and left == right[-1:]:
        yield right[:-1]


def test_random_lexicons_against_brute_force(parser_for):
    rng = random.Random(1987)
    verdicts = set()
    for _ in range(60):
        lexicon = {
            word: {tuple(rng.choices(["S", "NP", "VP"], k=rng.randint(1, 3))) for _ in range(2)}
            for word in "xyz"
        }
        lexicon["x"].add(("S", "NP"))
        parser = parser_for("".join(f"{w} : {'/'.join(c)}\n" for w in lexicon for c in sorted(lexicon[w])))

        @functools.cache
        def categories(words, lexicon=lexicon):
            if len(words) == 1:
                return lexicon[words[0]]
            splits = [(categories(words[:i]), categories(words[i:])) for i in range(1, len(words))]
            return {c for lefts, rights in splits for a in lefts for b in rights for c in combine(a, b)}

        for words in (s for n in range(1, 5) for s in itertools.product("xyz", repeat=n)):
            parse = parser.parse([word + "," * (rng.random() < 0.2) for word in words])
            verdicts.add(parse.verdict)
            assert parse.derivable == (("S",) in categories(words))
            assert len(parse.best.steps) <= 2 * len(words)
            if parse.best.tree:
                tree = Tree.fromstring(parse.best.tree)
                assert (tree.label(), tuple(tree.leaves())) == ("S", words)
                for node in tree.subtrees():
                    below = [tuple(child.label().split("/")) for child in node if len(node) == 2]
                    assert tuple(node.label().split("/")) in (combine(*below) if below else lexicon[node[0]])
    assert verdicts == {"parsed", "garden path", "no parse"}
