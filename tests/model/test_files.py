"""A model's files: what the header says of them, and what is refused."""

import json
import shutil

import numpy as np
import pytest

import autolex
from autolex.base.errors import AutolexError
from autolex.model.files import read_model, write_model
from autolex.model.header import FORMAT, read_header
from tests.support import STORED, unpacked

AUDIO = STORED / "ski_dab_bad_dusk.wav"


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """One of each kind and with each optional file, in the present format."""
    old, new = unpacked("release4.tar.gz", tmp_path_factory.mktemp("old")), tmp_path_factory.mktemp("new")
    sources = {"hybrid": STORED / "format2", "mixer": old / "pretrained/model", "lfmmi": STORED / "format3"}
    for name, source in {**sources, "g2p": STORED / "format4", "expert": old / "work/exp/expert_gmm"}.items():
        write_model(read_model(source), new / name)
    return new


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["hybrid", "mixer", "lfmmi", "g2p", "expert"])
def test_the_header_lists_each_file_once_and_a_model_is_written_as_it_was_read(models, name, tmp_path):
    header = read_header(models / name)
    assert header.format == FORMAT and sorted(header.all_files) == sorted(files_in(models / name))
    write_model(read_model(models / name), tmp_path)
    old, new = files_in(models / name), files_in(tmp_path)
    assert [file for file in old if old[file] != new[file] and "lexiconp" not in file] == []


def edit_json(path, change):
    fields = json.loads(path.read_text())
    change(fields)
    path.write_text(json.dumps(fields))


@pytest.mark.parametrize("part", ["aligner", "recogniser", "language_model"])
def test_an_unknown_kind_is_named(models, part, tmp_path):
    model = shutil.copytree(models / "hybrid", tmp_path / "model")
    edit_json(model / "model.json", lambda fields: fields[part].update(kind="transducer"))
    with pytest.raises(AutolexError, match="model.json: its .* is of the kind 'transducer'.*upgrade"):
        read_model(model)


def test_so_it_is_in_an_earlier_format(tmp_path):
    model = shutil.copytree(STORED / "format2", tmp_path / "model")
    edit_json(model / "model.json", lambda fields: fields.update(acoustic="transducer"))
    with pytest.raises(AutolexError, match="of the kind 'transducer'"):
        read_model(model)


def test_a_header_may_name_no_file_outside_its_folder(models, tmp_path):
    model = shutil.copytree(models / "g2p", tmp_path / "model")
    edit_json(model / "model.json", lambda fields: fields["aligner"]["files"].append("../secret"))
    with pytest.raises(AutolexError, match="outside the model"):
        read_model(model)


def damaged_forms(array):
    """None stands for its loss."""
    yield from (None, array[None], array.astype(str))
    if array.ndim and array.size:
        yield from (array[:-1], array[..., :1], array[:0])
    for value in {"i": [10**9, -(10**9)], "f": [np.nan, np.inf]}.get(array.dtype.kind, []) if array.size else []:
        changed = array.copy()
        changed.flat[-1] = value
        yield changed


@pytest.mark.parametrize("name", ["hybrid", "lfmmi", "g2p", "mixer", "format1", "format3"])
def test_any_damage_to_any_array_is_refused_with_the_model_s_name(models, name, tmp_path):
    model = shutil.copytree(STORED / name if name.startswith("format") else models / name, tmp_path / "model")
    own = [model / file for file in read_header(model).all_files if file.endswith(".npz")]
    accepted = []
    for path in own if name != "mixer" else [model / "mixer.npz"]:
        arrays, whole = dict(np.load(path)), path.read_bytes()
        names = [key for key in arrays if not key.startswith(("lstm", "up", "down", "tuned"))]
        for key, form in [(name, own) for name in names for own in damaged_forms(arrays[name])]:
            if form is not None and form.shape == arrays[key].shape and np.array_equal(form, arrays[key]):
                continue
            np.savez(path, **{k: v for k, v in {**arrays, key: form}.items() if v is not None})
            try:
                read_model(model)
                accepted.append((path.name, key, None if form is None else form.shape))
            except AutolexError as error:
                assert str(model) in str(error) and "\n" not in str(error)
        path.write_bytes(whole)
    assert [entry for entry in accepted if entry[1:] not in HARMLESS and entry[1] not in UNUSED] == []


