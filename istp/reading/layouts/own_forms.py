"""A whole problem in one tableau or one workbook."""

from istp.model.errors import InputError
from istp.model.parts import KINDS, ROLES
from istp.model.wording import listing
from istp.reading.context import Context
from istp.reading.faults import Place
from istp.reading.files import display_name
from istp.reading.grids.sheet import Sheet
from istp.reading.layouts import tableau
from istp.reading.layouts.books import Books, titled
from istp.reading.layouts.route_list import synonyms
from istp.reading.layouts.single import route_header
from istp.reading.tables.reference import Reference
from istp.reading.tables.table import Slot
from istp.reading.text.values import Meaning
from istp.reading.text.vocabulary import heading

_EXTRAS = (Slot("fixed_cost", Meaning.FIXED), Slot("route_limit", Meaning.LIMIT))


def references(path: str, books: Books) -> dict[str, Reference]:
    """Where the file keeps each of a problem file's keys."""
    whole = Reference(path, Place(display_name(path)))
    book = books.book(whole)
    titles: dict[str, tuple[str, ...]] = {
        k: (k, role) for k, role in zip(KINDS, ROLES, strict=True)
    }
    titles |= {"cost": ("routes", "cost")} | {slot.key: (slot.key,) for slot in _EXTRAS}
    sheets = {key: found for key, wanted in titles.items() if (found := titled(book, wanted))}
    if "supply" not in sheets and "demand" not in sheets:
        inside = whole._replace(sheet=_tableau_sheet(book, whole).title, tableau=True)
        if "conveyance" in sheets:
            raise whole.place.error(
                "a tableau has no conveyances; use sheets supply, demand and routes"
            )
        extras = {
            s.key: whole._replace(sheet=sheets[s.key][0].title) for s in _EXTRAS if s.key in sheets
        }
        return dict.fromkeys(("supply", "demand", "cost"), inside) | extras
    present = listing([str(sheet.title) for sheet in book])
    for key in ("supply", "demand", "cost"):
        if key not in sheets:
            raise whole.place.error(f"there is no sheet {titles[key][0]}, only {present}; add it")
    found_at = {}
    for key, (sheet, *others) in sheets.items():
        if others:
            message = f"the sheets {sheet.title} and {others[0].title} could each be {key}"
            raise whole.place.error(f"{message}; rename one")
        # An optional sheet may be left with its header alone.
        if key in ("supply", "demand", "cost") or len(sheet.head) > 1:
            found_at[key] = whole._replace(sheet=sheet.title)
    return _with_columns(found_at, sheets["cost"][0], books)


def holds_problem(path: str, context: Context) -> bool:
    """Whether a file is meant as a whole problem, sound or not, and not as a table or result."""
    try:
        book = Books(context).book(Reference(path, Place(path)))
        if titled(book, ("supply",)) and titled(book, ("demand",)):
            return not titled(book, ("objectives", "bounds"))
        # A list of supplies has a Supply column too, but no Demand row.
        return any(map(tableau.resembles, book))
    except InputError:
        return True


def _with_columns(found: dict[str, Reference], routes: Sheet, books: Books) -> dict[str, Reference]:
    """Fixed costs and route limits may be further columns of the routes."""
    if header := route_header(routes, found["cost"]):
        labels = [c for c, named in header.headings.items() if named.meaning in ROLES]
        read = set(labels)
        for slot in (Slot("cost", Meaning.UNIT), *_EXTRAS):
            if values := header.called(slot.key, synonyms(slot), labels):
                if found.setdefault(slot.key, found["cost"]) is not found["cost"]:
                    raise header.error(f"{slot.key} is both a column here and a sheet; keep one")
                read.update(values.present)
            elif slot.key == "cost":  # it will be the only numeric column, or a fault
                read.update(header.numeric)
        if unread := [column for column in header.numeric if column not in read]:
            books.context.faults.warn(
                routes.place(header.row.line),
                f"not read: {header.shown(unread)}. Criteria beside cost need a problem file",
            )
    return found


def _tableau_sheet(book: list[Sheet], whole: Reference) -> Sheet:
    found = [sheet for sheet in book if tableau.find(sheet)]
    if len(found) == 1:
        return found[0]
    if found:
        titles = listing([str(sheet.title) for sheet in found])
        raise whole.place.error(f"the sheets {titles} each hold a tableau; keep one per file")
    cells = [(c, text) for s in book for row in s.head for c, text in enumerate(row.cells[:500])]
    if not cells:
        cause = "the file is empty"
    elif any(column and heading(text).meaning == "demand" for column, text in cells):
        cause = "Demand is a column here, as if sources ran across"
    elif any(route_header(sheet, whole) for sheet in book):
        cause = "this lists routes but no supply or demand, so name it in a problem file as `cost:`"
    else:
        cause = "no Supply column is found"
    raise whole.place.error(
        f"{cause}. A whole problem is a tableau with sources down, a Supply column and a Demand "
        "row, or a workbook with the sheets supply, demand and routes; `istp new` writes examples"
    )
