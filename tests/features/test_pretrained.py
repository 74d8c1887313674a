"""With a tiny model of random weights, so that nothing is downloaded."""

import json
import shutil

import numpy as np
import pytest
import torch

import autolex
from autolex.base.errors import AutolexError
from autolex.base.files import write_json
from autolex.features import pretrained
from autolex.features.layers import Layers, LayersConfig, speed_of
from autolex.pipeline.speech_model import chosen_model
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
    """XLS-R's design: layers that normalise their input, and a normalised feature extractor."""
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


def test_whole_layers_of_xls_r_s_design_are_the_library_s_own(tmp_path, single_precision):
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


@pytest.mark.parametrize("speed", [0.85, 1.15])
def test_at_another_speed_each_step_stays_with_its_frame(tmp_path, speed):
    """A burst of noise in digital silence shows in the first layer."""
    wave, frames = np.zeros(32000, np.float32), np.r_[0:40, 90:200]
    wave[24000:25600] = np.random.default_rng(0).normal(size=1600)
    layers = Layers(str(whisper_folder(tmp_path, 1500)), (0.25,))
    heard, silent = (layers.compute(x, 16000, frames, speed)[:, 0].astype(float) for x in (wave, 0 * wave))
    change = np.linalg.norm(np.diff(heard - silent, axis=0), axis=1)
    assert 145 <= frames[::2][change.argmax()] <= 162


def test_copies_are_slower_and_faster_by_turns_and_a_large_corpus_gets_fewer():
    speeds = np.array([[speed_of(f"u{number}", copy) for copy in range(3)] for number in range(50)]) - 1
    assert not speeds[:, 0].any() and (speeds[:, 1] * speeds[:, 2] < 0).all() and 15 < (speeds[:, 1] > 0).sum() < 35
    assert [LayersConfig((0.5,), 2, 200).copies_of(minutes) for minutes in (5, 66, 90, 101, 900)] == [2, 2, 1, 0, 0]


def test_a_torch_that_transformers_rejects_is_named(folder, monkeypatch):
    monkeypatch.setattr("transformers.is_torch_available", lambda: False)
    with pytest.raises(AutolexError, match="need a newer torch"):
        pretrained._load(str(folder))


def test_transformers_is_told_not_to_fetch_a_converted_copy(folder, monkeypatch):
    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    pretrained._load(str(folder))
    assert transformers.utils.import_utils.is_env_variable_true("DISABLE_SAFETENSORS_CONVERSION")


def test_a_model_of_text_is_refused(tmp_path):
    transformers.BertConfig().save_pretrained(tmp_path)
    with pytest.raises(AutolexError, match="not a speech model"):
        pretrained.hidden_layer(str(tmp_path), 0.5, np.zeros(800, np.float32), 8000, 10)


def test_a_recipe_marks_its_rows_trains_on_whole_layers_and_keeps_the_work_folder_to_them(tmp_path):
    folder, corpus, work = xls_r_folder(tmp_path / "model"), write_plain_corpus(tmp_path / "corpus"), tmp_path / "work"
    conf = shutil.copytree(SMALL, tmp_path / "conf")
    (conf / "dnn.yaml").write_text((SMALL / "dnn.yaml").read_text() + "lfmmi: {tuned_layers: 1, further_epochs: 1}")
    (conf / "layers.yaml").write_text("copies: 1")
    options = ["--corpus", corpus, "--work-dir", work, "--conf", conf, "--systems", "grapheme_dnn"]
    table = succeeded(recipe("custom", *options, "--pretrained", folder, "--final-model", "grapheme_dnn")).stdout
    assert "| grapheme_dnn (pretrained features) |" in table and "grapheme_gmm (pretrained" not in table
    assert wer_of(work, "grapheme_dnn")["wer"] < 10 and wer_of(work, "grapheme_dnn")["adapt"] == "none"
    first, copy = (np.load(work / "exp/steps/layers" / name) for name in ("train.npy", "train_1.npy"))
    assert first.shape == copy.shape and not np.array_equal(first, copy)
    mixer = np.load(work / "exp/grapheme_dnn/mixer.npz")
    before = pretrained.layers_above(str(folder), 0.75, 1)[0].attention.q_proj.weight.detach().numpy()
    assert len(mixer["shares"]) == 3 and np.ptp(mixer["shares"]) > 0
    assert 0 < np.abs(mixer["tuned.0.attention.q_proj.weight"] - before).max() < 0.05
    audio = corpus / "test/test0/u0.wav"
    said = audio.with_suffix(".txt").read_text().lower().strip(".\n")
    assert [autolex.transcribe(work / "exp" / name, audio)[0].text for name in ("grapheme_dnn", "final")] == [said] * 2
    again = succeeded(recipe("custom", *options, "--stage", 10, "--stop-stage", 10)).stderr
    assert "compute_layers is up to date" in again and "grapheme_dnn is up to date" in again


def test_without_a_network_the_gmm_s_features_get_a_layer_and_the_work_folder_keeps_to_them(folder, tmp_path):
    corpus, work = write_plain_corpus(tmp_path / "corpus", (("train", 2, 10), ("test", 1, 3))), tmp_path / "work"
    options = ["--corpus", corpus, "--work-dir", work, "--adapt", "none"]
    table = succeeded(recipe("custom", *options, "--systems", "grapheme_gmm", "--pretrained", folder)).stdout
    assert "| grapheme_gmm (pretrained features) |" in table
    assert "another --work-dir" in error_line(recipe("custom", *options, "--stage", 2))
    succeeded(recipe("custom", *options, "--stage", 2, "--stop-stage", 2, "--pretrained", folder))
    assert json.loads((work / "data/frontend.json").read_text())["config"]["pretrained"] == str(folder)


@pytest.mark.parametrize(
    ("kept", "asked", "chosen"),
    [
        ("", "", ""),
        ("", "default", "openai/whisper-small"),
        ("facebook/wav2vec2-xls-r-300m", "default", "facebook/wav2vec2-xls-r-300m"),
        ("openai/whisper-base", "default", "openai/whisper-small"),
        ("openai/whisper-base", "", "openai/whisper-base"),
    ],
)
def test_a_work_folder_keeps_the_default_that_it_was_made_with(tmp_path, kept, asked, chosen):
    write_json(tmp_path / "exp/grapheme_gmm/frontend.json", {"config": {"pretrained": kept}})
    assert chosen_model(asked, tmp_path) == chosen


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
