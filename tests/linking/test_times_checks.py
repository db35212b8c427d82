"""What is guessed, mended and warned of in reading times, and which measure is taken from them."""

import logging

import pandas as pd
import pytest

import linking
from linking.reading_times.notes import Notes
from linking.reading_times.times import Times
from tests.support.trials import long_table


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.rt, None),
        (lambda table: 200 + table["item"], "constant within most trials.*--rt"),
        (lambda table: table.rt.groupby(table["item"]).cumsum(), "as a clock does.*--rt"),
        (lambda table: table.rt * 1000, "implausible.*--unit"),
        (lambda table: table.rt**0.3, "implausible.*--unit"),
    ],
)
def test_times_that_look_wrong(caplog, change, message):
    linking.read_times(long_table().assign(rt=change))
    warnings = pd.Series([r.message for r in caplog.records if r.levelno >= logging.WARNING], dtype=object)
    assert warnings.str.contains(message).tolist() == [True] if message else warnings.empty


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(word="IA" + table.position.astype(str)), "labels such as 'IA1'"),
        (lambda table: pd.concat([table, table]).drop(columns="position"), "line 19 goes back.*--subject"),
    ],
)
def test_words_that_look_wrong(change, message):
    result = linking.regress(change(long_table()), formula="rt ~ length")
    assert pd.Series(result.warnings).str.contains(message).sum() == 1


def test_data_viewers_undefined_variables_and_an_edited_item():
    first = long_table().set_axis(["IA_ID", "IA_LABEL", "IA_DWELL_TIME", "item"], axis=1)
    second = first.replace("goat", "donkey")
    table = pd.concat([first.assign(subject=1), second.assign(subject=2)]).assign(IA_SKIP=0)
    table["rating"] = table["item"].map({1: "4", 2: "6", 3: "UNDEFINED"})
    result = linking.regress(table, formula="rt ~ length + rating")
    assert result.rows == 28 and result.table.length.iloc[[3, 17]].tolist() == [4, 6]


def test_seconds_are_found_file_by_file_and_the_files_column_is_kept():
    table = long_table()
    seconds = table.assign(rt=table.rt / 1000)
    found = linking.read_times([table, seconds])
    assert found.pltag_rt.tolist() == table.rt.tolist() * 2 and found.rt.iloc[-1] < 1
    assert Times(seconds, {}, None, Notes(), unit="ms").role("rt").tolist() == seconds.rt.tolist()
    assert Times(table, {}, None, Notes(), unit="s").table.rt.tolist() == (table.rt * 1000).tolist()
    kept = linking.regress(seconds, formula="rt ~ 1", min_rt=0.1, max_rt=0.5)
    assert kept.rows == (table.rt < 500).sum()


def test_sessions_may_share_a_subject_but_not_its_items():
    table = long_table().assign(subject="p1")
    assert not Times([table[:7], table[7:]], {}, None, Notes()).notes.warnings
    assert "--subject file" in Times([table, table], {}, None, Notes()).notes.warnings[0]


def test_words_are_read_as_they_were_shown():
    table = pd.DataFrame({"word": ["The_cook%2C", "<b>alas</b>", "___"], "rt": [300, 320, 310]})
    assert linking.read_times(table).word.tolist() == ["The cook,", "alas", "___"]


def test_meco_and_measures_of_0_or_1():
    meco = "uniform_id trialid ianum ia skip firstrun.skip firstrun.reg.out firstrun.dur dur reg.in"
    table = pd.DataFrame(
        [
            ["en_1", 1, 1, "Cats", 0, 0, 1, 250, 400, 1],
            ["en_1", 1, 2, "do", 1, 1, None, None, None, None],
            ["en_1", 1, 3, "not", 0, 1, 1, 150, 150, 1],
            ["en_1", 1, 4, "purr.", 0, 0, 0, 300, 300, 0],
        ],
        columns=meco.split(),
    )
    viewer = "RECORDING_SESSION_LABEL item IA_ID IA_LABEL x IA_SKIP IA_REGRESSION_OUT IA_FIRST_RUN_DWELL_TIME"
    for report in (table, table.set_axis([*viewer.split(), "IA_DWELL_TIME", "IA_REGRESSION_IN"], axis=1)):
        for measure, values in {
            None: [250, -1, -1, 300],
            "total": [400, -1, 150, 300],
            "skip": [0, 1, 1, 0],
            "regression": [1, -1, -1, 0],
            "regression-in": [1, -1, 1, 0],
        }.items():
            found = linking.read_times(report, measure=measure)
            assert found.rt.fillna(-1).tolist() == values and found.word.iloc[1] == "do"
            assert found[["subject", "item", "position"]].iloc[3].tolist() == ["en_1", "1", 4]


def test_no_millisecond_rule_touches_skips():
    from linking.reading_times.merged import Merged
    from linking.regression.options import Options
    from linking.regression.selection import Selection, trim

    times = Times(pd.DataFrame({"IA_ID": range(6), "IA_SKIP": [0, 0, 0, 0, 0, 1]}), {}, "skip", Notes())
    selection = Selection(merged := Merged(times, None, [], "en", {}))
    trim(selection, Options())
    assert selection.kept.all() and not times.notes.warnings and merged.millisecond_columns() == []
    trim(selection, Options(min_rt=80, max_sd=1))
    assert selection.kept.all() and "do nothing" in times.notes.warnings[0]
