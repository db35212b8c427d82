"""PropBank and NomBank pointers."""

import contextlib
import random

import pytest

from lexicon_induction import induce
from lexicon_induction.propbank import Propositions
from lexicon_induction.treebank import read_treebanks
from pltag import PltagError
from tests.support.samples import POINTERS, TREEBANK, mutated

TREES = """( (CODE <speaker>) )
( (S (NP (DT a) b) ) )
( (S (CODE <x>) (NP-SBJ (-NONE- *))
     (VP (VB wait) (NP (NNS hours)) (PP (IN for) (NP (NP (DT the) (NN sale)) (PP (IN of) (NP (PRP it))))))) )
"""


@pytest.fixture
def induced(tmp_path):
    def call(pointers=None, kind="propbank"):
        (tmp_path / "talk.mrg").write_text(TREES)
        (tmp_path / "talk.prop").write_text(pointers or "")
        options = {} if pointers is None else {kind: tmp_path / "talk.prop"}
        return induce(tmp_path / "talk.mrg", language="none", **options)

    return call


def entry(model, word):
    ((text, _),) = model.entries(word)
    return text


def test_without_pointers_tags_and_categories_decide(induced):
    assert entry(induced(), "wait") == "(S[+bare] (NP (-NONE- *)) (VP[+bare] (V~ (VB wait)) NP↓))"


@pytest.mark.parametrize(
    "line",
    [
        "some/folder/talk.mrg 2 2 gold wait wait.01 ----- 1:1-ARG1 2:0-rel 3:1-ARGM-TMP 4:1-ARG2",
        "wsj\\00\\TALK.MRG 2 2 gold wait.01 i---a 1:0-ARG1 2:0-rel 3:1-ARGM-TMP 4:1-ARG2-for",
        "talk.parse\t2\t2\twait\t01\t1:1*1:0-ARG1 2:0-rel 3:1-argm-tmp 4:1,5:2;7:1-ARG2 3:1*1:1-LINK-PCR",
    ],
)
def test_pointers_overrule_them_in_every_line_format(induced, line):
    model = induced(line)
    assert entry(model, "wait") == "(S[+bare] (NP (-NONE- *)) (VP[+bare] (V~ (VB wait)) PP↓))"
    assert model.about["propositions"] == 1


def test_nombank_gives_a_noun_its_arguments(induced):
    assert "PP↓" not in entry(induced(), "sale")
    assert "PP↓" in entry(induced("talk.mrg 2 6 sale 01 2:0-Support 6:0-rel 7:1-ARG1-H0", "nombank"), "sale")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            "talk.mrg 2 2 wait 01 9:0-ARG1",
            r"talk.prop, line 2: the pointer 9:0 fits no node .*talk.mrg, line 3",
        ),
        ("talk.mrg 2 2 wait 01 3:7-ARG1", "line 2: the pointer 3:7 fits no node"),
        ("talk.mrg 2 40 wait 01 2:0-rel", "line 2: the pointer 40:0 fits no node"),
        ("talk.mrg 3 2 wait 01 2:0-rel", "line 2: the pointer is for tree 3"),
        ("talk.mrg 2 2 wait 01 2:0", "line 2: expected FILE TREE TERMINAL"),
        ("talk.mrg two 2 wait 01 2:0-rel", "line 2: expected FILE TREE TERMINAL"),
        ("", "holds no pointers"),
    ],
)
def test_a_pointer_that_fits_no_tree(induced, line, message):
    with pytest.raises(PltagError, match=message):
        induced(f"# a comment\n{line}\n")


def test_pointers_to_unread_files_and_malformed_trees_are_passed_over_with_a_note(induced, caplog):
    assert induced("other.mrg 0 0 go 01 0:0-rel\ntalk.mrg 1 0 go 01 0:0-rel").about["propositions"] == 0
    assert "not read: other" in caplog.text and "line 2: passed over" in caplog.text


def test_an_empty_file_is_refused_after_a_good_one_too(tmp_path):
    (tmp_path / "empty.prop").touch()
    with pytest.raises(PltagError, match="holds no pointers"):
        Propositions([POINTERS, tmp_path / "empty.prop"])


def test_two_treebank_files_of_one_name_are_refused(tmp_path):
    (tmp_path / TREEBANK.name).write_text("(S (VB go))")
    with pytest.raises(PltagError, match="cannot tell this file"):
        induce([TREEBANK, tmp_path], propbank=POINTERS, language="none")


def test_real_pointers_fit_their_trees(data):
    folder = data / "treebanks" / "wsj-sample"
    propositions = Propositions([folder / "propbank"])
    verbs = [verb for tree in read_treebanks(folder, []) for verb in propositions.roles(tree)]
    assert propositions.used > 400 and sum(verb.category.startswith("VB") for verb in verbs) > 0.95 * len(
        verbs
    )


def test_any_pointers_fit_or_are_refused(tmp_path):
    rng, trees = random.Random(0), list(read_treebanks(TREEBANK, []))[:8]
    text = "\n".join(POINTERS.read_text().splitlines()[1:7])
    for _ in range(400):
        (tmp_path / "p").write_text(mutated(rng, text, [*"019:*,;- \n²", "9" * 30, "-ARG1"]), "utf-8")
        with contextlib.suppress(PltagError):
            propositions = Propositions([tmp_path / "p"])
            for tree in trees:
                assert set(propositions.roles(tree)) <= set(tree.root.terminals())
            propositions.finish({str(TREEBANK): len(trees)})
