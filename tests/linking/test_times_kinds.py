"""The same invented trials as each program would write them: all must come back alike."""

import json
from itertools import accumulate

import pandas as pd
import pytest

import linking
from linking.reading_times.notes import Notes
from linking.reading_times.times import Times
from pltag.errors import PltagError
from tests.support.trials import RIGHT, TEXTS, TRIALS, long_table

START = "1700000000," + "0123456789abcdef" * 2


@pytest.fixture
def read(tmp_path):
    def call(content, name="results.csv", **choices):
        text = (
            content if isinstance(content, str) else pd.DataFrame(content, dtype=object).to_csv(index=False)
        )
        (tmp_path / name).write_text(text, "utf-8")
        return Times(tmp_path / name, choices, None, Notes())

    return call


def assert_right(times):
    found = pd.DataFrame({role: times.role(role) for role in ("position", "word", "rt")})
    assert found.to_numpy().tolist() == RIGHT and times.role("item").nunique() == len(TEXTS)
    times.describe()
    assert not times.notes.warnings


def coded(text):
    return text.replace(",", "%2C")


def penn(item, *fields):
    return ",".join(map(str, [START, "PennController", item, 0, "exp", "NULL", *fields])) + "\n"


def comments(*names):
    return "".join(f"# {at}. {name}.\n" for at, name in enumerate(names, 13))


@pytest.mark.parametrize("described", [True, False])
@pytest.mark.parametrize("controller", ["DashedSentence", "Maze"])
def test_pcibex_controllers_among_other_events(read, controller, described):
    tails = {
        "DashedSentence": ["Reading time", "Newline?", "Sentence (or sentence MD5)"],
        "Maze": [
            "Alternative",
            "Word on",
            "Correct",
            "Reading time to first answer",
            "Sentence",
            "Total time",
        ],
    }
    text = ""
    for n, words, rts in TRIALS:
        logged, sentence = [200 + n, 1, "yes", 5, "true"], coded(" ".join(words))
        names = ["ITEM", "list", "correct", "subject", "filler"]
        text += comments(*names, "Comments") * described
        text += penn(n, "PennController", n, "_Trial_", "Start", 1, *logged, "NULL")
        text += comments(*names, *tails[controller], "Comments") * described
        for at, (word, rt) in enumerate(zip(words, rts, strict=True)):
            maze = controller == "Maze"
            tail = ["xx", 0, "yes", rt, sentence, rt] if maze else [rt, 0, sentence]
            kind = f"Controller-{controller}"
            text += penn(n, kind, controller, at + (not maze), coded(word), 9, *logged, *tail, "Any")
        answer, right = [("Yes", 1), ("No", 0), ("NULL", "NULL")][n - 1]
        text += penn(n, "Controller-Question", "Question", "So?", answer, 9, *logged, right, 900, "Any")
    assert_right(times := read(text))
    assert times.table.correct.groupby(times.role("item")).first().tolist() == [1, 0, 0]
    assert ("201" in set(times.role("item"))) == described


@pytest.mark.parametrize("controller", ["DashedSentence", "DashedAcceptabilityJudgment", "MyRegions"])
def test_ibex_with_other_controllers_and_without_its_addresses(read, controller):
    text = "s1,x,Form,1,0,intro,NULL,age,30\ns1,x,DashedSentence,2,0,speeded,NULL,Only the text.\n"
    for n, words, rts in TRIALS:
        for at, (word, rt) in enumerate(zip(words, rts, strict=True), 1):
            text += f"s1,x,{controller},{n + 2},0,a,{n},{at},{coded(word)},{rt},false,abc\n"
        text += f"s1,x,{controller.replace('DashedSentence', 'Question')},{n + 2},1,a,{n},Good?,7,NULL,900\n"
    assert_right(read(text))


@pytest.mark.parametrize("name", ["{at}-{word}", "s1-{at}-{word}", "dashed{at}{word}", "word{at}", "shows"])
def test_key_presses_however_they_are_named(read, name):
    text = comments("sentence", "Comments")
    text += "".join(penn(0, "Key", f"page{n}", "PressedKey", " ", n, "NULL", "NULL") for n in (1, 2)) * (
        "{word}" in name
    )
    for n, words, rts in TRIALS:
        moments, rest = list(accumulate([1000 * n, *rts])), [coded(" ".join(words)), "Wait success"]
        text += penn(n, "PennController", n, "_Trial_", "Start", moments[0] - 700, *rest)
        if name == "shows":
            keys = [f"dashed{at}{word}" for at, word in enumerate([*words, "undefined"])]
        else:
            keys = ["start", *(name.format(at=at, word=word) for at, word in enumerate(words))]
        for key, moment in zip([*keys, "answer"], [*moments, moments[-1] + 900], strict=True):
            text += penn(n, "Key", coded(key), "PressedKey", " ", moment, *rest)
    assert_right(read(text))


