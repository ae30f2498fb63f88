"""What the ratios mean, and the methods paragraph."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from hazcalc.report.analyses.regression.curves import Adjusted, Prediction, curve_model
from hazcalc.report.analyses.regression.fitting import Fits
from hazcalc.report.analyses.regression.options import RegressionOptions
from hazcalc.report.analyses.regression.rows import Ratio, Row
from hazcalc.report.formats import Display, name_of, shorten
from hazcalc.report.references import SOFTWARE, cite
from hazcalc.stats.regression.subdistribution.adjusted import OWN
from hazcalc.tables.wording import counted, joined


def names(columns: Iterable[Hashable], fits: Fits) -> str:
    return joined(shorten(fits.subjects.titles.of(name), 40) for name in columns)


def sentence(row: Row, ratios: Mapping[str, Ratio], fits: Fits, options: RegressionOptions, display: Display) -> str:
    column, cox = f"“{shorten(row.title, 40)}”", fits.models.cox
    if row.scale:
        change = f"{row.scale.change} {column}"
    elif row.column in options.switching:
        change = f"the time after {column}, against the time before or without it,"
    else:
        change = f"“{name_of(row.level)}” rather than “{name_of(row.reference)}” in {column}"
    held = ["with the other covariates fixed"] if len(cox.covariates) > 1 else []
    held += ["within a stratum"] if options.strata else []
    opening = f"{joined(held)}, {change}" if held else change
    times = {model: display.number(one.estimate.value) for model, one in ratios.items() if not one.word}
    text = f"{opening[0].upper()}{opening[1:]} goes with {times['Cox']} times the hazard of “{name_of(cox.cause)}”"
    if "Fine–Gray" not in times:
        return f"{text}."
    return f"{text} (Cox), and {times['Fine–Gray']} times its subdistribution hazard (Fine–Gray)."


def adjusted_caption(adjusted: Adjusted, options: RegressionOptions, display: Display) -> str:
    if math.isnan((difference := adjusted.difference).value):
        return ""
    group, against = map(name_of, adjusted.compared)
    limits = display.limits(difference, lambda share: display.percent_points(share * 100))
    opening = "With the covariates evened out, the" if options.adjusted_for else "With nothing adjusted for, the"
    return (
        f"{opening} incidence at {display.time(options.horizon)} in “{group}” minus that in "
        f"“{against}” is {display.points(difference.value)}{f' ({limits})' if limits else ''}."
    )


def table_caption(model: str, fits: Fits) -> str:
    """The first table's has what the two share."""
    if model != "Cox":
        return "Fine–Gray asks whether more ever have the event, competing events allowed for."
    parts = [
        "Cox asks how fast the event comes to those still event-free. It gives no ratio of risks, or proof of cause."
    ]
    if fits.alone:
        parts.append(
            "Univariable ratios take one covariate at a time, in the same subjects as the multivariable model."
        )
    parts.append("A category has one p-value for all its levels.")
    if fits.changing:
        parts.append("Where a covariate changes with time, a subject counts at each level that they were at.")
    return " ".join(parts)


def method(
    fits: Fits,
    options: RegressionOptions,
    subgroups: Sequence[str],
    prediction: Prediction | None,
    adjusted: Adjusted | None,
    display: Display,
) -> str:
    """`subgroups` names the models that gave subgroup ratios."""
    parts = [*_models(fits, options), *_terms(fits, options)]
    if subgroups:
        parts.append(
            f"The ratio for {names([options.treatment], fits)} was estimated without other covariates in subgroups by "
            f"{names(options.subgroups, fits)} ({joined(subgroups)}); each interaction was tested by Wald's test of "
            "the product terms in one model with both variables."
        )
    model = f"{curve_model(fits.models.cox)} model"
    ties = "" if fits.models.cox.n_competing else f" with Breslow's method for ties{cite('breslow')}"
    if prediction:
        limits = ", with pointwise limits on the log(−log) scale" if prediction.limits else ""
        stratum = ", within one stratum" if options.strata else ""
        parts.append(f"Cumulative incidence was predicted from the {model}{ties}{stratum}{limits}.")
    if adjusted:
        terms = "stratified by the group" if adjusted.model.baselines == OWN else "with the group as a covariate"
        others = f"adjusted for {names(options.adjusted_for, fits)}" if options.adjusted_for else "with no other term"
        parts.append(
            f"Adjusted incidence by {names([options.adjusted_by], fits)} is the mean prediction over all subjects, "
            f"each given that group (direct standardisation{cite('direct_standardisation')}), from one {model} "
            f"{terms} and {others}{', without the strata' if options.strata else ''}; groups were compared at "
            f"{display.time(options.horizon)}."
        )
    if fits.models.check:
        parts.append(
            "Proportional hazards in the Cox model were checked with the Grambsch–Therneau score "
            f"test{cite('grambsch_therneau')}, on "
            "Kaplan–Meier-transformed time."
        )
    parts.append(
        f"Confidence intervals ({display.level}) and two-sided p-values for ratios are Wald's, with one joint test for "
        "the levels of a category."
    )
    if empty := fits.models.cox.empty_level_tests:
        tests = {"Cox": "a robust score test" if options.cluster else "the likelihood-ratio test"}
        used = joined(f"{tests.get(name, 'a robust score test')} ({name})" for name in fits.models.fits)
        parts.append(f"Having a level without events, {names(empty, fits)} was tested by {used} instead.")
    return " ".join([*parts, SOFTWARE])


