import gzip

import numpy as np
import pytest

from autolex.base.errors import AutolexError
from autolex.lang.arpa import MAX_NGRAMS, read_arpa, write_arpa
from autolex.lang.kneser_ney import kneser_ney
from tests.support import ngrams, zipf_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_round_trip(tmp_path, encoding, pack):
    lm = kneser_ney([*zipf_text(0), ["ŋá"]], 3)
    write_arpa(lm, tmp_path / "lm.arpa")
    text = (tmp_path / "lm.arpa").read_text(encoding="utf-8").replace("\n", "\r\n")
    (tmp_path / "other").write_bytes(pack(("a remark\n" * (encoding == "utf-8") + text).encode(encoding)))
    written, again = ngrams(lm), ngrams(read_arpa(tmp_path / "other"))
    assert again.keys() == written.keys()
    np.testing.assert_allclose([again[gram] for gram in written], list(written.values()), atol=1e-6)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"hello", "not an ARPA file"),
        (b"\\data\\\n\\1-grams:\n-1 a\n", "cut short"),
        (b"\\data\\\n\\1-grams:\nx a\n\\end\\\n", "line 3"),
        (b"\\data\\\n\\1-grams:\nnan a\n\\end\\\n", "line 3"),
        (b"\\data\\\n\\2-grams:\n-1 a\n\\end\\\n", "line 3 is not a 2-gram"),
        (b"\\data\\\n\\1-grams:\n-1 a\n\\end\\\n", "no sentence can end"),
        (b"\\data\\\n\\end\\\n", "no sentence can end"),
        (b"\\data\\\n\\1-grams:\n-1 \xe9\n\\end\\\n", "not valid utf-8"),
        (gzip.compress(b"\\data\\\n\\1-grams:\n" + b"-1 a\n" * 9, mtime=0)[:-12], "cannot be read"),
    ],
)
def test_a_bad_file_is_named(tmp_path, content, cause):
    (tmp_path / "bad.arpa").write_bytes(content)
    with pytest.raises(AutolexError, match=f"bad.arpa.*{cause}"):
        read_arpa(tmp_path / "bad.arpa")


def test_too_large_a_file_is_refused_by_its_header_before_any_entry_is_read(tmp_path):
    (tmp_path / "big.arpa").write_text(f"\\data\\\nngram 1=9\nngram 2 = {MAX_NGRAMS}\n\\1-grams:\nno entry at all\n")
    with pytest.raises(AutolexError, match="big.arpa.*limit of 20,000,000; prune it"):
        read_arpa(tmp_path / "big.arpa")


def test_a_header_that_understates_does_not_lift_the_limit(tmp_path):
    (tmp_path / "big.arpa").write_text("\\data\\\nngram 1=1\n\\1-grams:\n-1 </s>\n-1 a\n-1 b\n\\end\\\n")
    assert read_arpa(tmp_path / "big.arpa", limit=3).words == ["a", "b"]
    with pytest.raises(AutolexError, match="limit of 2"):
        read_arpa(tmp_path / "big.arpa", limit=2)