def test_pcibex_as_r_reads_it(read):
    rows = []
    for n, words, rts in TRIALS:
        rows.append((n, "exp", "PennController", "_Trial_", "Start", "NA"))
        rows += [
            (n, "exp", "Controller-DashedSentence", at + 1, coded(w), rts[at]) for at, w in enumerate(words)
        ]
    names = ["Order.number.of.item", "Label", "PennElementType", "Parameter", "Value", "Reading.time"]
    assert_right(read(pd.DataFrame(rows, columns=names)))


@pytest.mark.parametrize("kind", ["Controller-DashedSentence", "Key"])
def test_pcibex_with_its_commas_unescaped_and_its_last_fields_empty(read, kind):
    text, tail = "", ["Reading time", "Newline?", "Sentence"] * (kind != "Key")
    for n, words, rts in TRIALS:
        moments, logged = list(accumulate([1700000000000, *rts])), [" ".join(words), 200 + n]
        text += comments("text", "item", "Comments")
        text += penn(n, "PennController", n, "_Trial_", "Start", moments[0], *logged, "")
        text += comments("text", "item", *tail, "Comments")
        for at, word in enumerate(words):
            if kind == "Key":
                text += penn(n, kind, f"{at}-{word}", "PressedKey", " ", moments[at + 1], *logged, "")
            else:
                text += penn(n, kind, "d", at + 1, word, moments[0], *logged, rts[at], 0, logged[0], "Any")
    assert_right(times := read(text))
    assert set(times.role("item")) == {"201", "202", "203"}


def test_logged_columns_that_do_not_fit_their_names(read):
    text = comments("list", "item", "Reading time", "Newline?", "Sentence", "Comments")
    text += penn(1, "Controller-DashedSentence", "d", 1, "Go.", 9, "a,b", 7, 310, 0, "Go.", "Any")
    times = read(text)
    assert times.role("rt").tolist() == [310] and "may be out of place" in times.notes.warnings[0]


def test_a_context_and_its_target_in_one_trial(read):
    names = ["c0-It", "c1-fell", "c2-over.", "t0-We", "t1-all", "t2-went", "t3-home.", "q1key", "q2key"]
    text = penn(1, "PennController", 1, "_Trial_", "Start", 0, "NULL")
    text += "".join(penn(1, "Key", key, "PressedKey", " ", 300 * n, "NULL") for n, key in enumerate(names, 1))
    times = read(text)
    assert " ".join(times.role("word")) == "It fell over. We all went home."
    assert times.role("position").tolist() == list(range(1, 8)) and set(times.role("rt")) == {300}


def test_ibex_with_crosses_stray_spaces_and_typed_line_ends(read):
    text = f"{START},Form,1,0,exit,NULL,remarks,Fun\nbut long\n"
    for n, words, rts in TRIALS:
        label = "a" if n > 1 else "warmup"
        for at, (word, rt) in enumerate(zip(["+", *words, ""], [900, *rts, "NaN"], strict=True), 1):
            text += f"{START},DashedSentence,{n + 1},0,{label},NULL,{at},{coded(word)},{rt},0,x\n"
    assert_right(times := read(text))
    assert not times.format.practice(times).any() and "--keep 'label!=warmup'" in times.notes.choices[-1]


@pytest.mark.parametrize("mark", ["\t", ";"])
def test_ibex_saved_again_by_a_spreadsheet(read, mark):
    rows = [
        [
            *START.split(","),
            "Maze",
            n,
            0,
            "a",
            n,
            at,
            coded(word),
            "xx",
            0,
            "yes",
            rts[at],
            "text",
            rts[at],
            "",
        ]
        for n, words, rts in TRIALS
        for at, word in enumerate(words)
    ]
    assert_right(read(f"sep={mark}\n" * (mark == ";") + "\n".join(mark.join(map(str, row)) for row in rows)))


def test_event_times_that_a_spreadsheet_has_rounded(read):
    with pytest.raises(PltagError, match="has rounded the event times"):
        read("".join(penn(1, "Key", key, "PressedKey", " ", "1.70E+12", "NULL") for key in ("0-Go", "1-on.")))


