# Makes fitted_hazards.csv: flexsurv's fits of the first cause, on the melanoma cohort in years and on a cohort with
# ties and delayed entry. From the project's root: Rscript tests/stats/reference/fitted_hazards.R   (needs flexsurv)
suppressMessages(library(flexsurv))
families <- c(
  exponential = "exp", weibull = "weibull", gompertz = "gompertz", lognormal = "lnorm", loglogistic = "llogis",
  gengamma = "gengamma", spline = "spline"
)
cohorts <- list(
  melanoma = transform(read.csv("hazcalc/examples/melanoma.csv"), time = time / 365.25, entry = 0),
  tied = subset(read.csv("tests/stats/reference/tied_cohort.csv"), entry < time)
)
rows <- NULL
for (name in names(cohorts)) for (family in names(families)) {
  if (name == "tied" && family == "gengamma") next  # flexsurv does not converge
  formula <- Surv(entry, time, status == 1) ~ 1
  control <- list(reltol = 1e-14)
  fit <- if (family == "spline") flexsurvspline(formula, data = cohorts[[name]], k = 1, control = control)
    else flexsurvreg(formula, data = cohorts[[name]], dist = families[[family]], control = control)
  rows <- rbind(rows, data.frame(
    cohort = name, family, log_likelihood = fit$loglik, aic = AIC(fit), bic = BIC(fit),
    hazard_at_25 = summary(fit, t = 25, type = "hazard", ci = FALSE, tidy = TRUE)$est,
    parameter = rownames(fit$res), setNames(as.data.frame(fit$res), c("estimate", "lower", "upper", "se")),
    row.names = NULL
  ))
}
numbers <- sapply(rows, is.numeric)
rows[numbers] <- signif(rows[numbers], 9)
write.csv(rows, "tests/stats/reference/fitted_hazards.csv", row.names = FALSE, quote = FALSE)
