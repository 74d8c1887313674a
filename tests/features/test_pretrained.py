"""With a tiny model of random weights, so that nothing is downloaded."""

import shutil

import numpy as np
import pytest
import torch

import autolex
from autolex.base.errors import AutolexError
from autolex.features import pretrained
from tests.support import SMALL, error_line, recipe, succeeded, wer_of
from tests.synthetic import write_plain_corpus

transformers = pytest.importorskip("transformers")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    torch.manual_seed(0)
    sizes = {"hidden_size": 16, "num_hidden_layers": 4, "num_attention_heads": 2, "intermediate_size": 16}
    settings = transformers.Wav2Vec2Config(**sizes, conv_dim=[8] * 7, num_conv_pos_embedding_groups=2)
    path = tmp_path_factory.mktemp("speech model")
    transformers.Wav2Vec2Model(settings).save_pretrained(path)
    return path


def whisper_folder(path, positions):
    torch.manual_seed(0)
    layers = {"encoder_layers": 4, "decoder_layers": 1, "encoder_attention_heads": 2, "decoder_attention_heads": 2}
    settings = transformers.WhisperConfig(d_model=16, init_std=0.2, max_source_positions=positions, **layers)
    transformers.WhisperModel(settings).save_pretrained(path)
    return path


def test_whisper_s_features_are_the_library_s_own_where_the_audio_fills_its_window(tmp_path):
    wave = np.random.default_rng(0).normal(size=16000) * np.repeat(np.random.default_rng(1).random(50), 320) ** 3
    samples = np.pad(0.05 * (wave - wave.mean())[160:] / wave.std(), (0, 480))
    spectra = transformers.WhisperFeatureExtractor()(samples, sampling_rate=16000, padding="longest").input_features
    with torch.no_grad():
        encoder = transformers.AutoModel.from_pretrained(whisper_folder(tmp_path, 51)).encoder.eval()
        expected = encoder(torch.tensor(np.array(spectra)), output_hidden_states=True).hidden_states[2][0].numpy()
    found = pretrained.hidden_layer(str(tmp_path), 0.5, wave, 16000, 100)
    expected = 0.75 * expected[:-1] + 0.25 * expected[1:]
    assert np.corrcoef(*((x - x.mean(axis=0)).ravel() for x in (found[1::2], expected)))[0, 1] > 0.99


def test_the_features_are_the_library_s_own_hidden_layer_at_twice_the_rate(folder):
    wave = np.random.default_rng(0).normal(size=16000).astype(np.float32)
    samples = np.pad((wave - wave.mean()) / wave.std(), (40, 360))
    with torch.no_grad():
        model = transformers.AutoModel.from_pretrained(folder).eval()
        expected = model(torch.from_numpy(samples)[None], output_hidden_states=True).hidden_states[2][0].numpy()
    found = pretrained.hidden_layer(str(folder), 0.5, wave, 16000, 100)
    assert np.corrcoef(found[1::2].ravel(), (0.75 * expected[:-1] + 0.25 * expected[1:]).ravel())[0, 1] > 0.999


@pytest.mark.parametrize(("samples", "frames"), [(80, 1), (8000 * 21, 2100)])
def test_any_length_gives_a_row_a_frame(folder, tmp_path, samples, frames):
    for model in (folder, whisper_folder(tmp_path, 1500)):
        found = pretrained.hidden_layer(str(model), 0.5, np.zeros(samples, np.float32), 8000, frames)
        assert found.shape == (frames, 16) and np.isfinite(found).all()


def xls_r_folder(path):
    """The design of the default model: layers that normalise their input, and a normalised feature extractor."""
    torch.manual_seed(0)
    sizes = {"hidden_size": 16, "num_hidden_layers": 4, "num_attention_heads": 2, "intermediate_size": 16}
    design = {"do_stable_layer_norm": True, "feat_extract_norm": "layer", "conv_bias": True, "initializer_range": 0.2}
    settings = transformers.Wav2Vec2Config(**sizes, **design, conv_dim=[8] * 7, num_conv_pos_embedding_groups=2)
    transformers.Wav2Vec2ForPreTraining(settings).save_pretrained(path)
    return path


@pytest.fixture
def single_precision(monkeypatch):
    """As the references have. A CPU with bfloat16 would use that."""
    monkeypatch.setattr("autolex.compute.devices.has_bfloat16", lambda device: False)


