"""Numbers, times and names as people read and type them."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from unicodedata import category, normalize

from hrvcore.core.errors import HrvError


def format_number(value: float | None) -> str:
    """Keep three or four figures: more would claim a precision that no HRV index has."""
    if value is None or math.isnan(value):
        return "–"
    if abs(value) >= 1000 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.1f}" if abs(value) >= 10 else f"{value:#.3g}"


def format_interval(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return "–"
    return f"{format_number(low)} to {format_number(high)}"


def format_duration(duration_s: float) -> str:
    hours, minutes = divmod(round(duration_s / 60), 60)
    if hours:
        return f"{hours} h {minutes} min" if minutes else f"{hours} h"
    minutes, seconds = divmod(round(duration_s), 60)
    if minutes:
        return f"{minutes} min {seconds} s" if seconds else f"{minutes} min"
    return f"{seconds} s"


def format_time(time_s: float) -> str:
    """Write a time from the start of a recording as m:ss or h:mm:ss."""
    minutes, seconds = divmod(round(time_s), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def parse_time_s(text: str) -> float:
    """Read seconds, m:ss or h:mm:ss."""
    match = re.fullmatch(r"(?:(?:(\d{1,4}):)?(\d{1,6}):)?(\d{1,9}(?:[.,]\d*)?)", text.strip())
    if not match:
        raise HrvError(f"{text!r} is not a time. Write seconds (90), m:ss (1:30) or h:mm:ss.")
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
    return 3600 * hours + 60 * minutes + seconds


def folded(name: str) -> str:
    """Drop what two spellings of one name may differ in: case, spacing and Unicode form."""
    letters = normalize("NFKC", normalize("NFKC", name).casefold())
    return "".join(c for c in letters if not c.isspace() and category(c) != "Cf")


def usual_spellings(names: Iterable[str]) -> dict[str, str]:
    """Map each name to its commonest spelling, or to the first of those that tie."""
    counts, usual = Counter(names), {"": ""}
    for name, _ in counts.most_common():
        usual.setdefault(folded(name), name)
    return {name: usual[folded(name)] for name in counts}
