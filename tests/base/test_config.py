import pytest

from autolex.acoustic.dnn_config import DnnConfig
from autolex.base.config import load_config
from autolex.base.errors import AutolexError
from autolex.pipeline.records import Records
from autolex.units.aae import AaeConfig
from tests.support import ROOT


def load(tmp_path, content):
    (tmp_path / "aae.yaml").write_text(content)
    return load_config(AaeConfig, [ROOT / "conf", tmp_path], "aae")


def test_a_later_folder_overrides_single_settings(tmp_path):
    config = load(tmp_path, "elements: 7\npronunciation: {penalty: 1e-1}")
    assert (config.elements, config.pronunciation.penalty, config.pronunciation.trim) == ((7,), 0.1, 0.1)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("elemnts: 7", "unknown setting elemnts"),
        ("rounds: 0", "rounds: expected int >= 1"),
        ("rounds: x", "rounds: expected int, got str"),
        ("rounds: 2.5", "rounds: expected int"),
        ("rounds: true", "rounds: expected int"),
        ("elements: [4, 0]", "elements: expected int >= 1"),
        ("pronunciation: {trim: 2}", "pronunciation: trim: expected float <= 1"),
        ("pronunciation: {trim: .nan}", "pronunciation: trim: expected float"),
        ("pronunciation: {trm: 0}", "pronunciation: unknown setting trm; there are .*trim"),
        ("pronunciation: 3", "pronunciation: expected object"),
    ]
    + [("a: [", "not valid YAML"), ("elements: []", "empty"), ("- 1", "name: value")],
)
def test_bad_settings_name_the_file(tmp_path, content, cause):
    with pytest.raises(AutolexError, match=f"{tmp_path}/aae.yaml.*{cause}"):
        load(tmp_path, content)


def test_the_paper_s_network_is_a_config():
    config = load_config(DnnConfig, [ROOT / "conf", ROOT / "conf" / "takahashi"], "dnn")
    assert (config.hidden[0], config.dropout, config.l1, config.batch_size) == (2048, 0.5, 1e-6, 128)


def test_lf_mmi_has_defaults_of_its_own_and_a_user_s_settings_lie_over_those(tmp_path):
    frames, sequences = (load_config(DnnConfig, [ROOT / "conf"], name) for name in ("dnn", "lfmmi/dnn"))
    assert frames.chunk != sequences.chunk and frames.stride == sequences.stride
    (tmp_path / "dnn.yaml").write_text(f"chunk: {frames.chunk}")
    assert load_config(DnnConfig, [ROOT / "conf", tmp_path], "lfmmi/dnn").chunk == frames.chunk
    before, after = (
        Records(tmp_path, [ROOT / "conf", *own]).digest("settings:lfmmi/dnn.yaml") for own in ([], [tmp_path])
    )
    assert before != after
