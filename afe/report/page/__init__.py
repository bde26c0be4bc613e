"""The report as one HTML page that needs nothing beside it.

Each section is a module in `sections/`, with a template of the same name. The module has a `TITLE`
and a function `content(results)`, which returns the template's variables, or None for no section.
"""

from importlib import import_module
from importlib.resources import files

import jinja2
from markupsafe import Markup

import afe
from afe.errors import CONTROL
from afe.report.page.caveats import Caveats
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


def render(results: Results, fingerprint: str) -> str:
    """`fingerprint` is that of the design file which the page describes."""
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["shown"] = shown
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.globals |= {"results": results, "design": results.design, "fingerprint": fingerprint}
    templates.globals |= {"span": span, "version": afe.__version__, "doubtful": Caveats(results.caveats)}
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
    return CONTROL.sub(" ", page)


def _static(*names: str) -> Markup:
    return Markup("\n".join((files(__name__) / "static" / name).read_text("utf-8") for name in names))
