"""The report as one HTML page that needs nothing beside it.

Each section is a module in `sections/`, with a template of the same name. The module has a `TITLE`
and a function `content(results)`, which returns the template's variables, or None for no section.
"""

import re
from collections.abc import Iterable
from importlib import import_module
from importlib.resources import files

import jinja2
from markupsafe import Markup

import afe
from afe.parts import Caveat
from afe.parts.part import STANDINGS
from afe.report.results import Results
from afe.report.words import shown, span

SECTIONS = (
    "headline",
    "findings",
    "schematic",
    "bill",
    "stages",
    "response",
    "bench",
    "diagnosis",
    "noise",
    "cmrr",
    "mains",
    "headroom",
    "converter",
    "supply",
    "tolerance",
    "engines",
    "sign_off",
)
_SCRIPTS = ("draw.js", "save.js", "figure.js")
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def render(results: Results, fingerprint: str) -> str:
    """`fingerprint` is that of the design file which the page describes."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"shown": shown, "by_part": _by_part}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals |= {"results": results, "design": results.design, "fingerprint": fingerprint}
    templates.globals |= {"span": span, "version": afe.__version__}
    templates.globals["show"] = templates.get_template("show.html").module
    sections = []
    for name in SECTIONS:
        module = import_module(f"{__name__}.sections.{name}")
        if (content := module.content(results)) is not None:
            body = templates.get_template(f"sections/{name}.html").render(content)
            sections.append((name, module.TITLE, Markup(body)))
    page = templates.get_template("page.html").render(
        sections=sections, style=_static("style.css"), script=_static(*_SCRIPTS)
    )
    return _UNPRINTABLE.sub(" ", page)


def _static(*names: str) -> Markup:
    return Markup("\n".join((files(__name__) / "static" / name).read_text("utf-8") for name in names))


def _by_part(caveats: Iterable[Caveat]) -> list[tuple[str, str, str]]:
    """(part, its figures, their standing), with each part's figures of one standing together."""
    groups: dict[tuple[str, str], list[str]] = {}
    for caveat in sorted(set(caveats)):
        groups.setdefault((caveat.part, caveat.standing), []).append(caveat.meaning)
    return [
        (
            part,
            "; ".join(figures),
            "not known, and left out" if standing == "missing" else f"unverified: {STANDINGS[standing]}",
        )
        for (part, standing), figures in groups.items()
    ]
