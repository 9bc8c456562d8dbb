import contextlib
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eqsolve.base.diagnostics import ModelError
from eqsolve.files.text import decode

TEXT = "año = 20 {°C “warm”}\nx = 2×3\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("tail", ["", "\0", "\x1a"])
def test_text_as_people_save_it(encoding, line_end, tail):
    assert decode((TEXT.replace("\n", line_end) + tail).encode(encoding)) == TEXT


def test_a_stray_windows_byte_in_utf8():
    assert decode("año, presión, ".encode() + "°C".encode("cp1252")) == "año, presión, °C"


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (r"{\fonttbl{\f0 Arial;}}{\*\generator X;}\b x\b0  = 1\par y\tab \{note\}", "x = 1\ny\t{note}"),
        (r"a\'f1o \u916?h \u916\'3fs \uc0\u947 _1", "año Δh Δs γ_1"),
        (r"{\fonttbl{\f1\fcharset161 Arial;}}{\f1\'c4}\'c4", "ΔÄ"),
        (r"\u-10179?\u-8704? \lquote a\rquote", "😀 ‘a’"),
    ],
)
def test_rtf(body, text):
    assert decode(("{\\rtf1\\ansi " + body + "}\r\n\0").encode()) == text


@pytest.mark.parametrize("data", [bytes(range(256)) * 4, b"%PDF-1.7", b"PK\x03\x04abc", b"\xff\xfea\x00\x00\xd8"])
def test_what_is_not_text_is_refused(data):
    with pytest.raises(ModelError):
        decode(data)


RTF_PIECES = ["{", "}", "\\", "\\u", "\\uc", "-", "55357", "\\'", "e", "\\ansicpg", "932", "\\par", "\\*", " ", "\\f"]


@given(st.binary() | st.lists(st.sampled_from(RTF_PIECES)).map(lambda pieces: ("{\\rtf" + "".join(pieces)).encode()))
def test_any_bytes_give_text_or_an_error(data):
    with contextlib.suppress(ModelError):
        assert b"\r" not in decode(data).encode()


def test_opening_a_text_model_does_not_import_numpy():
    code = "import sys, eqsolve.files.ees.binary, eqsolve.files.text; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
