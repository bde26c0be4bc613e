"""The report as one HTML page that needs nothing beside it."""

from afe.report.results import Results


def render(results: Results) -> str:
    import html

    return f"<!doctype html><meta charset=utf-8><pre>{html.escape(repr(results))}</pre>"
