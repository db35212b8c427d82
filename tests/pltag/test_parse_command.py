"""`pltag parse`."""

import random
import re

import pytest
from nltk import Tree

import pltag
from lexicon_induction.treebank import from_text, read_trees
from pltag.tokens import MAX_TOKENS, tokenize
from tests.support.samples import EXAMPLES, small_model

FELL = "(ROOT (S (NP (DT the) (N horse)) (VP (V fell))))\n"


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "small.pltag"
    small_model().save(path)
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_one_tree_for_each_line_that_is_not_blank(encoding, run):
    result = run("parse", "-m", "paper", stdin="the horse fell\r\n \r\nthe\u00a0horse  fell".encode(encoding))
    assert (result.code, result.out) == (0, FELL * 2)


def test_n_best(run):
    result = run("parse", "-m", "paper", "-n", 5, stdin="Peter read a book or a poem or time\nthe horse fell")
    first, second, _ = result.out.split("\n\n")
    shares, trees = zip(*(line.split("\t") for line in first.splitlines()), strict=True)
    assert len(set(trees)) == 2 and sum(map(float, shares)) == pytest.approx(1, abs=1e-5)
    assert second == f"1\t{FELL.strip()}"


def test_prefixes_and_derivation_are_comments_around_the_tree(run):
    result = run("parse", "-m", "paper", "--prefixes", "--derivation", stdin="the horse fell")
    assert result.out.splitlines()[1:6] == [
        "# 2\thorse\t(NP (DT the) (N horse))",
        "# 3\tfell\t(S (NP (DT the) (N horse)) (VP (V fell)))",
        FELL.strip(),
        "# 1\tthe\tstart\t(DT the)",
        "# 2\thorse\tsubstitution up\t(NP DT↓ (N horse))",
    ]
    assert [f"{tree.root}\n" for tree in read_trees(result.out.splitlines(), "", [])] == [FELL]


def test_traces_are_printed_on_request(run):
    arguments = {"stdin": "grand-parents whom Peter thanked fell"}
    assert "(V thanked) (NP (-NONE- *T*))" in run("parse", "-m", "paper", "--traces", **arguments).out
    assert "-NONE-" not in run("parse", "-m", "paper", **arguments).out


def test_tokenized(run, small):
    assert "n't)" in run("parse", "-m", small, stdin="She didn't sing").out
    assert " didn't)" in run("parse", "-m", small, "--tokenized", stdin="She didn't sing").out


def test_a_sentence_without_a_parse_keeps_its_words_and_gets_a_warning(run):
    result = run("parse", "-m", "paper", stdin="the horse fell\nthe zebra fell\nPeter thanked")
    trees = [Tree.fromstring(line) for line in result.out.splitlines()]
    assert [" ".join(tree.leaves()) for tree in trees] == [
        "the horse fell",
        "the zebra fell",
        "Peter thanked",
    ]
    assert result.code == 0 and re.findall(r"line (\d): no complete parse", result.err) == ["2", "3"]


def test_every_printed_tree_reads_back(run, small):
    rng = random.Random(0)
    words = [
        *"()[]{}\\*#;\"'.,-…↓",
        "friend(s)",
        ":-)",
        "-LRB-",
        "-NONE-",
        "*T*",
        "NA",
        "a\\",
        "é",
        "the",
        "fell",
    ]
    lines = [" ".join(rng.choices(words, k=rng.randint(1, 6))) for _ in range(60)]
    printed = run("parse", "-m", small, "--beam", 10, stdin="\n".join(lines)).out.splitlines()
    for line, text, ours in zip(lines, printed, read_trees(printed, "", []), strict=True):
        tokens = [token.text.replace("(", "-LRB-").replace(")", "-RRB-") for token in tokenize(line)]
        assert Tree.fromstring(text).leaves() == [leaf.word for leaf in ours.root.words()] == tokens


@pytest.mark.parametrize("model", ["paper", None])
def test_a_predicted_word_is_verified_in_any_letter_case(model):
    (parse,) = pltag.load(model).parser().parse("Peter read either a book OR a poem")
    assert "(CC OR)" in parse.penn()
    assert [step.operation for step in parse.derivation if step.word == "OR"] == ["verification"]


def test_letter_case_does_not_change_the_parse():
    sentence = "The baker who praised the tourists opened a second shop."
    parses = pltag.load().parser().parse_all([sentence, sentence.lower(), sentence.upper()])
    # Only case can tell the baker from Mr. Baker.
    assert len({parse.penn().replace("(NNP ", "(NN ").lower() for (parse,) in parses}) == 1


def test_the_longest_sentence_is_parsed_and_a_longer_one_costs_only_itself(run, tmp_path):
    (tmp_path / "deep").write_text("(S[na] (VP[na] (V say) S↓))\n(S (V stop))\n", "utf-8")
    longest = "say " * (MAX_TOKENS - 1) + "stop"
    result = run("parse", "-m", tmp_path / "deep", stdin=f"{longest}\nsay {longest}\nstop\n")
    deep, refused, short = result.out.splitlines()
    assert len(from_text(deep).words()) == MAX_TOKENS and deep.endswith(")" * 2 * (MAX_TOKENS - 1))
    assert (result.code, refused, short) == (1, "(ROOT (X NA))", "(ROOT (S (V stop)))")
    assert f"line 2: the sentence has 501 tokens, more than the limit of {MAX_TOKENS}" in result.err
    assert "line 1" not in result.err


def test_two_jobs_print_the_same(run, small, monkeypatch):
    expected = run("parse", EXAMPLES / "sentences.txt", "-m", small).out
    monkeypatch.setattr("pltag.parser.BATCH", 2)
    assert run("parse", EXAMPLES / "sentences.txt", "-m", small, "--jobs", 2).out == expected != ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-m", "paper", "-o", "out"], "standard input: it holds no sentence"),
        (["nowhere.txt", "-m", "paper"], "nowhere.txt: cannot read it: no such file"),
        (["-m", "nowhere.pltag"], "nowhere.pltag: cannot read it: no such file"),
        (["in.txt", "-m", "paper", "-o", "in.txt"], "in.txt: this is also an input"),
        (["in.txt", "-m", "paper", "--beam", 10**6], "the beam must be"),
    ],
)
def test_clear_errors(arguments, message, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text("Peter fell\n")
    result = run("parse", *arguments, stdin=" \n\n")
    assert (result.code, result.out, result.err.count("\n")) == (1, "", 1) and message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["in.txt"]
