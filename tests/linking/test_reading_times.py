"""The readers of each format."""

import random

import numpy as np
import pandas as pd
import pytest

import linking
from pltag.errors import PltagError

HASH = "0123456789abcdef" * 2
LINGER = """\
1 practice 1 - 0 Try - 500
1 practice 1 - 1 this. - 510
1 main 1 a 0 + - 900
1 main 1 a 1 The_dog - 300
1 main 1 a 2 barked. - 320
1 main 1 a ? Y 0 1500
2 main 1 a 0 The_dog - 330
2 main 1 a 1 barked. - 340
2 main 1 a ? Y 1 1200
"""
IBEX = f"""\
#
# Results on Monday January 01 2024 10:00:00 UTC.
# Columns below this comment are as follows:
# 8. Word number.
1700000000,{HASH},Form,1,0,intro,NULL,age,30
1700000000,{HASH},DashedSentence,5,0,amb,2,1,Well%2C,300,false,Well%2C true
1700000000,{HASH},DashedSentence,5,0,amb,2,2,true,310,false,Well%2C true
1700000000,{HASH},DashedSentence,5,1,amb,2,1,Go.,320,true,Go.
1700000000,{HASH},Question,5,2,amb,2,Was it?,Yes,1,900
1700000500,{HASH},DashedSentence,9,0,filler,NULL,1,Stop.,330,false,Stop.
"""
_PENN = f"1700000000,{HASH},PennController,4,0,trial,NULL"
PCIBEX = f"""\
# Results on Mon, 01 Jan 2024 10:00:00 GMT
# 13. ITEM.
# 14. Cond.
# 15. Comments.
{_PENN},PennController,3,_Trial_,Start,1700000000001,7,amb,NULL
# 15. Reading time.
# 16. Newline?
# 17. Sentence (or sentence MD5).
# 18. Comments.
{_PENN},Controller-DashedSentence,DashedSentence,1,Dogs%2C,1700000000900,7,amb,412,false,Dogs%2C too.,Any
{_PENN},Controller-DashedSentence,DashedSentence,2,too.,1700000000900,7,amb,398,false,Dogs%2C too.,Any
"""
VIEWER = """\
RECORDING_SESSION_LABEL TRIAL_INDEX IA_ID IA_LABEL IA_SKIP IA_FIRST_FIXATION_DURATION \
IA_FIRST_RUN_DWELL_TIME IA_REGRESSION_PATH_DURATION IA_DWELL_TIME
p1 1 1 Cats 0 200 250 260 400
p1 1 2 do 1 . . . 0
p1 1 3 purr. 1 150 150 150 150
p1 2 1 Go. 0 210 220 230 240
p2 1 1 Go. 0 0 0 0 0
""".replace(" ", "\t")
TABLE = "Participant,Item,Word Number,Word,Reading Time\ns1,1,1,NA,300.5\ns1,1,2,null,\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="times.txt", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


def columns(table, *names):
    return table[list(names)].to_numpy().tolist()


def test_linger_drops_the_cross_and_questions_and_numbers_words_alike(file):
    table = linking.read_times(file(LINGER)).iloc[2:]
    assert columns(table, "subject", "item", "position", "word", "rt", "correct") == [
        ["1", "main:1", 1, "The dog", 300, 0],
        ["1", "main:1", 2, "barked.", 320, 0],
        ["2", "main:1", 1, "The dog", 330, 1],
        ["2", "main:1", 2, "barked.", 340, 1],
    ]
    assert table.index.get_level_values("line").tolist() == [4, 5, 7, 8]


def test_ibex_decodes_words_and_runs_the_sentences_of_a_trial_together(file):
    table = linking.read_times(file(IBEX))
    assert columns(table, "item", "condition", "position", "word", "rt") == [
        ["group 2", "amb", 1, "Well,", 300],
        ["group 2", "amb", 2, "true", 310],
        ["group 2", "amb", 3, "Go.", 320],
        ["9", "filler", 1, "Stop.", 330],
    ]
    assert table.subject.nunique() == 2 and table.correct.iloc[0] == 1


@pytest.mark.parametrize("mark", [",", ";", ", "])
def test_pcibex_uses_the_logged_columns(file, mark):
    assert columns(
        linking.read_times(file(PCIBEX.replace(",", mark))), "item", "condition", "position", "word", "rt"
    ) == [
        ["7", "amb", 1, "Dogs,", 412],
        ["7", "amb", 2, "too.", 398],
    ]


