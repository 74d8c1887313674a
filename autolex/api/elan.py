"""autolex as one of ELAN's local recognisers.

ELAN finds a recogniser by a CMDI file in a folder of its ``extensions``, and runs its command there. It writes the
parameters to standard input, follows lines of progress on standard output, and then reads tiers from a file.
"""

import re
import shlex
import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from autolex.api.filling import excerpts_of, heard_in, one_line
from autolex.api.graph_cache import open_decoder
from autolex.api.running import open_model, running
from autolex.api.transcriber import Transcriber, Wanted
from autolex.api.transcription import transcribe
from autolex.base.errors import AutolexError
from autolex.base.files import read_text, replacing, write_lines
from autolex.base.progress import progress
from autolex.formats.documents import Blank
from autolex.formats.guesses import guess_tier
from autolex.formats.tiers import seconds
from autolex.formats.transcript import Interval

_CMDI = "autolex.cmdi"
_SCRIPT = "autolex.sh"
_SPAN = re.compile(r'<span\s+start="([^"]*)"\s+end="([^"]*)"')  # ELAN does not escape the labels, so it may not be XML
_COUNTED = "unknown"  # as the number of speakers
_PARAMETERS = [  # the element, the name, and the attributes
    ("input", "source", {"type": "audio", "optional": "false", "info": "The recording"}),
    (
        "input",
        "segments",
        {"type": "tier", "optional": "true", "info": "A tier or selection to draft, in place of all"},
    ),
    ("textparam", "speakers", {"convoc": f"{_COUNTED} 1 2 3 4 5 6", "default": _COUNTED, "info": "Number of speakers"}),
    ("output", "draft", {"type": "multitier", "optional": "false", "mimetypes": "text/xml", "info": "The draft"}),
]


def install(model: Path, extensions: Path, name: str) -> Path:
    """Returns the recogniser's folder. One that autolex has written before is replaced."""
    if not extensions.is_dir():
        raise AutolexError(f"{extensions}: no such folder; name the folder 'extensions' of ELAN's installation")
    if not re.fullmatch(r"\w[\w .-]{0,60}", name):
        raise AutolexError(f"--name {name!r}: it may have letters, digits, blanks, points and hyphens")
    folder = extensions / name
    if folder.exists() and not (folder.is_dir() and {own.name for own in folder.iterdir()} <= {_CMDI, _SCRIPT}):
        raise AutolexError(f"{folder}: already there, with files that are not autolex's; choose another --name")
    open_model(model)
    command = [sys.executable, "-m", "autolex", "elan", "--serve", str(model.absolute())]
    with replacing(folder) as new:
        write_lines(new / _SCRIPT, [f"exec {shlex.join(command)}"])
        write_lines(new / _CMDI, [_xml(_description(name))])
    return folder


def _description(name: str) -> ET.Element:
    root = ET.Element("CMD", xmlns="http://www.clarin.eu/cmd/", CMDVersion="1.1")
    ET.SubElement(root, "Header")
    resources = ET.SubElement(root, "Resources")
    for tag in ("ResourceProxyList", "JournalFileProxyList", "ResourceRelationList"):
        ET.SubElement(resources, tag)
    recogniser = ET.SubElement(ET.SubElement(root, "Components"), "RECOGNIZER")
    run = f"sh {_SCRIPT}"  # ELAN cuts a command at its blanks, so the paths are in the script
    own = ET.SubElement(recogniser, "recognizer", recognizerType="local", runLinux=run, runMac=run, info=name)
    own.text = name.replace(" ", "_")
    for tag, parameter, attributes in _PARAMETERS:
        ET.SubElement(recogniser, tag, attributes, level="basic").text = parameter
    return root


def read_parameters(call: bytes) -> dict[str, str]:
    try:
        return {own.get("name", ""): (own.text or "").strip() for own in ET.fromstring(call).iter("param")}
    except ET.ParseError as error:
        raise AutolexError(f"ELAN's parameters are not XML: {error}") from error


def recognise(model: Path, parameters: Mapping[str, str]) -> None:
    """Draft the recording, or the segments that were selected, into the file that ELAN has named."""
    if missing := [name for name in ("source", "draft") if not parameters.get(name)]:
        raise AutolexError(f"ELAN has named no file for the parameter {missing[0]!r}")
    audio = Path(parameters["source"])
    if parameters.get("segments"):
        tiers = {"utterances": _drafted_segments(model, audio, Path(parameters["segments"]))}
    else:
        count = parameters.get("speakers", "")
        tiers = _drafted_recording(model, audio, int(count) if count.isdecimal() else None)
    write_lines(Path(parameters["draft"]), [_xml(_tiers_element(tiers))])


def _drafted_recording(model: Path, audio: Path, num_speakers: int | None) -> dict[str, list[Interval]]:
    [transcript] = transcribe(model, audio, num_speakers=num_speakers)
    tiers = defaultdict(list)
    for segment in transcript.segments:
        tiers[segment.speaker or "utterances"].append(Interval(segment.typed_text, segment.start, segment.end))
    return tiers or {"utterances": []}


def _drafted_segments(model: Path, audio: Path, segments: Path) -> list[Interval]:
    blanks = [Blank(0, seconds(start), seconds(end)) for start, end in _SPAN.findall(read_text(segments))]
    if not blanks:
        raise AutolexError(f"{segments}: the tier or selection has no segments")
    excerpts = excerpts_of(blanks, audio)
    with running(None) as runtime, progress("Transcribing", sum(own.duration for own in excerpts.values())) as bar:
        transcriber = Transcriber(open_decoder(model, runtime), Wanted(confidences=False), bar)
        heard = heard_in(excerpts, transcriber)
    texts = {blank: one_line(own, transcriber.model, typed=True) for blank, own in heard.items()}
    return [Interval(texts.get(blank, ""), blank.start, blank.end) for blank in blanks]


def _tiers_element(tiers: Mapping[str, list[Interval]]) -> ET.Element:
    """Each column becomes a tier, and blanks part their names. A time without a point would be read as milliseconds."""
    root = ET.Element("TIERS")
    for name, lines in tiers.items():
        tier = ET.SubElement(root, "TIER", columns=" ".join("_".join(own.split()) for own in (name, guess_tier(name))))
        for line in lines:
            span = ET.SubElement(tier, "span", start=f"{line.start:.3f}", end=f"{line.end:.3f}")
            for _ in range(2):
                ET.SubElement(span, "v").text = line.label
    return root


def _xml(root: ET.Element) -> str:
    ET.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ET.tostring(root, "unicode")}'
