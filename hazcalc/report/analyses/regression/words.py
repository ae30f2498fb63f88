"""What the ratios mean, and the methods paragraph."""

import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from hazcalc.report.analyses.regression.curves import Adjusted, Prediction
from hazcalc.report.analyses.regression.fitting import Fits
from hazcalc.report.analyses.regression.options import RegressionOptions
from hazcalc.report.analyses.regression.rows import Ratio, Row
from hazcalc.report.formats import Display, name_of, shorten
from hazcalc.report.references import SOFTWARE, cite
from hazcalc.tables.wording import counted, joined


def names(columns: Iterable[Hashable]) -> str:
    return joined(shorten(name, 40) for name in columns)


def sentence(row: Row, ratios: Mapping[str, Ratio], fits: Fits, options: RegressionOptions, display: Display) -> str:
    column, cox = f"“{shorten(row.column, 40)}”", fits.models.cox
    if row.scale:
        change = f"{row.scale.change} {column}"
    elif row.column in options.switching:
        change = f"the time after {column}, against the time before or without it,"
    else:
        change = f"“{name_of(row.level)}” rather than “{name_of(row.reference)}” in {column}"
    held = ["with the other covariates fixed"] * (len(cox.covariates) > 1) + ["within a stratum"] * bool(options.strata)
    opening = f"{joined(held)}, {change}" if held else change
    times = {model: display.number(one.estimate.value) for model, one in ratios.items() if not one.word}
    text = f"{opening[0].upper()}{opening[1:]} goes with {times['Cox']} times the hazard of “{name_of(cox.cause)}”"
    if "Fine–Gray" not in times:
        return (
            f"{text}. Cox asks how fast the event comes to those still event-free, not how many ever have it. It is "
            "no ratio of risks, and no proof of cause."
        )
    return (
        f"{text} and {times['Fine–Gray']} times its subdistribution hazard. Cox asks how fast the event comes to those "
        "still event-free; Fine–Gray, whether more ever have it, competing events allowed for. Neither is a ratio of "
        "risks, or proof of cause."
    )


def adjusted_sentence(adjusted: Adjusted, horizon: float, display: Display) -> str:
    if math.isnan((difference := adjusted.difference).value):
        return ""
    group, against = map(name_of, adjusted.compared)
    limits = display.limits(difference, lambda share: display.percent_points(share * 100))
    return (
        f" With the covariates evened out, the incidence at {display.time(horizon)} in “{group}” minus that in "
        f"“{against}” is {display.points(difference.value)}{f' ({limits})' if limits else ''}."
    )


def table_caption(fits: Fits) -> str:
    parts = [
        "Univariable ratios take one covariate at a time, in the same subjects as the multivariable model."
        * bool(fits.alone),
        "A category has one p-value for all its levels.",
        "Where a covariate changes with time, a subject counts at each level that they were at." * bool(fits.changing),
    ]
    return " ".join(filter(None, parts))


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
            f"The ratio for {names([options.treatment])} was estimated without other covariates in subgroups by "
            f"{names(options.subgroups)} ({joined(subgroups)}); each interaction was tested by Wald's test of the "
            "product terms in one model with both variables."
        )
    if prediction:
        limits = ", with pointwise limits on the log(−log) scale" * bool(prediction.limits)
        stratum = ", within one stratum" * bool(options.strata)
        parts.append(f"Cumulative incidence was predicted from the Fine–Gray model{stratum}{limits}.")
    if adjusted:
        parts.append(
            f"Adjusted incidence by {names([options.adjusted_by])} is the mean prediction over all subjects, each "
            f"given that group, from one {'unstratified ' * bool(options.strata)}Fine–Gray model on the group and the "
            f"covariates (direct standardisation{cite('direct_standardisation')}); groups were compared at "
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
    return " ".join([*parts, SOFTWARE])


def _models(fits: Fits, options: RegressionOptions) -> Iterator[str]:
    cox = fits.models.cox
    left_out = f"; {counted(cox.n_dropped, 'row')} with missing or unusable values left out" if cox.n_dropped else ""
    yield (
        f"The analysis included {counted(cox.n_subjects, 'subject')} ({counted(cox.n_events, 'event')} of "
        f"“{name_of(cox.cause)}” and {counted(cox.n_competing, 'competing event')}{left_out}), with "
        f"{names(options.columns)} as {'covariates' if len(options.columns) > 1 else 'the covariate'}."
    )
    yield (
        f"Cause-specific hazard ratios were estimated by Cox regression{cite('cox')}, with competing events censored "
        "and Efron's "
        f"method for ties{cite('efron')}."
    )
    if fits.subjects.entry is not None:
        yield "Subjects were at risk from their time of entry (left truncation)."
    if fits.models.fine_gray:
        yield (
            f"Subdistribution hazard ratios were estimated by Fine–Gray regression{cite('fine_gray')}, with "
            "Kaplan–Meier censoring "
            f"weights{cite('kaplan_meier')}, Breslow's method for ties{cite('breslow')} and a sandwich variance."
        )
    if fits.alone:
        yield "Univariable models were fitted to the same subjects as the multivariable one."
    if len(fits.causes) > 1:
        yield f"The same models were fitted for {joined(f'“{name_of(cause)}”' for cause in list(fits.causes)[1:])}."
    if options.strata:
        censoring = f" and, for Fine–Gray, its own censoring weights{cite('stratified_fine_gray')}" * bool(
            fits.models.fine_gray
        )
        yield (
            f"Models were stratified by {names(options.strata)} ({cox.n_strata:,} strata), each stratum having its own "
            f"baseline hazard{censoring}."
        )
    if options.cluster:
        yield f"Sandwich standard errors allow for {cox.n_clusters:,} clusters by {names([options.cluster])}."


def _terms(fits: Fits, options: RegressionOptions) -> Iterator[str]:
    if scaled := [f"{names([name])} {scale.words}" for name, scale in fits.scales.items()]:
        logarithm = "; a ratio per doubling comes from the logarithm to base 2" * bool(options.doubled)
        yield f"Numbers entered linearly, with ratios for {joined(scaled)}{logarithm}."
    if options.categorical:
        yield f"The values of {names(options.categorical)} were treated as categories."
    if options.switching:
        yield (
            f"Follow-up was split at the time of {names(options.switching)}, which counted only from then on (a "
            "time-dependent covariate)."
        )
    if from_spells := [name for name in fits.changing if name not in options.switching]:
        yield f"Each spell of follow-up had its own value of {names(from_spells)} (a time-dependent covariate)."
    if aside := fits.models.cox.set_aside:
        yield f"No ratio could be estimated for {names(aside)}."