def _models(fits: Fits, options: RegressionOptions) -> Iterator[str]:
    cox, fine_gray = fits.models.cox, fits.models.fine_gray if len(fits.models.fits) > 1 else None
    competing = f" and {counted(cox.n_competing, 'competing event')}" if cox.n_competing else ""
    left_out = f"; {counted(cox.n_dropped, 'row')} with missing or unusable values left out" if cox.n_dropped else ""
    yield (
        f"The analysis included {counted(cox.n_subjects, 'subject')} ({counted(cox.n_events, 'event')} of "
        f"“{name_of(cox.cause)}”{competing}{left_out}), with "
        f"{names(options.columns, fits)} as {'covariates' if len(options.columns) > 1 else 'the covariate'}."
    )
    ratios, censored = ("Cause-specific hazard", "competing events censored and ") if competing else ("Hazard", "")
    yield (
        f"{ratios} ratios were estimated by Cox regression{cite('cox')}, with {censored}Efron's method for "
        f"ties{cite('efron')}."
    )
    if fits.subjects.entry is not None:
        yield "Subjects were at risk from their time of entry (left truncation)."
    if fine_gray:
        yield (
            f"Subdistribution hazard ratios were estimated by Fine–Gray regression{cite('fine_gray')}, with "
            "Kaplan–Meier censoring "
            f"weights{cite('kaplan_meier')}, Breslow's method for ties{cite('breslow')} and a sandwich variance."
        )
        if options.censoring_by:
            yield f"The censoring weights were estimated within each level of {names([options.censoring_by], fits)}."
    if fits.alone:
        yield "Univariable models were fitted to the same subjects as the multivariable one."
    if len(fits.causes) > 1:
        yield f"The same models were fitted for {joined(f'“{name_of(cause)}”' for cause in list(fits.causes)[1:])}."
    if options.strata:
        censoring, paper = "", cite("stratified_fine_gray")
        if fine_gray and fine_gray.small_strata:
            censoring = f"; for Fine–Gray these small strata shared their weights, and were the variance's units{paper}"
        elif fine_gray:
            censoring = f" and, for Fine–Gray, its own censoring weights{paper}"
        yield (
            f"Models were stratified by {names(options.strata, fits)} ({cox.n_strata:,} strata), each stratum "
            f"having its own baseline hazard{censoring}."
        )
    if options.cluster:
        yield f"Sandwich standard errors allow for {cox.n_clusters:,} clusters by {names([options.cluster], fits)}."


def _terms(fits: Fits, options: RegressionOptions) -> Iterator[str]:
    if scaled := [f"{names([name], fits)} {scale.words}" for name, scale in fits.scales.items()]:
        logarithm = "; a ratio per doubling comes from the logarithm to base 2" * bool(options.doubled)
        yield f"Numbers entered linearly, with ratios for {joined(scaled)}{logarithm}."
    if options.categorical:
        yield f"The values of {names(options.categorical, fits)} were treated as categories."
    if options.switching:
        yield (
            f"Follow-up was split at the time of {names(options.switching, fits)}, which counted only from then on (a "
            "time-dependent covariate)."
        )
    for name, status in options.statuses.items():
        yield (
            f"A time in {names([name], fits)} counted only where {names([status.column], fits)} was "
            f"{name_of(status.happened)}."
        )
    if from_spells := [name for name in fits.changing if name not in options.switching]:
        yield f"Each spell of follow-up had its own value of {names(from_spells, fits)} (a time-dependent covariate)."
    if aside := fits.models.cox.set_aside:
        yield f"No ratio could be estimated for {names(aside, fits)}."
