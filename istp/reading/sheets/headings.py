"""What the heading of a column, a sheet or a closing row means, in English or Turkish."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from istp.reading.names import fold

_SYNONYMS = {
    "source": "sources, origin, origins, from, src, supplier, plant, factory, depot, warehouse, "
    "kaynak, depo, fabrika, nereden, cikis",
    "destination": "destinations, to, dest, dst, target, sink, market, customer, "
    "hedef, pazar, musteri, nereye, varis",
    "conveyance": "conveyances, mode, modes, transport mode, vehicle, transport, carrier, via, "
    "tasit, yol, arac, tasima turu, tasitlar",
    "name": "names, ad, adi, isim",
    "supply": "supplies, availability, available, arz",
    "demand": "demands, requirement, requirements, required, talep",
    "amount": "amounts, quantity, qty, value, flow, shipment, shipped, load, miktar, deger",
    "cost": "costs, unit cost, cost per unit, price, unit price, rate, rates, freight, "
    "maliyet, maliyetler, birim maliyet, fiyat, fiyatlar, birim fiyat",
    "fixed cost": "fixed costs, fixed, fixed charge, cost fixed, sabit maliyet",
    "route limit": "route limits, limit, lane limit, route capacity, sinir",
    "capacity": "cap, kapasite",
    "routes": "route, lanes, rotalar, guzergahlar",
    "total": "totals, sum, grand total, subtotal, toplam, genel toplam, ara toplam",
}
_MEANINGS = {word: key for key, words in _SYNONYMS.items() for word in words.split(", ")}
_ENDS = {
    **dict.fromkeys(("min", "minimum", "low", "lower", "lowest", "lo", "lb", "alt"), "min"),
    **dict.fromkeys(("max", "maximum", "high", "higher", "highest", "upper", "hi", "ub"), "max"),
    **dict.fromkeys(("ust", "maks", "maksimum"), "max"),
}
# What may stand beside an end without changing it, as in "lower bound".
_FILLERS = ("bound", "end", "sinir")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


class Heading(NamedTuple):
    """`Maliyet Alt (TL)` has the words "maliyet", the meaning "cost" and the end "min"."""

    words: str
    meaning: str
    end: str | None


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    text = re.sub(r"(?<=[a-z])(?=M[ai][xn]|Low|High|Upper|Cost|Limit|Name)", " ", text[:300])
    plain = "".join(
        c for c in unicodedata.normalize("NFD", fold(text)) if not unicodedata.combining(c)
    )
    ends = {_ENDS[word] for word in _words(plain) if word in _ENDS}
    words = _words(_BRACKETED.sub(" ", plain)) or _words(plain)
    if ends:
        words = [word for word in words if word not in _ENDS and word not in _FILLERS]
    stem = " ".join(words)
    # "Source name" and "origin ID" are the source.
    short = re.sub(r" (name|id|code|city|adi)$", "", stem)
    meaning = _MEANINGS.get(stem) or _MEANINGS.get(short, short if short in _SYNONYMS else stem)
    return Heading(stem, meaning, ends.pop() if len(ends) == 1 else None)


def is_total(text: str) -> bool:
    """Whether a name is that of a row or column of sums: `Total`, `Izmir total`, `Toplam:`."""
    return any(_MEANINGS.get(word, word) == "total" for word in heading(text).words.split())


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)
