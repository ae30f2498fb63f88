"""Every analysis, in the order of the menus."""

from typing import Any

from hazcalc.analyses import (
    constant_hazards,
    death_probability,
    hazard_ratio,
    life_table,
    projection,
    sample_size,
    simulation,
    states,
    subdistribution,
)
from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.patients.multi_state import analysis as multi_state
from hazcalc.analyses.patients.whole_study import STUDY_ANALYSES

GROUPS: dict[str, tuple[Analysis[Any], ...]] = {
    "Counts and rates": (
        life_table.ANALYSIS,
        hazard_ratio.ANALYSIS,
        subdistribution.ANALYSIS,
        death_probability.ANALYSIS,
        constant_hazards.ANALYSIS,
        states.ANALYSIS,
    ),
    "Patients": (*STUDY_ANALYSES, multi_state.ANALYSIS, projection.ANALYSIS),
    "Planning and teaching": (sample_size.ANALYSIS, simulation.ANALYSIS),
}
BY_ROUTE = {analysis.route: analysis for group in GROUPS.values() for analysis in group}
