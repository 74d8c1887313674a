"""One HTML page on a model and its work folder. It holds its script, style and sounds, and loads nothing."""

import json
from importlib import resources

from autolex.report import content

GENERATOR_MARK = '<meta name="generator" content="autolex">'


def render(data: content.Data) -> str:
    """Users' text enters only as JSON in which no tag can open, and the script sets it only as text."""
    page, style, script = (
        resources.files("autolex.report").joinpath(f"page.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return page.replace("/* style */", style).replace("/* script */", script).replace("/* data */", text)
