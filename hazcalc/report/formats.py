"""Numbers and users' text, as they are shown."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from hazcalc.stats.result import Estimate
from hazcalc.tables.units import TIME_UNITS

Format = Callable[[float], str]
MISSING = "–"


def plain(value: float) -> str:
    """A count, a time or an input: as many digits as it has, within reason."""
    if not math.isfinite(value) or (value and not 1e-6 <= abs(value) < 1e12):
        return _extreme(value, 3)
    places = max(2, 5 - math.floor(math.log10(abs(value)))) if value else 1
    return _minus(f"{value + 0.0:,.{places}f}".rstrip("0").rstrip("."))


def rounded(value: float, decimals: int) -> str:
    """To `decimals` places, with more where that would leave under two significant digits."""
    if not math.isfinite(value) or (value and not 1e-6 <= abs(value) < 1e12):
        return _extreme(value, max(decimals, 1))
    if value == 0:
        return "0"
    places = decimals if abs(value) >= 1 else max(decimals, 1 - math.floor(math.log10(abs(value))))
    return _minus(f"{math.nextafter(value, 2 * value):,.{places}f}")  # so that 11.25 rounds up, as by hand


def people(value: float) -> str:
    return rounded(value, 0 if abs(value) >= 10 else 1)


def p_value(value: float, decimals: int = 3) -> str:
    """With a further decimal where it would read as 0.05. Two decimals become three below 0.01."""
    if math.isnan(value):
        return MISSING
    if value < 10.0 ** -(most := max(decimals, 3)):
        return f"< {10.0**-most:.{most}f}"
    places = most if value < 0.01 else decimals
    while places < 4 and round(value, places) == 0.05:
        places += 1
    return f"{value:.{places}f}"


def p_phrase(value: float, decimals: int = 3) -> str:
    text = p_value(value, decimals)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def tex(value: float) -> str:
    """A number inside a formula."""
    if math.isnan(value):
        return r"\text{undefined}"
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    text = f"{value:.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:.5g}"
    return re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text)


def shorten(text: object, width: int = 60) -> str:
    """On one line, and visibly cut if it is too long; the cut is inside, since names often differ at their ends."""
    line = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(text)).split())
    tail = width // 4
    return line if len(line) <= width else f"{line[: width - tail - 1].rstrip()}…{line[-tail:].lstrip()}"


def first_words(text: str, width: int) -> str:
    """On one line, and cut between words."""
    line = " ".join(storable(text).split())
    return line if len(line) <= width else f"{line[:width].rpartition(' ')[0] or line[: width - 1]}…"


def storable(text: str) -> str:
    """With a space for each character that the XML of Word and Excel cannot hold, and for tabs and line ends."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def name_of(value: object, width: int = 60) -> str:
    """A cause or a group; the one group of ungrouped data has no name of its own."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "All" if value is None else shorten(value, width)


@dataclass(frozen=True)
class Display:
    """The choices that change how a result reads, and never the result."""

    label: str = ""
    time_unit: str | None = "years"  # None where the data do not say: times then stand alone
    per: float = 1
    decimals: int = 2
    confidence: float = 0.95
    percent_decimals: int | None = None  # where those of the page's ratios would be too many for a per cent
    p_decimals: int = 3

    @property
    def unit(self) -> str:
        return self._singular or shorten(self.time_unit or "", 24) or "time unit"

    @property
    def units(self) -> str:
        if self.time_unit is None:
            return ""
        return f"{self._singular}s" if self._singular else shorten(self.time_unit, 24) or "time units"

    @property
    def _singular(self) -> str | None:
        stem = (self.time_unit or "").strip().lower().removesuffix("s")
        return stem if f"{stem}s" in TIME_UNITS else None

    @property
    def rate_unit(self) -> str:
        return f"per person-{self.unit}" if self.per == 1 else f"per {plain(self.per)} person-{self.units}"

    @property
    def level(self) -> str:
        return f"{self.confidence * 100:.10g}%"

    @property
    def ci(self) -> str:
        return f"{self.level} CI"

    def time(self, value: float) -> str:
        if self.time_unit is None:
            return f"time {plain(value)}"
        return f"{plain(value)} {self.unit if value == 1 else self.units}"

    def time_heading(self, value: float) -> str:
        return f"Time {plain(value)}" if self.time_unit is None else self.time(value)

    def number(self, value: float) -> str:
        return rounded(value, self.decimals)

    def p(self, value: float) -> str:
        return p_value(value, self.p_decimals)

    def p_phrase(self, value: float) -> str:
        return p_phrase(value, self.p_decimals)

    def rate(self, value: float) -> str:
        return self.number(value * self.per)

    def percent(self, value: float) -> str:
        return self.percent_digits(value * 100) + ("%" if math.isfinite(value) else "")

    def percent_digits(self, percent: float) -> str:
        """Nearly certain is not rounded to certain."""
        step = 10.0**-self._percent_places
        nearly = 100 - step / 2 <= percent < 100 - 1e-11
        return f">{100 - step:.{self._percent_places}f}" if nearly else self.percent_points(percent)

    def percent_points(self, points: float) -> str:
        return rounded(points, self._percent_places)

    @property
    def _percent_places(self) -> int:
        return self.decimals if self.percent_decimals is None else self.percent_decimals

    def points(self, difference: float) -> str:
        return f"{self.percent_points(difference * 100)} percentage points"

    def limits(self, estimate: Estimate, style: Format | None = None) -> str:
        """ "95% CI a to b", or nothing if there is no interval."""
        write = style or self.number
        return "" if math.isnan(estimate.lower) else f"{self.ci} {write(estimate.lower)} to {write(estimate.upper)}"

    def estimate(self, estimate: Estimate, style: Format | None = None) -> str:
        value, limits = (style or self.number)(estimate.value), self.limits(estimate, style)
        return f"{value} ({limits})" if limits else value


def _minus(text: str) -> str:
    return text.replace("-", "−")


def _extreme(value: float, digits: int) -> str:
    if math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    power = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{_minus(mantissa.rstrip('0').rstrip('.'))}×10{power}"
