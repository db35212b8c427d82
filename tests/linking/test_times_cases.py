"""Files as real experiments leave them, each with its right result. Sentences and times are invented."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import linking
from pltag.errors import PltagError

CASES = Path(__file__).resolve().parents[1] / "cases/times"


def fitted(name, formula="rt ~ 1", **settings):
    return linking.regress(CASES / name, formula=formula, **settings)


def costs(result):
    return dict(result.exclusions[["reason", "rows"]].to_numpy())


@pytest.mark.parametrize("comments", [True, False])
def test_a_logged_number_is_not_the_time(tmp_path, comments):
    lines = (CASES / "pcibex_newline_01_logged_bool.txt").read_text().splitlines()
    (tmp_path / "results").write_text("\n".join(line for line in lines if comments or line[0] != "#"))
    table = linking.read_times(tmp_path / "results")
    assert table.rt.tolist() == [310, 355, 420]
    assert set(table["item" if comments else "column_13"]) == {"207" if comments else 207}


def test_the_new_line_field_may_be_0_or_1():
    table = linking.read_times(CASES / "ibex_newline_01.txt")
    assert (table.word.tolist(), table.rt.tolist()) == (["The", "dog", "barked."], [310.4, 355.1, 420])


def test_a_question_that_timed_out_was_answered_wrongly():
    assert fitted("ibex_timeout.txt", min_correct=1).table.word.tolist() == ["Cats", "purr."]


def test_each_wording_of_an_edited_item_is_its_own_text():
    result = fitted("ibex_edited_item", "rt ~ length")
    table = result.table
    assert table.word.tolist() == linking.read_times(CASES / "ibex_edited_item").word.tolist()
    assert table.length.tolist() == table.word.str.strip(".").str.len().tolist()
    assert (table["item"].nunique(), set(table.condition), table.sentence_id.nunique()) == (4, {"filler"}, 5)
    assert (
        any("1 item(s) have more than one wording" in note for note in result.notes) and not result.warnings
    )


def test_maze_keeps_right_choices_and_counts_the_rest(tmp_path):
    table = fitted("ibex_maze", "rt ~ length").table
    assert len(table) == 120 and table[["position", "word", "rt"]].iloc[0].tolist() == [1, "The", 808]
    text = (CASES / "ibex_maze").read_text()
    text = text.replace("8,shop,blue,0,yes,747", "8,shop,blue,0,no,747").replace("1,yes,852", "1,no,None", 1)
    (tmp_path / "maze").write_text(text)
    result = linking.regress(tmp_path / "maze", formula="rt ~ length")
    assert result.rows == 118 and result.excluded.line.tolist() == [12, 13]
    assert costs(result)["a wrong choice in the maze, or a word after one"] == 2
    accuracy = linking.regress(tmp_path / "maze", formula='I(maze_correct == "yes") ~ 1', family="binomial")
    assert accuracy.coefficients.estimate.iloc[0] == pytest.approx(np.log(118 / 1))


def test_keep_applies_before_the_check_for_numbers():
    keep = ["WordNumber>0", "Controller=DashedSentence"]
    assert fitted("ibex_with_header.tsv", "rt ~ length", keep=keep).rows == 120
    assert fitted("ibex_with_header.tsv", keep=keep[1], shift=1).table.rt.tolist()[:2] == [324, 355]
    for settings in ({}, {"shift": 1}, {"keep": "Controller!=Form"}):
        with pytest.raises(PltagError, match="is not a number; .* --keep"):
            fitted("ibex_with_header.tsv", "rt ~ length", **settings)


def test_key_presses_give_the_differences_between_their_times():
    table = linking.read_times(CASES / "pcibex_keys.csv")
    assert len(table) == 20
    rows = table[["position", "word", "rt"]].iloc[[0, 1, 9, 10]].to_numpy().tolist()
    assert rows == [[1, "The", 321], [2, "tailor", 355], [10, "early.", 350], [1, "A", 286]]


@pytest.mark.parametrize("name", ["linger_tagged_question.dat", "linger_getdata_comment.dat"])
def test_lingers_other_lines_are_no_words(name):
    assert linking.read_times(CASES / name)[["word", "rt"]].to_numpy().tolist() == [
        ["Dogs", 310],
        ["bark.", 355],
    ]


def test_one_subject_in_two_files():
    result = fitted("linger_same_id")
    (warning,) = result.warnings
    assert all(part in warning for part in ("listA_1.dat", "listB_1.dat", "listB_2.dat", "--subject file"))
    mended = fitted("linger_same_id", "rt ~ subject", subject="file")
    assert len(mended.coefficients) == 4 and not mended.warnings


def test_the_label_on_the_screen_is_the_word():
    result = fitted("provo_layout.csv", "rt ~ length")
    assert result.table.word.iloc[[0, 24]].tolist() == ["Several", "true"] and result.rows == 171
    (warning,) = result.warnings
    assert "IA_LABEL and Word disagree" in warning and "--word Word" in warning


def test_a_dot_is_missing_in_a_factor():
    assert fitted("viewer_dot_factor.tsv", "rt ~ cond").coefficients.estimate["condunamb"] == pytest.approx(
        -55
    )


def test_every_first_pass_measure_is_missing_for_a_skipped_word():
    assert fitted("viewer_dot_factor.tsv", rt="IA_SELECTIVE_REGRESSION_PATH_DURATION").rows == 6


@pytest.mark.parametrize("settings", [{}, {"rt": "WORD_GAZE_DURATION"}, {"measure": "gaze"}])
def test_geco(settings):
    raw = pd.read_csv(CASES / "geco_layout.csv").query("WORD_SKIP == 0")
    result = fitted("geco_layout.csv", "rt ~ length", **settings)
    assert result.table.position.tolist() == raw.WORD_ID_WITHIN_TRIAL.tolist() and not result.warnings
    assert result.table.rt.tolist() == raw.WORD_GAZE_DURATION.astype(float).tolist()
    assert result.table["item"].nunique() == len(raw.groupby(["PART", "TRIAL"]))


@pytest.mark.parametrize("settings", [{}, {"word": "stimulus"}])
def test_the_unmasked_word_of_each_row(settings):
    result = fitted("jspsych_masked.csv", "rt ~ length", **settings)
    assert (
        " ".join(result.table.word[:12])
        == "The tailor who the mayor thanked closed his shop early. A plumber"
    )
    assert result.table.position.tolist() == list(range(1, 11)) * 12 and not result.warnings


def test_psychopys_seconds():
    result = linking.regress(CASES / "long_seconds.csv", predictors="length", spillover=0, edges=True)
    np.testing.assert_allclose(result.table.rt, 1000 * pd.read_csv(CASES / "long_seconds.csv")["key_resp.rt"])
    assert any("in seconds" in note for note in result.notes)


def test_psychopys_column_for_each_region():
    result = fitted("wide_seconds.csv", "rt ~ length")
    rows = result.table[["subject", "item", "position", "word", "rt"]].to_numpy().tolist()
    assert len(rows) == 24 and rows[2] == ["p1", "1", 3, "a rope", 400] and rows[-1][3:] == ["twice.", 321]
    assert any("region3 with key_3.rt" in note for note in result.notes) and not result.warnings
