from contextlib import suppress

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linking.stimuli.reader import read_stimuli
from linking.stimuli.stimulus import Layout
from pltag.errors import PltagError

TWO = ["The dog barked.", "A cat ran off."]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stimuli")

    def call(text, name="items.csv", **layout):
        (folder / name).write_text(text, encoding="utf-8")
        stimuli = read_stimuli(folder / name, Layout(**layout))
        return stimuli._replace(items=list(stimuli.items))

    return call


def sentences(stimuli):
    return [" ".join(words) for item in stimuli.items for words in item.sentences]


def regions(stimuli):
    return [(part.region, " ".join(part.words)) for part in stimuli.items[0].parts]


@pytest.mark.parametrize(
    "text",
    [
        "item,SENTENCE\n1,The dog barked.\n2,A cat ran off.\n",
        "item,Satz,Question\n1,The dog barked.,Did the dog bark?\n2,A cat ran off.,Did it stay here?\n",
        "word,sentence\ndog,The dog barked.\ncat,A cat ran off.\n",
        "item,easy,hard\n1,The dog barked.,A cat ran off.\n",
        "item,R1,R2,R3\n1,The dog,,barked.\n2,A cat,ran,off.\n",
        "item,1,2\n1,The dog,barked.\n2,A cat,ran off.\n",
        "word\nThe\ndog\nbarked.\nA\ncat\nran\noff.\n",
        "item,word\n1,The\n,dog\n,barked.\n2,A\n,cat\n,ran\n,off.\n",
        "sentence,zone,word\n1,3,barked.\n2,1,A\n1,1,The\n2,4,off.\n1,2,dog\n2,2,cat\n2,3,ran\n",
        "sentence,word\n" + "".join(f"{text},{word}\n" for text in TWO for word in text.split()),
        "item,region,text\n1,np,The dog\n1,vp,barked.\n2,np,A cat\n2,vp,ran off.\n",
        "item,sentence\n1,The dog | barked.\n2,\n3,A cat|ran off.\n",
    ],
)
def test_the_layout_is_found(read, text):
    assert sentences(read(text)) == TWO


def test_word_rows_restart_with_their_position_and_keep_a_lone_stop(read):
    rows = "subject,position,word\na,1,NA\na,2,fell\na,1,null\na,2,rose\na,3,.\n"
    assert sentences(read(rows)) == ["NA fell", "null rose ."]


def test_a_gap_in_the_positions_is_reported(read, caplog):
    read("zone,word\n1,The\n2,old\n3,dog\n5,loudly.\n")
    assert "line 5: 'zone' skips a number" in caplog.text


def test_regions(read):
    named = read("item,np,gap,vp,note\n1,The dog,,barked.,x\n", regions=["NP:vp"])
    assert regions(named) == [("np", "The dog"), ("gap", ""), ("vp", "barked.")]
    assert named.carried == ("item", "note")
    assert regions(read("The dog / / barked.", "a.txt", mark="/")) == [
        ("1", "The dog"),
        ("2", ""),
        ("3", "barked."),
    ]
    aligned = "at,sentence\n2,The dog barked.\n"
    assert regions(read(aligned, align="at")) == [("-1", "The"), ("0", "dog"), ("1", "barked.")]
    assert regions(read(aligned, align="at", zero_based=True))[2] == ("0", "barked.")


def test_plain_text_has_no_titles_or_separators(read):
    lines = ["My items", "a,b;c", "x | y"]
    assert sentences(read("\n\n".join(lines), "a.txt")) == lines


def test_running_text_crosses_lines_but_not_paragraphs(read):
    stimuli = read("A title\n\nThe dog\nbarked. A cat ran\noff.", "a.txt", split=True)
    assert sentences(stimuli) == ["A title", *TWO]
    assert [item.line for item in stimuli.items] == [1, 3, 4]


def test_every_sheet_of_a_workbook_is_read(tmp_path, caplog):
    book = openpyxl.Workbook()
    sheets = {
        "A": [["item", "sentence"], [1, TWO[0]]],
        "B": [["sentence", "list"], [TWO[1], 2]],
        "C": [["n"], [3]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    stimuli = read_stimuli(tmp_path / "a.xlsx", Layout())
    assert stimuli.carried == ("sheet", "item", "list")
    assert [item.parts[0].cells for item in stimuli.items] == [("A", "1", ""), ("B", "", "2")]
    assert "sheet 'C'" in caplog.text


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("a,b\n1,2\n", {}, "name it with --column"),
        ("item,np,vp\n1,The old dog,barked.\n", {}, "--regions"),
        ("a,b\n1,2\n", {"columns": ["c"]}, "no column 'c'; there are 'a', 'b'"),
        ("r1,verb,r3\nThe dog,ran,off.\n", {}, "whether 'verb' is a region too"),
        ("item,sentence\n", {}, "no rows"),
        ("1,The old dog barked.\n2,A cat ran off.\n", {}, "line 1: a sentence stands where"),
        ("item,sentence\n1,It fell.\n", {"needs_regions": True}, "no regions"),
        ("at,sentence\n3,It fell.\n", {"align": "at"}, "line 2: '3' in column 'at'"),
    ],
)
def test_what_cannot_be_read_is_explained(read, text, layout, message):
    with pytest.raises(PltagError, match=message):
        read(text, **layout)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("items_Agreement.pivot.csv", 36),
        ("items_AttachmentAmbiguity.pivot.csv", 72),
        ("items_ClassicGP.pivot.csv", 144),
        ("items_RelativeClause.pivot.csv", 48),
        ("items_filler.pivot.csv", 39),
        ("Items_for_all_subsets.xlsx", 340),
    ],
)
def test_the_sap_benchmark_reads_as_it_is(data, name, count):
    assert len(sentences(read_stimuli(data / "reading" / "sap" / name, Layout()))) == count


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(
    st.lists(
        st.sampled_from(["word", "sentence", "item", "zone", "region", "r1", "r2", "text", ""]),
        min_size=1,
        max_size=4,
    ),
    st.lists(
        st.lists(st.sampled_from(["", "1", "2", ".", "|", "dog", "A dog | ran.", '"']), max_size=4),
        max_size=6,
    ),
    st.sampled_from(
        [
            {},
            {"split": True},
            {"needs_regions": True},
            {"align": "zone"},
            {"group": ["item"]},
            {"table": False},
        ]
    ),
)
def test_any_table_ends_in_stimuli_or_a_clear_error(read, header, rows, layout):
    with suppress(PltagError):
        stimuli = read("\n".join(",".join(row[: len(header)]) for row in [header, *rows]), **layout)
        for item in stimuli.items:
            assert all(item.sentences)
            assert sum((part.words for part in item.parts), []) == sum(item.sentences, [])
            assert {len(part.cells) for part in item.parts} == {len(stimuli.carried)}
