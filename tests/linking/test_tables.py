import csv
import io
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linking.text.tables import numbers, read_table
from pltag.errors import PltagError

ROWS = [
    ["item", "word", "rt"],
    ["1", "NA", "310"],
    ["1", "café,", ""],
    ["2", 'said "no"', "295"],
    ["2", "null", "4"],
]
quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.csv"

    def call(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path)

    return call


def saved(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **options).writerows(rows)
    return text.getvalue()


def cells(table):
    return [list(table.columns), *table.to_numpy().tolist()]


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("title", [[], [["Pilot, May"], []], [["Pilot", "", ""], ["", "", ""]]])
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_every_way_of_saving_gives_the_same_table(read, separator, encoding, title, quoting):
    table = read(saved([*title, *ROWS[:3], [], *ROWS[3:]], separator, quoting=quoting).encode(encoding))
    assert cells(table) == ROWS
    assert list(table.index - len(title)) == [2, 3, 5, 6]


@pytest.mark.parametrize(
    "words",
    [['"Stop', "it", 'now!"', "I"], ['"Stop', "it"], ["a", '"so"', "b"], ['"', "no", '"'], ['5"', "nail"]],
)
def test_quote_marks_in_unquoted_tsv_belong_to_the_words(read, words):
    assert list(read("word\tn\n" + "".join(f"{word}\t1\n" for word in words)).word) == words


def test_a_cell_may_hold_a_line_break(read):
    table = read('item,text\n1,"one\ntwo"\n2,three\n')
    assert table.text.to_dict() == {2: "one\ntwo", 4: "three"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sentence\nWell, it fell.\nYes, it did.\n", [["sentence"], ["Well, it fell."], ["Yes, it did."]]),
        ("rt\n1,5\n2,5\n", [["rt"], ["1,5"], ["2,5"]]),
        ("a;b\n1,5;2,5\n3,5;4,5\n", [["a", "b"], ["1,5", "2,5"], ["3,5", "4,5"]]),
        ("sep=;\na;b\nx;y\n", [["a", "b"], ["x", "y"]]),
        ('"w" "n"\n"1" "a" 5\n"2" "b" 6\n', [["column_1", "w", "n"], ["1", "a", "5"], ["2", "b", "6"]]),
        ("a,b,,\n1,2,,\na,b,,\n3\n", [["a", "b"], ["1", "2"], ["3", ""]]),
        (",a,a\n0,x,y\n", [["column_1", "a", "a_3"], ["0", "x", "y"]]),
    ],
)
def test_layouts(read, text, expected):
    assert cells(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n\n", "empty"),
        ("item,text\n1,Yes\n2,Well, no\n3,Yes\n", "line 3: 3 cells"),
        ("item,text\n1,Well, yes\n2,Well, no\n3,Oh, yes\n", "line 2: 3 cells"),
        ('item,text\n1,"Yes, it\n2,No\n', "line 2: a quote mark"),
    ],
)
def test_faults_are_named(read, text, message):
    with pytest.raises(PltagError, match=message):
        read(text)


def test_workbooks(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    for row in [["Pilot"], [], ["item", "word"], [1.0, "NA"], [2.5, None]]:
        (book["Data"] if "Data" in book else book.create_sheet("Data")).append(row)
    book.save(path)
    assert cells(read_table(path)) == [["item", "word"], ["1", "NA"], ["2.5", ""]]
    assert list(read_table(path, sheet="data").index) == [4, 5]
    with pytest.raises(PltagError, match="no sheet 'x'; it has 'Data'"):
        read_table(path, sheet="x")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("other", "text")
    with pytest.raises(PltagError, match="as an xlsx workbook"):
        read_table(path)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1.5", "NA", "", ".", "−2", "1e3"], [1.5, np.nan, np.nan, np.nan, -2, 1000]),
        (["1,5", "1,234", "1.234,5", "1 000"], [1.5, 1.234, 1234.5, 1000]),
        (["1,234", "2.5"], [1234, 2.5]),
    ],
)
def test_numbers(texts, expected):
    np.testing.assert_array_equal(numbers(pd.Series(texts), "f"), expected)


@pytest.mark.parametrize("bad", ["fast", "1,234", "inf", "1,2,3"])
def test_a_bad_or_ambiguous_number_is_named_with_its_line(bad):
    with pytest.raises(PltagError, match=f"f, line 9: '{bad}' in column 'rt'"):
        numbers(pd.Series(["987", bad], [4, 9], name="rt"), "f")


@quick
@given(
    st.lists(
        st.lists((st.text('ab,;" ') | st.text('a"\n')).map(lambda s: f"x{s}y"), min_size=2, max_size=2),
        min_size=1,
    ),
    st.sampled_from(",;\t"),
)
def test_what_the_csv_module_writes_reads_back(read, rows, separator):
    rows = [["id", "left", "right"], *([str(n), *row] for n, row in enumerate(rows))]
    assert cells(read(saved(rows, separator, lineterminator="\n"))) == rows


@quick
@given(st.text('a1,;\t" \n.|') | st.binary())
def test_any_input_ends_in_a_table_or_a_clear_error(read, content):
    with suppress(PltagError):
        table = read(content)
        assert table.columns.is_unique
        for name in table:
            assert len(numbers(table[name], "f")) == len(table)