def test_a_list_of_times_with_a_gap(read):
    times = read([{"sentence": "Dogs often bark.", "rt": '["310", null, 420]'}])
    assert times.role("rt").fillna(0).tolist() == [310, 0, 420]


def test_raw_results_from_a_pipe(run):
    lines = "".join(
        f"{START},DashedSentence,1,0,a,NULL,{at},{coded(w)},{rt},0,x\n" for at, w, rt in RIGHT[:7]
    )
    result = run("regress", "-", "--formula", "rt ~ 1", "--json", stdin=lines)
    assert json.loads(result.out)["coefficients"]["(Intercept)"]["estimate"] == pytest.approx(
        sum(TRIALS[0][2]) / 7
    )


@pytest.mark.parametrize("layout", ["table", "lists", "pcibex"])
def test_wrong_choices_in_a_table_of_the_maze(layout):
    table = long_table().assign(distractor=[f"foil{at}" for at in range(len(RIGHT))])
    table["correct"] = ~table.index.isin([3, 9])
    if layout == "lists":
        table = table.drop(columns="position").groupby("item").agg(lambda cells: json.dumps(cells.tolist()))
        table = table.rename(columns={"word": "words"}).reset_index().assign(trial_type="maze", trial_index=1)
    elif layout == "pcibex":
        names = ["Parameter", "Value", "Reading.time.to.first.answer", "item", "Alternative", "Correct"]
        table = table.set_axis(names, axis=1).assign(PennElementType="Controller-Maze")
        table["Correct"] = table.Correct.map({True: "yes", False: "no"})
    kept = linking.regress(table, formula="rt ~ 1").table
    assert kept.rt.tolist() == [rt for at, (_, _, rt) in enumerate(RIGHT) if at not in (3, 9)]


def test_a_factor_called_distractor_is_no_maze():
    table = long_table().assign(distractor=lambda t: t["item"] % 2, correct=lambda t: t["item"] > 1)
    assert linking.regress(table, formula="rt ~ 1").rows == len(RIGHT)


def test_results_that_were_sent_twice(read):
    lines = [f"{START},DashedSentence,1,0,a,NULL,{at},{coded(w)},{rt},0,x\n" for at, w, rt in RIGHT[:7]]
    (warning,) = read("".join(lines + [line.replace("00,", "09,", 1) for line in lines])).notes.warnings
    assert "--keep 'subject!=1700000009-01234567'" in warning


def test_every_kind_of_linger_line(read):
    text = "# age: 21\n"
    for n, words, rts in TRIALS:
        place = f"1 exp item{n} b"
        text += "".join(f"{place} {at} {word} - {rts[at]}\n" for at, word in enumerate(words))
        text += f"{place} ?q1 Y 1 900\n{place} ! {{the old cats}} 0 750\n{place} % 1 1 800\n# a remark\n"
    assert_right(times := read(text, "1.dat"))
    assert set(times.table.correct) == {0.5}


def window(words, at, style):
    def mask(n, word):
        if n == at or (style == "cumulative" and n < at):
            return word
        if style == "spans":
            return f'<span style="visibility: hidden">{word}</span>'
        covered = len(word.rstrip(".,")) if style == "punctuated" else len(word)
        return ("-" if style == "dashes" else "_") * covered + word[covered:]

    return words[at] if style == "centred" else "&nbsp;".join(mask(n, word) for n, word in enumerate(words))


@pytest.mark.parametrize("items", [True, False])
@pytest.mark.parametrize("style", ["lines", "dashes", "punctuated", "cumulative", "spans", "centred"])
def test_jspsych_among_instructions_crosses_and_questions(read, style, items):
    screens = [
        ("", "null", None),
        ("<h1>Welcome!</h1> You will see ___ ___ and then press the space bar.", 9e3, None),
    ]
    for n, words, rts in TRIALS:
        screens += [("<b>+</b>", "null", n)] + [(window(words, -1, style), 700, n)] * (style != "centred")
        screens += [(f"<p class='a'>{window(words, at, style)}</p>", rt, n) for at, rt in enumerate(rts)]
        screens += [("Was it really so?", 1500, n), ("Correct!", "null", n)]
    rows = [
        {"rt": rt, "stimulus": shown, "trial_type": "html-keyboard-response", "trial_index": at}
        | ({"item": item} if items else {})
        for at, (shown, rt, item) in enumerate(screens)
    ]
    assert_right(read(rows))
    assert_right(read(json.dumps(rows, indent=items or None).replace('"null"', "null"), "data.json"))


