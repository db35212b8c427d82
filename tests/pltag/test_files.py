import gzip
import os
import stat
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pltag
from pltag.errors import PltagError
from pltag.plumbing.files import atomic_write, decoding, read_lines

RUSSIAN = "Коза съела верёвку за сараем."
JAPANESE = "ヤギ が 小屋 の 裏 で 縄 を 食べた 。"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX descriptors and permissions")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "text"

    def call(content, encoding=None):
        path.write_bytes(content)
        with decoding(encoding):
            return list(read_lines(path))

    return call


@pytest.mark.parametrize("times", [1, 60])
@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1251", RUSSIAN),
        ("koi8_r", RUSSIAN),
        ("cp866", RUSSIAN),
        ("gbk", "山羊在房子后面吃了一根绳子。"),
        ("big5", "山羊在房子後面吃了一根繩子。"),
        ("shift_jis", JAPANESE),
        ("euc_jp", JAPANESE),
        ("cp949", "염소가 집 뒤에서 줄을 먹었다."),
        ("cp1252", "„Spaß“ hat der Bäcker – déjà."),
        ("cp1252", "Það er þúfa á túninu."),
        ("cp1252", "It’s £5… “no”"),
        ("mac_roman", "It’s a café, isn’t it?"),
    ],
)
def test_a_code_page_is_recognised_and_named(read, caplog, encoding, text, times):
    lines = ["item,sentence", *[f"1,{text}"] * times]
    assert read("\r\n".join(lines).encode(encoding)) == lines
    (warning,) = caplog.messages
    assert "line 2: not UTF-8" in warning and "--encoding" in warning


@pytest.mark.parametrize("before", [0, 20_000])
def test_a_stray_byte_costs_only_itself(read, caplog, before):
    content = "plain é\n".encode() * before + RUSSIAN.encode() + b" it\x92s\n" + RUSSIAN.encode()
    assert read(content)[-2:] == [f"{RUSSIAN} it’s", RUSSIAN]
    assert f"line {before + 1}: UTF-8 with stray bytes" in caplog.text


def test_a_named_encoding_is_obeyed_unless_the_file_has_a_mark(read, caplog):
    assert read(gzip.compress("řeč".encode("cp1250")), "cp1250") == ["řeč"]
    assert read("řeč".encode("utf-16"), "cp1250") == ["řeč"] and not caplog.text
    assert read("é".encode(), "latin-1") == ["Ã©"] and "looks like UTF-8" in caplog.text
    with pytest.raises(PltagError, match="line 2: this is not utf-8"):
        read(b"a\ncaf\xe9", "utf-8")
    for name in ("klingon", "hex", ""):
        with pytest.raises(PltagError, match="is no encoding"):
            read(b"a", name)


def test_python_names_an_encoding_for_any_function(tmp_path):
    (path := tmp_path / "own.lexicon").write_text("(S (N řeč))", "cp1250")
    with pltag.decoding("cp1250"):
        assert pltag.load(path).entries("řeč")


def test_the_option_spares_bundled_files_and_ends_with_the_command(run):
    result = run("score", "-m", "paper", "--encoding", "utf-16-le", stdin="Peter".encode("utf-16-le"))
    assert (result.code, result.err) == (0, "")
    assert result.out == run("score", "-m", "paper", stdin="Peter").out


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(st.binary(), st.sampled_from([None, None, "utf-16", "gbk"]))
def test_any_bytes_end_in_text_or_a_clear_error(read, content, encoding):
    try:
        lines = read(content, encoding)
    except PltagError as error:
        assert "--encoding" in error.reason or "compressed" in error.reason
    else:
        assert "".join(lines).encode().decode() == "".join(lines)  # no byte is left undecoded


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_an_overwritten_file_keeps_its_permissions(tmp_path, mode):
    (path := tmp_path / "private").touch()
    path.chmod(mode)
    with atomic_write(path) as file:
        assert stat.S_IMODE(os.fstat(file.fileno()).st_mode) == mode
        file.write("new")
    assert (stat.S_IMODE(path.stat().st_mode), path.read_text()) == (mode, "new")


@posix
def test_standard_output_by_name_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("earlier\n")
    command = [sys.executable, "-c", "from pltag_cli.main import main; main()", "score", "-m", "paper"]
    with log.open("a") as file:
        subprocess.run([*command, "-o", "/dev/stdout"], input=b"Peter", stdout=file, check=True)
    assert [line.split("\t")[0] for line in log.read_text().splitlines()] == ["earlier", "sentence_id", "1"]
    assert list(tmp_path.iterdir()) == [log]
