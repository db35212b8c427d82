"""Reading treebanks and head rules."""

import contextlib
import random
import re
import zipfile

import nltk
import pytest
from nltk import Tree

from lexicon_induction import induce
from lexicon_induction.heads import HeadRules
from lexicon_induction.treebank import MAX_DEPTH, read_treebanks, read_trees
from pltag import PltagError
from tests.support.samples import TREEBANK, mutated, small_model, tree

FELL = "(S (NP (PRP It)) (VP (VBD fell)))"


def read(text):
    skipped = []
    trees = list(read_trees(text.splitlines(), "file", skipped))
    return [(source.number, source.line) for source in trees], skipped


@pytest.mark.parametrize(
    "text",
    [
        FELL,
        f"( {FELL} )",
        f"({FELL})",
        f"(ROOT {FELL})",
        f"(TOP\n\u00a0\u00a0{FELL})",
        f"*x* A banner (1995) *x*\nMy trees (draft)\n\n{FELL}\n# the end",
        "(S\n(NP-SBJ-1 (PRP It))\n(VP=2 (VBD fell)))",
    ],
)
def test_the_forms_of_a_tree(text):
    assert str(tree(text)) == f"(ROOT {FELL})"


def test_labels_are_taken_apart():
    (node,) = tree("(NP-SBJ-TMP=4-12 (-LRB- -LRB-) (PRP$ its))").children
    assert (node.category, node.tags, node.index) == ("NP", {"SBJ", "TMP"}, 12)
    assert [child.category for child in node.children] == ["-LRB-", "PRP$"]


