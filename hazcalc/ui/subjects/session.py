"""The study that one user has open. It lives in that user's session, and nowhere else."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from hazcalc.examples import MELANOMA_OUTCOMES, MELANOMA_SOURCE, melanoma
from hazcalc.reading.files.sources import Source, sheet_names
from hazcalc.reading.subjects.reader import load_table
from hazcalc.study.file import is_study, study_from_bytes
from hazcalc.study.model import CENSORED, EVENT, Endpoint, Outcome, SourceTable, Study
from hazcalc.study.preparing import Cohort, Prepared, cohort_of, prepare, steps_of, units_of
from hazcalc.study.proposing import carried_over, new_study
from hazcalc.ui.frame.shell import IS_UNSAVED
from hazcalc.ui.scenario import Scenario, remember
from hazcalc.ui.screen import st

STUDY, ORIGIN, SAVED = "study", "origin", "saved study"
TIMED_SETTINGS = ("horizon", "times", "breaks", "landmark")
TIME_AXIS_ENDINGS = (".x", ".x_from", ".x_to", ".x_step")  # of an edited figure's keys


@dataclass(frozen=True, eq=False)
class Origin:
    """What was known when the table was loaded."""

    workbook: Source | None = None  # kept only while there is another sheet to choose
    sheets: tuple[str, ...] = ()
    earlier: Study | None = None  # the last study on the new rows, if they have the same columns


@cache
def example() -> Study:
    outcomes = tuple(
        Outcome(str(code), CENSORED if code == 2 else EVENT, name) for code, name in MELANOMA_OUTCOMES.items()
    )
    return Study(
        SourceTable("Example: melanoma", melanoma(), MELANOMA_SOURCE),
        (Endpoint("Cause of death", "Years", "Status", outcomes, unit="years"),),
        group="Ulceration",
        settings={"covariates": ("Ulceration", "Thickness (mm)", "Sex", "Age (years)")},
    )


def opening(study: Study) -> dict[str, Any]:
    """The values that put a study on the pages."""
    return {**study.settings, STUDY: replace(study, settings={}), ORIGIN: None}


@dataclass(frozen=True)
class Session:
    scenario: Scenario

    def __post_init__(self) -> None:
        if STUDY not in self.scenario.values:
            self.scenario.values = {
                **example().settings,
                **self.scenario.values,
                STUDY: replace(example(), settings={}),
            }
        st.session_state[IS_UNSAVED] = self.is_unsaved

    @property
    def study(self) -> Study:
        study: Study = self.scenario.values.get(STUDY) or example()
        return study

    @property
    def origin(self) -> Origin:
        return self.scenario.values.get(ORIGIN) or Origin()

    @property
    def is_example(self) -> bool:
        return self.study.table is example().table

    def with_settings(self) -> Study:
        values = self.scenario.values
        return replace(
            self.study, settings={key: value for key, value in values.items() if isinstance(value, str | tuple)}
        )

    def is_unsaved(self) -> bool:
        worked_on = not self.is_example or bool(self.study.steps) or len(self.study.endpoints) > 1
        return worked_on and st.session_state.get(SAVED) != self._signature()

    def mark_saved(self) -> None:
        st.session_state[SAVED] = self._signature()

    def _signature(self) -> tuple[object, ...]:
        """Without the rows, which it must not keep alive."""
        study = self.with_settings()
        return (
            id(study.table),
            study.endpoints,
            study.active,
            study.steps,
            study.unit,
            study.group,
            dict(study.settings) | {"view": ""},
        )

    def change(self, edit: Callable[[Study], Study]) -> None:
        """A step for Undo. Times that were typed lose their meaning with the unit."""
        before, after = self.study, edit(self.study)
        timed = [*TIMED_SETTINGS, *(key for key in self.scenario.values if key.endswith(TIME_AXIS_ENDINGS))]
        self.scenario.replace({STUDY: after} | dict.fromkeys(timed if units_of(before) != units_of(after) else ()))

    def editing(self, name: str) -> Callable[[Any], None]:
        return lambda value: self.change(lambda study: replace(study, **{name: value}))

    def load(self, source: Source) -> None:
        """A table, or a saved study."""
        with st.spinner("Reading the file…", show_time=True):
            if isinstance(source.data, bytes) and is_study(source.data):
                self.open(study_from_bytes(source.data))
                self.mark_saved()
                return
            sheets, table = sheet_names(source), SourceTable(source.name or "Pasted table", load_table(source))
            study = new_study(table)
        alike = not self.is_example and set(self.study.table.frame.columns) <= set(table.frame.columns)
        earlier = carried_over(self.with_settings(), table) if alike and not self.study.endpoint.questions else None
        self.open(study, Origin(source if len(sheets) > 1 else None, tuple(sheets), earlier))

    def open(self, study: Study, origin: Origin | None = None) -> None:
        self.scenario.replace(
            dict.fromkeys([*self.scenario.values, *TIMED_SETTINGS]) | opening(study) | {ORIGIN: origin}
        )
        del self.scenario.past[:-1]  # a table can be large, so Undo reaches back to one only

    def prepared(self) -> Prepared:
        table, steps = self.study.table, steps_of(self.study)
        return remember("prepared", (table, steps), partial(prepare, table, steps), "Preparing the rows…")

    def cohort(self, grouped: bool = True, landmark: float | None = None) -> Cohort:
        prepared = self.prepared()
        study = self.study if grouped else replace(self.study, group="")
        return remember("cohort", (study, landmark), lambda: cohort_of(study, prepared, landmark), "Checking the rows…")
