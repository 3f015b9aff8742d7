"""Every format that a result can take. Each renderer is imported only when it is chosen."""

from functools import partial

from istp.model.results import Frontier, PlanReport, Result
from istp.model.sweeps import Sweep
from istp.output import json_text

SUFFIXES = {
    ".txt": "table",
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".xlsx": "xlsx",
    ".html": "html",
    ".htm": "html",
}
PICTURE_SUFFIXES = {".svg": "svg", ".png": "png"}


def render(
    result: Result | Sweep, form: str, frontier: Frontier | None = None, detail: bool = False
) -> bytes:
    """`frontier` adds the trade-off curve to a report."""
    if form == "json":
        return json_text.render(result.to_dict()).encode()
    frontier = result if isinstance(result, Frontier) else frontier
    if form == "html":
        from istp.output import report

        return report.render(result, frontier).encode()
    if form in PICTURE_SUFFIXES.values():
        from istp.output import charts, sweep_charts

        if isinstance(result, Sweep):
            return charts.saved(partial(sweep_charts.plot, result), form)
        assert frontier
        return charts.saved(lambda: charts.trade_off(frontier), form)
    from istp.output import csv_text, markup
    from istp.output.layout import lay_out

    document = lay_out(result, detail)
    if form == "xlsx":
        from istp.output import tables, workbook

        totals = [tables.totals(result)] if isinstance(result, PlanReport) else []
        return workbook.render([*document.sheets(), *totals])
    if form == "csv":
        return csv_text.render(document.main).encode(errors="backslashreplace")
    if form == "table":
        from istp.output import terminal

        return terminal.render(document).encode()
    return (markup.markdown if form == "markdown" else markup.latex)(document).encode()