HARMLESS = [("lengths", None), ("gmm_share", None)]  # optional arrays that are left out
UNUSED = ["questions"]  # in part: test_questions_must_cover_every_context has what matters


def with_arrays(path, **changes):
    arrays = dict(np.load(path))
    np.savez(path, **{**arrays, **{name: change(arrays[name].copy()) for name, change in changes.items()}})


def with_a_tree(model, nodes, columns):
    """The last state's tree is these nodes."""
    with_arrays(
        model / "hmm.npz",
        roots=lambda roots: np.append(np.minimum(roots[:-1], -1), 0).astype(np.int32),
        nodes=lambda _: np.array(nodes, np.int32),
        questions=lambda _: np.ones((1, columns), bool),
    )


@pytest.mark.parametrize(
    ("nodes", "columns", "fault"),
    [
        ([[0, 0, -1, -2]], 2, "too few columns"),
        ([[2, 0, -1, -2]], 3, "too few columns"),
        ([[0, 0, 1, -2], [0, 0, 0, -2]], 50, "do not form trees"),
        ([[0, 0, 1, 1], [0, 0, -1, -2]], 50, "do not form trees"),
    ],
)
def test_questions_must_cover_every_context_and_trees_must_end(models, nodes, columns, fault, tmp_path):
    model = shutil.copytree(models / "g2p", tmp_path / "model")
    with_a_tree(model, [[0, 0, -1, -2]], 50)
    read_model(model)
    with_a_tree(model, nodes, columns)
    with pytest.raises(AutolexError, match=f"hmm.npz: .*{fault}"):
        autolex.transcribe(model, AUDIO, nj=1)


@pytest.mark.parametrize(
    ("file", "change"),
    [
        ("model.json", lambda fields: fields["aligner"]["settings"]["units"].pop()),
        ("model.json", lambda fields: fields["aligner"]["settings"]["weights"].update(lm_weight=0)),
        ("model.json", lambda fields: fields["aligner"]["settings"]["adaptation"].update(reach=9)),
        ("model.json", lambda fields: fields.pop("provenance")),
        ("frontend.json", lambda fields: fields["config"].update(cepstra=20)),
        ("frontend.json", lambda fields: fields["variance"].pop()),
        ("frontend.json", lambda fields: fields.update(sampling_rate=0)),
        ("words.json", lambda fields: fields["spelling"]["units"].pop()),
        ("words.json", lambda fields: fields["spelling"]["letters"].append("z")),
        ("words.json", lambda fields: fields.update(pauses={"bad": 7})),
    ],
)
def test_settings_that_do_not_fit_the_arrays_are_refused(models, file, change, tmp_path):
    model = shutil.copytree(models / "g2p", tmp_path / "model")
    edit_json(model / file, change)
    with pytest.raises(AutolexError, match=str(model)):
        read_model(model)


@pytest.mark.parametrize(("name", "file"), [("g2p", "g2p.npz"), ("expert", "dictionary/lexiconp.txt")])
def test_a_kept_decoding_graph_does_not_outlast_any_file_that_gives_it_words(models, name, file, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("autolex.api.graph_cache._SMALL", 0)
    model = shutil.copytree(models / name, tmp_path / "model")
    for _ in range(2):
        autolex.transcribe(model, AUDIO, nj=1)
        with (model / file).open("ab") as stream:
            stream.write(b"\n")
    assert len(list((tmp_path / "autolex/graphs").iterdir())) == 2


def test_an_earlier_format_s_graph_is_exported_once(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    read_model(STORED / "format3")
    monkeypatch.delattr("autolex.compute.onnx_export.onnx_graph")
    assert autolex.transcribe(STORED / "format3", AUDIO, nj=1)[0].text == "ski dab bad dusk"
