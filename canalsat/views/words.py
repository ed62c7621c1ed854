"""Numbers and patterns in words, the same way in every view."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from canalsat.network.model import Network, Pattern


def plural(count: int, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def percent(share: Fraction | float) -> str:
    """A share to four digits, never rounded to 0% or 100% unless it is exactly that."""
    top, bottom = share.as_integer_ratio()
    text = f"{Decimal(100 * top) / Decimal(bottom):.4g}"
    return ">99.99%" if share < 1 and Decimal(text) == 100 else f"{text}%"


def enputs(count: int, network: Network) -> str:
    """ "19 enputs + 4 held": the paper counts held nodes as enputs, so both are shown."""
    held = f" + {len(network.holds)} held" if network.holds else ""
    return plural(count, "enput") + held


def listing(items: Iterable[str], limit: int = 12) -> str:
    """The first few items, and how many more there are."""
    words = list(items)
    more = f" and {len(words) - limit} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + more


def nodes_on(state: Pattern, limit: int = 40) -> str:
    return listing((node for node, value in state.items() if value), limit) or "nothing"


def shorten(text: str, limit: int = 60) -> str:
    """A pattern or a target as it was given, cut to fit in a sentence."""
    return text if len(text) <= limit else f"{text[: limit - 3]}..."


def state_space(network: Network, start: Pattern | None = None) -> str:
    """ "the 2^56 states (56 free nodes + 4 held)", or of those the ones that fit `start`."""
    held = f" + {len(network.holds)} held" if network.holds else ""
    nodes = f"({plural(len(network.free), 'free node')}{held})"
    if start:
        return f"the 2^{len(network.free) - len(start)} states that fit the pattern {nodes}"
    return f"the 2^{len(network.free)} states {nodes}"
