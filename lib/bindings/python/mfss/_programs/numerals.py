"""Numbers as solvers read and write them."""

import math
import re

# CalculiX cuts a longer number without a warning.
DEFAULT_WIDTH = 20
# That of -1.0e-100.
LEAST_WIDTH = 9

# Fortran may write D or Q for E, leaves the letter out of an exponent of three digits, and fills
# a field that is too narrow with stars.
NUMBER = (
    r"[+-]?(?:\d*\.\d+[+-]\d{3}(?![\d.])|(?:\d+\.?\d*|\.\d+)(?:[eEdDqQ][+-]?\d+)?(?!\.?#)"
    r"|(?i:nan(?:\(\w*\))?|inf(?:inity)?)(?![A-Za-z])|1\.#[A-Z]+\d*)|\*{3,}"
)
_NUMBER = re.compile(NUMBER, re.ASCII)


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def read_number(text: str) -> float:
    """The value of a NUMBER; NaN for stars."""
    try:
        return float(text)
    except ValueError:
        if not text[-1].isdigit() or "#" in text:
            return math.nan
        return float(re.sub(r"[dDqQ]|(?<=\d)(?=[+-])", "e", text))


def split_run_together(text: str) -> list[str]:
    """Fixed fields leave no space before a minus sign, as in 1.5E+00-2.5E+00."""
    parts = _NUMBER.findall(text)
    is_whole = "".join(parts) == text and all("." in part or "*" in part for part in parts)
    if is_whole and all(part[0] in "+-*" for part in parts[1:]):
        return parts
    return [text]


def _with_point(text: str) -> str:
    """Without one, Fortran's fixed formats shift the digits, and Tcl divides as by integers."""
    mantissa, letter, exponent = text.partition("e")
    return text if "." in mantissa else f"{mantissa}.0{letter}{exponent}"


def write_number(value: float, width: int = DEFAULT_WIDTH) -> str:
    """As many digits as fit, and no more than it takes to give the value back."""
    text, digits = _with_point(repr(float(value))), 16
    while len(text) > width and digits > 0:
        text, digits = _with_point(f"{value:.{digits}g}"), digits - 1
    return text


def tidy(value: float) -> float:
    """A time without the rounding of its product: 3 * 0.1 is 0.3."""
    return float(f"{value:.13g}")
