"""A document as Markdown or LaTeX. A name stays text in both."""

import re
from collections.abc import Callable

from istp.model.wording import printable
from istp.output.document import Document, Table, cell_text

_MARKDOWN = re.compile(r"[\\`*_\[\]|~#$]|^[-+]|(?<=\d)[.)](?= )|:(?=[/\w+-])|(?<=www)\.|@")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_LATEX = str.maketrans(
    {letter: f"\\{letter}" for letter in "&%$#_{}"}
    # After a row's end, a bare [ or * would be taken as its argument.
    | {letter: f"{{{letter}}}" for letter in "[]*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "θ": r"$\theta$",
        "λ": r"$\lambda$",
        "α": r"$\alpha$",
        "μ": r"$\mu$",
    }
)


def markdown(document: Document) -> str:
    def escape(text: str) -> str:
        return _MARKDOWN.sub(r"\\\g<0>", printable(text)).translate(_ENTITIES)

    parts = [
        f"# {escape(document.title)}",
        "\n".join(f"- {escape(line)}" for line in document.answer),
    ]
    for table in document.tables:
        header, *rows = _rows(table, escape)
        rule = ["---:" if numeric else "---" for numeric in table.numeric()]
        lines = (f"| {' | '.join(row)} |" for row in (header, rule, *rows))
        parts += [f"## {escape(table.title)}", "\n".join(lines)]
    return "\n\n".join([*parts, *map(escape, document.notes)]) + "\n"


def latex(document: Document) -> str:
    """A fragment for `\\input`, which needs no package."""

    def escape(text: str) -> str:
        return re.sub(r"-(?=-)", "-{}", printable(text).translate(_LATEX))

    parts = [
        rf"\section*{{{escape(document.title)}}}",
        " \\\\\n".join(map(escape, document.answer)),
    ]
    for table in document.tables:
        header, *rows = (" & ".join(row) + r" \\" for row in _rows(table, escape))
        align = "".join("lr"[numeric] for numeric in table.numeric())
        body = (r"\hline", header, r"\hline", *rows, r"\hline")
        lines = (rf"\begin{{tabular}}{{{align}}}", *body, r"\end{tabular}")
        parts += [rf"\subsection*{{{escape(table.title)}}}", "\n".join(lines)]
    return "\n\n".join([*parts, *map(escape, document.notes)]) + "\n"


def _rows(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    return [
        [escape(cell) if isinstance(cell, str) else cell_text(cell) for cell in row]
        for row in (table.columns, *table.rows)
    ]
