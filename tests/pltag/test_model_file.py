"""Model files: what is saved comes back, what is damaged is refused, and old versions stay readable."""

import contextlib
import io
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest

import linking
import pltag
from pltag import PltagError
from pltag.model import KIND, VERSION
from pltag.plumbing import archive
from tests.support.samples import mutated, small_model

FIXTURES = Path(__file__).parents[1] / "fixtures"
SENTENCE = "The zebra who the girl praised fell."


def test_a_saved_model_gives_the_same_values(tmp_path):
    small_model().save(tmp_path / "model")
    loaded = pltag.load(tmp_path / "model")
    assert linking.score([SENTENCE], loaded).equals(linking.score([SENTENCE], small_model()))
    assert (loaded.about, loaded.fingerprint) == (small_model().about, small_model().fingerprint)


@pytest.mark.parametrize("scorer", ["counts", "neural", "weighted"])
def test_files_of_format_version_1_still_give_the_same_values(scorer):
    expected = json.loads((FIXTURES / "version-1.json").read_text("utf-8"))
    model = pltag.load(FIXTURES / f"version-1-{scorer}.pltag")
    table = linking.score([expected["sentence"]], model, beam=expected["beam"])
    assert list(table.surprisal) == pytest.approx(expected[scorer]["surprisal"], abs=1e-3)
    assert model.parser(expected["beam"]).parse(expected["sentence"])[0].penn() == expected[scorer]["tree"]


def rezipped(data, name, content):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in old.namelist():
            new.writestr(member, content if member == name else old.read(member))
    return packed.getvalue()


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda data: b"", "the file is empty"),
        (lambda data: data[: len(data) // 2], "truncated or damaged"),
        (lambda data: data[:-1], "truncated or damaged"),
        (lambda data: rezipped(data, "lexicon/entry_count.npy", b"0"), "truncated or damaged"),
        (lambda data: archive.pack(KIND, VERSION + 1, {}, {}), "newer than this release reads"),
        (lambda data: archive.pack(KIND, VERSION, {}, {}), "damaged"),
        (lambda data: archive.pack("pltag checkpoint", 1, {}, {}), "not a pltag model file"),
        (lambda data: b"\x80\x04\x95\x00\x01pickled", "not a text file"),
        (lambda data: b"The horse fell.\n", "no model file"),
    ],
)
def test_a_bad_file_gets_one_clear_line(damage, reason, run, tmp_path):
    (tmp_path / "model").write_bytes(damage(small_model().to_bytes()))
    result = run("parse", "-m", tmp_path / "model", stdin=SENTENCE)
    assert (result.code, result.out, result.err.count("\n")) == (1, "", 1)
    assert reason in result.err and str(tmp_path / "model") in result.err


def test_weights_that_are_not_numbers_give_an_error_and_no_values():
    header, arrays = archive.unpack(
        (FIXTURES / "version-1-neural.pltag").read_bytes(), KIND, VERSION, "model"
    )
    arrays["scorer/hidden"][0, 0] = np.nan
    with pytest.raises(PltagError, match="not a number"):
        linking.score([SENTENCE], pltag.Model.from_bytes(archive.pack(KIND, VERSION, header, arrays)))


def test_an_archive_past_the_size_limit_is_refused_before_it_is_unpacked(monkeypatch):
    data = archive.pack(KIND, VERSION, {}, {"zeros": np.zeros(10_000)})
    monkeypatch.setattr(archive, "MAX_BYTES", 10 * len(data))
    with pytest.raises(PltagError, match="more than the limit"):
        pltag.Model.from_bytes(data)


def test_random_damage_is_harmless_or_refused():
    rng, arrays = random.Random(0), {"a": np.arange(50), "b": np.ones((2, 3), np.float16)}
    data = archive.pack(KIND, VERSION, {"note": "x"}, arrays)
    flipped = [data[:i] + bytes([byte]) + data[i + 1 :] for i in range(len(data)) for byte in (0, 14, 255)]
    for damaged in flipped + [mutated(rng, data, [b"\0", b"\xff" * 4, b"PK\3\4"]) for _ in range(500)]:
        with contextlib.suppress(PltagError):
            header, found = archive.unpack(damaged, KIND, VERSION, "model")
            assert header["note"] == "x" and all(np.array_equal(found[k], arrays[k]) for k in arrays)