@pytest.mark.parametrize("layout", ["{}", "( {} )", "  (ROOT {})", "(\n  {} )\n"])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (FELL[:-1], "1 never closed"),
        (FELL + ")", "one closes too many"),
        ("(S (NP It (PRP self)) (VBD fell))", "'It' has no tag"),
        ("(S (NP (PRP It) self) (VBD fell))", "'self' has no tag"),
        ("(S (NP) (VBD fell))", "(NP) holds nothing"),
        ("(S (-NONE- (PRP It)) (VBD fell))", "under -NONE-"),
        ("(S " * MAX_DEPTH + "(VBD fell)" + ")" * MAX_DEPTH, f"more than {MAX_DEPTH} deep"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_tree_costs_only_itself(layout, bad, reason):
    height = layout.count("\n") + 1
    found, (error,) = read("\n".join(layout.format(text) for text in (FELL, bad, FELL, FELL)))
    assert found == [(0, 1), (2, 2 * height + 1), (3, 3 * height + 1)]
    assert reason in error.reason and height < error.line <= 2 * height


def test_the_phrases_of_an_unclosed_tree_are_not_taken_for_trees():
    found, skipped = read("(S\n(NP (PRP It))\n(VP (VBD fell))")
    assert not found and len(skipped) == 1


@pytest.mark.parametrize(("encoding", "end"), [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("cp1252", "\r")])
def test_files_as_they_are_saved(encoding, end, tmp_path):
    (tmp_path / "a.mrg").write_bytes(f"( (NP{end}  (NN café)) ){end}{end}".encode(encoding))
    assert [str(source.root) for source in read_treebanks(tmp_path, [])] == ["(ROOT (NP (NN café)))"]


def test_a_folder_is_read_once_without_its_notes_and_hidden_files(tmp_path):
    for name in ("b/c.MRG", "a.tree", "README.txt", ".git/HEAD", "a.prop"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(FELL)
    paths = [source.path for source in read_treebanks([tmp_path, tmp_path / "a.tree"], [])]
    assert paths == [str(tmp_path / "a.tree"), str(tmp_path / "b" / "c.MRG")]


def test_nltk_trees_in_and_out():
    texts = re.findall(r"^\(.*(?:\n .*)*", TREEBANK.read_text("utf-8"), re.MULTILINE)
    model = induce(map(Tree.fromstring, texts), language="none")
    assert model.fingerprint == small_model().fingerprint
    assert model.parser().parse("She gave the girl a map.")[0].to_nltk() == Tree.fromstring(
        "(ROOT (S (NP (PRP She)) (VP (VBD gave) (NP (DT the) (NN girl)) (NP (DT a) (NN map))) (. .)))"
    )


def test_odd_nltk_trees():
    deep = Tree("NN", ["it"])
    for _ in range(2000):
        deep = Tree("NP", [deep])
    skipped, smiley = [], Tree("X", [Tree("SYM", [":-)"])])
    assert [str(source.root) for source in read_treebanks([deep, smiley], skipped)] == [
        "(ROOT (X (SYM :--RRB-)))"
    ]
    assert "deep" in skipped[0].reason
    with pytest.raises(PltagError, match="or an NLTK tree"):
        list(read_treebanks([smiley, ["It", "fell"]], []))


def test_an_nltk_corpus_by_name(tmp_path, monkeypatch):
    monkeypatch.setenv("NLTK_DATA", str(tmp_path))
    monkeypatch.setattr(nltk.data, "path", [str(tmp_path)])
    with pytest.raises(PltagError, match="python -m nltk.downloader treebank"):
        list(read_treebanks("nltk:treebank", []))
    (tmp_path / "corpora").mkdir()
    with zipfile.ZipFile(tmp_path / "corpora" / "treebank.zip", "w") as packed:
        packed.writestr("treebank/combined/wsj_0001.mrg", FELL)
        packed.writestr("treebank/parsed/wsj_0001", FELL)
        packed.writestr("treebank/raw/wsj_0001", "It fell")
    with pytest.raises(PltagError, match="unzip"):
        list(read_treebanks("nltk:treebank", []))
    with zipfile.ZipFile(tmp_path / "corpora" / "treebank.zip") as packed:
        packed.extractall(tmp_path / "corpora")
    assert induce("nltk:treebank", language="none").about["trees"] == 1
    with pytest.raises(PltagError, match="name of an NLTK corpus"):
        list(read_treebanks("nltk:", []))


def test_any_brackets_give_trees_or_reasons_and_no_word_is_lost_silently():
    rng, text = random.Random(0), "\n".join(TREEBANK.read_text("utf-8").splitlines()[1:9])
    for _ in range(1000):
        changed, skipped = mutated(rng, text, [*"() \n-=", "((", "))", "\n(", "-NONE-", "(ROOT "]), []
        trees = list(read_trees(changed.splitlines(), "file", skipped))
        assert all(error.path == "file" and error.line for error in skipped)
        assert skipped or sum(len(source.root.terminals()) for source in trees) >= 30


@pytest.mark.parametrize(
    ("rules", "head"),
    [
        ("X left B", 1),
        ("X RIGHT B", 3),
        ("X left Z\nX right A C", 2),
        ("X left -PRD", 2),
        ("# a comment\n\nX right", 3),  # not the punctuation
        ("X left E", 0),  # nor an empty element
        ("Y left\n* right A", 0),
        ("Y right", 0),
    ],
)
def test_head_rules(rules, head, tmp_path):
    (tmp_path / "rules").write_text(rules)
    (node,) = tree("(X (A a) (B b) (C-PRD c) (B b) (E (-NONE- *)) (. .))").children
    assert HeadRules.read(tmp_path / "rules").head(node) == head


def test_other_head_rules_give_other_entries(tmp_path):
    (tmp_path / "rules").write_text("NP left DT\n* left")
    entries = induce(
        Tree.fromstring("(NP (DT a) (NN map))"), head_rules=tmp_path / "rules", language="none"
    ).entries
    assert entries("a") == [("(NP (DT a))", 1)] and "NP*" in entries("map")[0][0]


@pytest.mark.parametrize(
    ("rules", "message"), [("S left\nNP up NN", "line 2: expected"), ("#\n", "no head rule")]
)
def test_bad_head_rules(rules, message, tmp_path):
    (tmp_path / "rules").write_text(rules)
    with pytest.raises(PltagError, match=message):
        HeadRules.read(tmp_path / "rules")


def test_any_head_rules_find_a_head_or_are_refused(tmp_path):
    rng, (node,) = random.Random(0), tree(FELL).children
    for _ in range(200):
        (tmp_path / "rules").write_text(
            mutated(rng, "S left VP -PRD\nS right\n* left\n", [*" \n#*-\0", "left"])
        )
        with contextlib.suppress(PltagError):
            assert HeadRules.read(tmp_path / "rules").head(node) in (0, 1)
