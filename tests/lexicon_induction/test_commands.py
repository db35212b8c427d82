"""`pltag induce` and `pltag evaluate`."""

import json

import pytest
from nltk import Tree

import pltag
from lexicon_induction import evaluate
from pltag.tokens import MAX_TOKENS
from tests.support.samples import POINTERS, TREEBANK, small_model

GOLD = """
(S (NP-SBJ (DT the) (N horse)) (ADVP (RB seldom)) (VP (V fell) (NP (-NONE- *))) (. .))
(S (NP (NNP Peter)) (VP (V thanked) (NP (NML (NNP Berlusconi)))))
(S (NP (NNP Peter)) (VP (V read)) (EDITED (N oops)))
"""


def test_induce_reports_and_writes_the_same_model_every_time(run, tmp_path):
    result = run("induce", TREEBANK, "--language", "none", "-o", tmp_path / "model")
    report = dict(line.split("\t") for line in result.out.splitlines())
    assert (result.code, report["trees"], report["trees skipped"], report["tokens"]) == (0, "42", "0", "348")
    shares = [float(value[:-1]) for name, value in report.items() if name.startswith("tokens needing")]
    assert len(shares) == 3 and sum(shares) == pytest.approx(100, abs=0.2)
    assert (tmp_path / "model").read_bytes() == small_model().to_bytes()
    assert [path.name for path in tmp_path.iterdir()] == ["model"]


def test_induce_with_pointers_as_json(run, tmp_path):
    result = run(
        "induce", TREEBANK, "--propbank", POINTERS, "--language", "none", "--json", "-o", tmp_path / "m"
    )
    assert json.loads(result.out)["propositions"] == 9
    assert "PP↓" in pltag.load(tmp_path / "m").entries("paid")[0][0]


def test_every_skipped_tree_is_named(run, tmp_path):
    long = "(S " + "(NN a) " * (MAX_TOKENS + 1) + ")"
    (tmp_path / "a.mrg").write_text(
        f"(S (VB go))\n(S (VB go)\n(S (NP))\n{long}\n(S (-NONE- *))\n(S (VB go))\n"
    )
    result = run("induce", tmp_path / "a.mrg", "--language", "none", "--json", "-o", tmp_path / "m")
    report = json.loads(result.out)
    assert (report["trees"], report["trees skipped"], report["trees without words"]) == (2, 3, 1)
    for line, reason in ((2, "unbalanced brackets"), (3, "malformed tree"), (4, "no derivation")):
        assert f"a.mrg, line {line}: {reason}" in result.err


@pytest.mark.parametrize("command", [["induce", "--language", "none"], ["evaluate", "-m", "paper"]])
@pytest.mark.parametrize(
    ("source", "text", "message"),
    [
        ("a.mrg", "", "a.mrg: it holds no bracketed tree"),
        ("a.mrg", "The horse fell.\n", "a.mrg: it holds no bracketed tree"),
        ("a.mrg", "\n(S (VB go)\n", "a.mrg, line 2: unbalanced brackets"),
        ("a.mrg", "(S (-NONE- *))", "no tree with a word"),
        ("b.mrg", "", "b.mrg: cannot read it: no such file"),
        ("empty", "", "empty: the folder holds no file"),
    ],
)
def test_clear_errors(command, source, text, message, run, tmp_path):
    (tmp_path / "a.mrg").write_text(text)
    (tmp_path / "empty").mkdir()
    result = run(*command, tmp_path / source, "-o", tmp_path / "out")
    assert (result.code, result.out, result.err.count("\n")) == (1, "", 1) and message in result.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-o", "a.mrg"], "also an input"),
        (["-o", "nowhere/model"], "cannot write a model there"),
        (["-o", "model", "--scorer", "magic"], "'counts', 'neural' or 'pretrained'"),
        (["-o", "model", "--epochs", "2"], "for the neural scorer"),
        (["-o", "model", "--language", "xx-yy!"], "no word list"),
    ],
)
def test_bad_options(options, message, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.mrg").write_text("(S (VB go))")
    result = run("induce", ".", *options)
    assert result.code == 1 and message in result.err


def test_evaluate_against_brackets_counted_one_by_one(run, tmp_path):
    # Gold, found and matched. 1: S NP ADVP VP against S S NP VP ADVP VP, where one VP and one S are too many.
    # 2: S NP VP NP, all found. 3: S NP VP, all found, but the parse still waits for an object.
    (tmp_path / "gold.mrg").write_text(GOLD)
    gold, found, matched = 4 + 4 + 3, 6 + 4 + 3, 4 + 4 + 3
    result = run("evaluate", tmp_path / "gold.mrg", "-m", "paper", "--json")
    assert json.loads(result.out) == pytest.approx(
        {
            "sentences": 3,
            "precision": 100 * matched / found,
            "recall": 100 * matched / gold,
            "f1": 200 * matched / (found + gold),
            "tagging": 100 * 8 / 9,
            "coverage": 100 * 2 / 3,
        }
    )
    assert "precision\t84.62\n" in run("evaluate", tmp_path / "gold.mrg", "-m", "paper").out


def test_a_sentence_past_the_limit_counts_against_recall(caplog):
    trees = [Tree.fromstring(GOLD.splitlines()[2]), Tree("S", [Tree("N", ["time"])] * (MAX_TOKENS + 1))]
    result = evaluate(trees, "paper")
    assert (result.precision, result.recall, result.coverage) == (100, 80, 50)
    assert "line 2: more than 500 tokens" in caplog.text


def test_a_parse_deeper_than_any_treebank_tree_is_still_scored(tmp_path):
    (tmp_path / "deep").write_text("(S[na] (V say) S↓)\n(S (V stop))\n", "utf-8")
    result = evaluate(Tree("S", [Tree("V", [word]) for word in ["say"] * 249 + ["stop"]]), tmp_path / "deep")
    assert (result.precision, result.recall, result.coverage) == (100 / 250, 100, 100)


def test_a_model_parses_its_own_treebank():
    result = evaluate(TREEBANK, small_model())
    assert result.coverage == 100 and result.f1 > 90
