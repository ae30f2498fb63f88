"""Hazards and competing risks. Importing this loads neither Streamlit nor a plotting library."""

from hazcalc.errors import InputError
from hazcalc.reading.interval_reader import parse_intervals, read_intervals
from hazcalc.reading.intervals import Intervals
from hazcalc.reading.subjects import Subjects, subjects
from hazcalc.reading.table_reader import read_table
from hazcalc.stats.aalen_johansen import cumulative_incidence
from hazcalc.stats.binning import to_intervals
from hazcalc.stats.cif_difference import cif_difference
from hazcalc.stats.cox import cause_specific_cox
from hazcalc.stats.death_probability import death_probability
from hazcalc.stats.fine_gray import fine_gray
from hazcalc.stats.gray import gray_test
from hazcalc.stats.life_table import life_table
from hazcalc.stats.mantel_haenszel import stratified_rate_ratio
from hazcalc.stats.proportional_hazards import proportional_hazards
from hazcalc.stats.rate_ratio import rate_ratio
from hazcalc.stats.result import Estimate
from hazcalc.stats.short_term_risk import short_term_risk
from hazcalc.stats.subdistribution import subdistribution_hazard
from hazcalc.stats.time_lost import time_lost
from hazcalc.version import __version__

__all__ = [
    "Estimate",
    "InputError",
    "Intervals",
    "Subjects",
    "__version__",
    "cause_specific_cox",
    "cif_difference",
    "cumulative_incidence",
    "death_probability",
    "fine_gray",
    "gray_test",
    "life_table",
    "parse_intervals",
    "proportional_hazards",
    "rate_ratio",
    "read_intervals",
    "read_table",
    "short_term_risk",
    "stratified_rate_ratio",
    "subdistribution_hazard",
    "subjects",
    "time_lost",
    "to_intervals",
]