@pytest.mark.parametrize(
    ("measure", "times"),
    [
        (None, [250, np.nan, np.nan, 220, np.nan]),
        ("first-fixation", [200, np.nan, np.nan, 210, np.nan]),
        ("go-past", [260, np.nan, np.nan, 230, np.nan]),
        ("total", [400, np.nan, 150, 240, np.nan]),
    ],
)
def test_a_skipped_word_is_missing(file, measure, times):
    table = linking.read_times(file(VIEWER, "report.xls", "utf-16"), measure=measure)
    np.testing.assert_array_equal(table.rt, times)


def test_trials_with_the_same_words_are_one_item(file):
    result = linking.regress(file(VIEWER), formula="IA_ID ~ length")
    assert result.table["item"].tolist() == ["1", "1", "1", "2", "2"]


def test_usual_names_are_recognised_and_said(file, caplog):
    caplog.set_level("INFO", "pltag")
    table = linking.read_times(file(TABLE))
    assert table.word.tolist() == ["NA", "null"]
    np.testing.assert_array_equal(table.rt, [300.5, np.nan])
    assert "subject = Participant, item = Item, position = Word Number, word = Word" in caplog.text


def test_named_columns_win_and_the_files_own_are_kept(file):
    table = linking.read_times(file("item,a,b,ms\n1,x,2,300\n"), item="a,b", rt="MS")
    assert columns(table, "item", "pltag_item", "rt") == [[1, "x:2", 300]]


def test_each_file_has_its_own_separator_and_decimal_mark(file, tmp_path):
    pd.DataFrame({"word": ["c"], "RT": [7.25]}).to_excel(tmp_path / "c.xlsx", index=False)
    files = [file("word;rt\na;300,5\n", "a.csv"), file("Word,RT\nb,300.125\n", "b.csv"), tmp_path / "c.xlsx"]
    assert linking.read_times(files).rt.tolist() == [300.5, 300.125, 7.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("word,rt\n", "no rows"),
        ("word,rt\na,300\nb,3o0\nc,200\n", "line 3: '3o0' in column 'rt' is not a number"),
        ("position,rt\n1,300\n2.5,300\n", "line 3: a position is a whole number"),
        (VIEWER.replace("do\t1", "do\tyes"), "line 3: 'yes' in column 'IA_SKIP'"),
        (LINGER + "2 main 2 a 0 The", "line 10: a line of a Linger file"),
        (IBEX + f"1700000500,{HASH},DashedSentence,9,0,filler,NULL,2,Now", "line 11: this word's line"),
    ],
)
def test_bad_files(file, text, message):
    with pytest.raises(PltagError, match=message):
        linking.read_times(file(text))


def test_files_must_differ_and_be_of_one_format(file):
    with pytest.raises(PltagError, match="given twice"):
        linking.read_times([file(TABLE)] * 2)
    with pytest.raises(PltagError, match="its format is Linger"):
        linking.read_times([file(TABLE), file(LINGER, "1.dat")])


@pytest.mark.parametrize("sample", [LINGER, IBEX, PCIBEX, VIEWER, TABLE], ids=lambda text: text[:6])
def test_a_damaged_file_gives_a_result_or_a_clear_error(file, sample):
    chance = random.Random(0)
    for _ in range(30):
        text = sample
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            new = chance.choice(["", ",", "\t", " ", "\n", '"', "-", "?", "9" * 30, "é", "²", "NA"])
            text = text[:at] + new + text[at + chance.choice([0, 1, 5, 40]) :]
        try:
            assert linking.regress(file(text), formula="rt ~ length").rows > 2
        except PltagError as error:
            assert "\n" not in str(error)


def test_real_linger_and_data_viewer_files_run_as_they_are(data):
    linger = linking.regress(data / "reading/linger", predictors="length")
    assert linger.exclusions.iloc[0].tolist() == ["practice trial", 360, 5419]
    assert linger.comparison.effect[0] > 0
    eyes = linking.regress(data / "reading/onestop/ia.csv", predictors="gpt2_surprisal")
    assert eyes.exclusions.iloc[0].tolist() == ["skipped word", 1244, 1370]
    assert not any("shifted" in warning for warning in linger.warnings + eyes.warnings)
