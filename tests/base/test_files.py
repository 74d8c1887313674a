import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays, read_text, replacing


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_marked_encodings_and_line_ends(tmp_path, encoding):
    (tmp_path / "t").write_bytes("é\r\nω\r".encode(encoding))
    assert read_text(tmp_path / "t") == "é\nω\n"


@pytest.mark.parametrize("encoding", ["latin-1", "utf-16-le"])
def test_an_unmarked_encoding_is_not_guessed(tmp_path, encoding):
    (tmp_path / "t.txt").write_bytes("cafe é".encode(encoding))
    with pytest.raises(AutolexError, match="t.txt.*UTF-8"):
        read_text(tmp_path / "t.txt")


@pytest.mark.parametrize(
    ("text", "saved_as", "named"),
    [
        ("ǃxóõ ǂʼa", "utf-8", "cp1251"),
        ("ŋɔ́ ma˥˩ kʼa", "utf-8", "utf-16-le"),
        ("Да нет", "utf-16-le", "utf-16-le"),
        ("これはテスト", "iso2022_jp", "iso2022_jp"),
        ("é", "utf-32", "cp1252"),
        ("", "utf-16", None),
        ('<?xml version="1.0" encoding="koi8-r"?>да', "koi8-r", "cp1252"),
        ('<?xml version="1.0" encoding="UTF-8"?>é', "cp1252", "cp1252"),
    ],
)
def test_which_encoding_counts(tmp_path, text, saved_as, named):
    (tmp_path / "t").write_bytes(text.encode(saved_as))
    assert read_text(tmp_path / "t", named) == text


def test_a_failed_write_leaves_the_old_folder(tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "model" / "old").touch()
    with pytest.raises(RuntimeError), replacing(tmp_path / "model") as new:
        new.mkdir()
        raise RuntimeError
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["model", "old"]


def test_pickles_are_refused(tmp_path):
    np.savez(tmp_path / "a.npz", x=np.array([{}], object))
    with pytest.raises(AutolexError, match="a.npz"):
        read_arrays(tmp_path / "a.npz")