def test_jspsych_that_is_not_reading_keeps_its_rows():
    rows = pd.DataFrame({"stimulus": ["+", "cat", "blick"], "rt": [1.0, 500, 700], "trial_index": 1})
    assert linking.read_times(rows.assign(trial_type="x")).rt.tolist() == [1, 500, 700]


@pytest.mark.parametrize("items", [True, False])
def test_psychopy_with_keys_for_instructions_and_questions(read, items):
    rows = [{"key_resp.rt": 12.5, "key_resp.keys": "space"}]
    for n, words, rts in TRIALS:
        item = {"item": n} if items else {}
        rows += [
            item | {"thisWord": w, "key_resp_2.rt": f"[{rt / 1000}]"}
            for w, rt in zip(words, rts, strict=True)
        ]
        rows.append(item | {"key_resp_3.rt": 1.7})
    assert_right(read(rows))


@pytest.mark.parametrize("program", ["PsychoPy", "jsPsych"])
def test_a_row_for_each_word_that_holds_the_whole_sentence(read, program):
    rows = []
    for n, words, rts in TRIALS:
        trial = {"item": n, "question": "Was it so?", "sentence": " ".join(words)}
        for at, rt in enumerate(rts):
            own = {"words.thisN": at, "key.rt": rt / 1000, "words.key.rt": rt / 1000}
            rows.append(
                trial | (own if program == "PsychoPy" else {"rt": rt, "trial_type": "x", "trial_index": 1})
            )
        rows.append(trial | {"answer.rt" if program == "PsychoPy" else "answer": 1.7})
    assert_right(read(rows))


def test_psychopys_practice_loop_and_its_empty_regions():
    rows = [
        {"practice.thisN": 0, "r1": "Try", "r2": "it", "r3": "now."},
        {"trials.thisN": 0, "r1": "None", "r2": "left.", "r3": "None"},
    ]
    table = pd.DataFrame(rows).assign(**{"key1.rt": 0.3, "key2.rt": 0.4, "key3.rt": 0.5})
    kept = linking.regress(table, formula="rt ~ 1").table
    assert kept[["word", "rt"]].to_numpy().tolist() == [["None", 300], ["left.", 400]]


@pytest.mark.parametrize("layout", ["columns", "sentence", "bars", "list", "clock", "named"])
def test_a_row_for_each_trial(read, layout):
    rows, choices = [{"key_resp.rt": 12.5}] * (layout in ("columns", "clock")), {}
    for n, words, rts in TRIALS:
        regions = {f"w{at}": word for at, word in enumerate(words, 1)}
        numbered = {f"RT{at}": rt for at, rt in enumerate(rts, 1)}
        row = {
            "columns": regions | {f"key_resp_{at}.rt": rt / 1000 for at, rt in enumerate(rts, 2)},
            "sentence": {"sentence": " ".join(words)} | numbered,
            "bars": {"text": "|".join(words), "word": words[2]},
            "list": {"words": json.dumps(words), "rt": json.dumps(rts)},
            "clock": {"sentence": " ".join(words), "keys.rt": str([rt / 1000 for rt in accumulate(rts)])},
            "named": dict(zip("abcdefg", words, strict=False)) | dict(zip("tuvwxyz", rts, strict=False)),
        }[layout]
        rows.append({"item": n} | row | (numbered if layout == "bars" else {}))
    if layout in ("named", "bars"):
        choices = {"word": ",".join("abcdefg"), "rt": ",".join("tuvwxyz")} if layout == "named" else {}
    assert_right(read(rows, **choices))


def test_a_wide_table_stays_wide_for_a_formula_about_its_own_columns():
    table = pd.DataFrame({"w1": "Dogs", "w2": "bark.", "rt1": [300, 350], "rt2": [400, 420]})
    assert len(Times(table, {}, None, Notes(), formula="log(rt2) ~ rt1").table) == 2
    assert len(Times(table, {}, None, Notes(), formula="log(rt) ~ region").table) == 4


def test_keys_that_cannot_be_told_apart_are_refused(read):
    with pytest.raises(PltagError, match="cannot tell which of a.rt, b.rt .* --rt"):
        read("word,a.rt,b.rt\nDogs,0.3,0.5\nbark.,0.4,0.2\n")
