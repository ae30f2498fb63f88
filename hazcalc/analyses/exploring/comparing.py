"""The reports of kept scenarios. Each is made once, however often a slider moves."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

from hazcalc.analyses.analysis import Analysis
from hazcalc.analyses.entries.form import Form
from hazcalc.analyses.entries.memo import Memo
from hazcalc.analyses.entries.scenarios import MOST_LINKED, Scenario
from hazcalc.analyses.exploring.inputs import data_of, inputs_of
from hazcalc.analyses.exploring.keeping import followed, free_name, own_entries
from hazcalc.errors import InputError
from hazcalc.report.exploring.comparison import Compared, Input
from hazcalc.report.model import Report
from hazcalc.report.palette import scenario_style


def scenarios_on(analysis: Analysis[Any], form: Form) -> list[Scenario]:
    """Their names all differ, also where a link's do not."""

    def read() -> list[Scenario]:
        scenarios: list[Scenario] = []
        for one in analysis.kept.read(form.entries):
            scenarios.append(replace(one, name=free_name(one.name, [other.name for other in scenarios])))
        return scenarios

    return form.memo.remember("kept scenarios", analysis.kept.entry(form.entries), read)


def compared(analysis: Analysis[Any], form: Form) -> tuple[list[Compared], list[str]]:
    """Those that give a result, and a note on each of the others."""
    found, notes, memo = [], [], form.memo
    scenarios, seconds = scenarios_on(analysis, form), memo.seconds
    for place, scenario in enumerate(scenarios):
        shared = followed(scenario, form.entries)
        key = (analysis.route, scenario.texts, shared, data_of(analysis, form.entries))
        compute = partial(_result, analysis, scenario, shared, form)
        try:
            inputs, report = memo.remember(f"scenario {place}", key, compute)
            found.append(Compared(scenario.name, inputs, report, scenario_style(scenario.colour)))
        except InputError as error:
            notes.append(f"The scenario “{scenario.name}” gives no result, and is left out. {error}")
    for place in range(len(scenarios), MOST_LINKED):
        memo.slots.pop(f"scenario {place}", None)
    memo.seconds = seconds  # a held slider does not repeat this work, so it must not count as slow
    return found, notes


def _result(
    analysis: Analysis[Any], scenario: Scenario, shared: dict[str, Any], page: Form
) -> tuple[list[Input], Report]:
    data = {key: page.entries[key] for key in analysis.data_keys if key in page.entries}
    form = Form(data | shared | own_entries(analysis, scenario), page.memo.copy() if data else Memo())
    report = analysis.build(analysis.settings(form), form.memo)
    panels = [replace(panel, build=cache(panel.build)) for panel in report.panels]
    return inputs_of(form), replace(report, panels=panels)