def test_whole_layers_of_the_default_s_design_are_the_library_s_own(tmp_path, single_precision):
    wave, frames = np.random.default_rng(0).normal(size=16000).astype(np.float32), np.r_[0:40, 70:99]
    samples = torch.from_numpy(np.pad((wave - wave.mean()) / wave.std(), (40, 40)))[None]
    with torch.no_grad():
        model = transformers.AutoModel.from_pretrained(xls_r_folder(tmp_path)).eval()
        expected = torch.stack(model(samples, output_hidden_states=True).hidden_states[1:4:2], dim=2)[0].numpy()
    found = pretrained.hidden_layers(str(tmp_path), [0.25, 0.75], wave, 16000, frames)
    np.testing.assert_allclose(found, expected[frames[::2] // 2], atol=0.02, rtol=0.01)


@pytest.mark.parametrize("write", [xls_r_folder, lambda path: whisper_folder(path, 1500)], ids=["XLS-R", "Whisper"])
def test_the_layer_to_fine_tune_goes_on_from_the_stored_one(tmp_path, write, single_precision):
    name, wave = str(write(tmp_path)), np.random.default_rng(0).normal(size=16000).astype(np.float32)
    stored = torch.tensor(pretrained.hidden_layers(name, [0.5, 0.75], wave, 16000, np.arange(99))).float()
    [layer] = pretrained.layers_above(name, 0.5, 1)
    torch.testing.assert_close(
        pretrained.through_layer(layer, stored[None, :, 0])[0], stored[:, 1], atol=0.05, rtol=0.02
    )
    with pytest.raises(AutolexError, match="has 2 layers above those that are read, not 3"):
        pretrained.layers_above(name, 0.5, 3)


def test_a_model_of_text_is_refused(tmp_path):
    transformers.BertConfig().save_pretrained(tmp_path)
    with pytest.raises(AutolexError, match="not a speech model"):
        pretrained.hidden_layer(str(tmp_path), 0.5, np.zeros(800, np.float32), 8000, 10)


def test_a_recipe_marks_its_rows_trains_on_whole_layers_and_keeps_the_work_folder_to_them(tmp_path):
    folder, corpus, work = xls_r_folder(tmp_path / "model"), write_plain_corpus(tmp_path / "corpus"), tmp_path / "work"
    conf = shutil.copytree(SMALL, tmp_path / "conf")
    (conf / "dnn.yaml").write_text((SMALL / "dnn.yaml").read_text() + "lfmmi: {tuned_layers: 1, further_epochs: 1}")
    options = ["--corpus", corpus, "--work-dir", work, "--conf", conf, "--systems", "grapheme_dnn"]
    table = succeeded(recipe("custom", *options, "--pretrained", folder, "--final-model", "grapheme_dnn")).stdout
    for system in ("grapheme_gmm", "grapheme_dnn"):
        assert f"| {system} (pretrained features) |" in table and wer_of(work, system)["wer"] < 10
    mixer = np.load(work / "exp/grapheme_dnn/mixer.npz")
    before = pretrained.layers_above(str(folder), 0.75, 1)[0].attention.q_proj.weight.detach().numpy()
    assert len(mixer["shares"]) == 4 and np.ptp(mixer["shares"]) > 0
    assert 0 < np.abs(mixer["tuned.0.attention.q_proj.weight"] - before).max() < 0.05
    audio = corpus / "test/test0/u0.wav"
    said = audio.with_suffix(".txt").read_text().lower().strip(".\n")
    assert [autolex.transcribe(work / "exp" / name, audio)[0].text for name in ("grapheme_dnn", "final")] == [said] * 2
    assert "another --work-dir" in error_line(recipe("custom", *options, "--stage", 2))


@pytest.mark.parametrize("kind", ["adapter", "SEW", "SEWD", "Wav2Vec2Bert"])
def test_wav2vec_s_kin_give_their_layers_or_are_refused_by_name(tmp_path, kind):
    sizes = {"hidden_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2, "intermediate_size": 16}
    if kind != "Wav2Vec2Bert":
        sizes |= {"conv_dim": [8] * (13 if "SEW" in kind else 7), "num_conv_pos_embedding_groups": 2}
    name, more = ("Wav2Vec2", {"add_adapter": True}) if kind == "adapter" else (kind, {})
    getattr(transformers, f"{name}Model")(getattr(transformers, f"{name}Config")(**sizes, **more)).save_pretrained(
        tmp_path
    )
    wave = np.random.default_rng(0).normal(size=16000)
    if kind in ("SEWD", "Wav2Vec2Bert"):
        with pytest.raises(AutolexError, match="the layers of a .* model cannot be read"):
            pretrained.hidden_layer(str(tmp_path), 0.5, wave, 16000, 100)
        return
    assert len(np.unique(pretrained.hidden_layer(str(tmp_path), 0.5, wave, 16000, 100), axis=0)) > 90
    assert pretrained.hidden_layers(str(tmp_path), [0.5, 1], wave, 16000, np.arange(100)).shape == (50, 2, 16)
