"""A page on which a search's hits can be heard. It has no script."""

import base64
import io
from collections import defaultdict
from collections.abc import Sequence
from html import escape
from importlib import resources

import soundfile

from autolex.corpus.audio import read_samples
from autolex.formats.hits import Hit

_CONTEXT = 1.0  # seconds to each side of a hit
_HELD = 300  # hits whose sound is in the page, at about 100 kB each
_RATE = 16_000
_HEAD = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; media-src data: file:">
<title>autolex search</title>"""


def hits_page(queries: Sequence[str], hits: Sequence[Hit]) -> str:
    """Each query's hits come in order. The first of each are held in the page, and the rest play from their files."""
    by_query = defaultdict(list)
    for hit in hits:
        by_query[hit.query].append(hit)
    ranks = {hit: (rank, -hit.score) for own in by_query.values() for rank, hit in enumerate(own)}
    held = set(sorted(ranks, key=ranks.__getitem__)[:_HELD])
    style = resources.files("autolex.report").joinpath("page.css").read_text("utf-8")
    lines = [_HEAD, f"<style>\n{style}audio {{ height: 28px; vertical-align: middle; }}\n</style>", "<main>"]
    lines += ["<h1>Search</h1>", '<p class="remark">A score is the probability that the query is said there.</p>']
    for query in queries:
        lines.append(f"<h2><bdi>{escape(query)}</bdi></h2>")
        if not by_query[query]:
            lines.append('<p class="remark">No hits.</p>')
            continue
        lines.append('<div class="card wide"><table><tr><th>Score<th>Sound<th>Recording<th>Time')
        lines += [_row(hit, hit in held) for hit in by_query[query]]
        lines.append("</table></div>")
    return "\n".join([*lines, "</main>", "</html>", ""])


def _row(hit: Hit, is_held: bool) -> str:
    start = max(hit.start - _CONTEXT, 0.0)
    end = hit.end + _CONTEXT
    source = _sound(hit, start, end) if is_held else f"{hit.audio.absolute().as_uri()}#t={start:.2f},{end:.2f}"
    player = f'<audio controls preload="none" src="{escape(source)}"></audio>'
    minutes, seconds = divmod(round(hit.start, 1), 60)
    name = escape(str(hit.audio).encode(errors="replace").decode())
    return f"<tr><td>{hit.score:.2f}<td>{player}<td><bdi>{name}</bdi><td>{minutes:.0f}:{seconds:04.1f}"


def _sound(hit: Hit, start: float, end: float) -> str:
    file = io.BytesIO()
    samples = read_samples(hit.audio, _RATE, start, end - start)
    soundfile.write(file, samples.clip(-1, 1), _RATE, format="WAV")
    return "data:audio/wav;base64," + base64.b64encode(file.getvalue()).decode()
