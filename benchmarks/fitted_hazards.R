# R's side of fitted_hazards.py. Needs survival, MASS and flexsurv.
#   Rscript fitted_hazards.R cohorts FOLDER   writes real cohorts in days and in years, and flexsurv's fits of them
#   Rscript fitted_hazards.R time DATA.csv    prints the processor's seconds for all families, and each log-likelihood
suppressMessages(library(flexsurv))
arguments <- commandArgs(trailingOnly = TRUE)
families <- c(
  exponential = "exp", weibull = "weibull", gompertz = "gompertz", lognormal = "lnorm", loglogistic = "llogis",
  gengamma = "gengamma", spline = "spline"
)

fit <- function(rows, cause, family, ...) {
  rows$event <- rows$status == cause
  formula <- if (any(rows$entry > 0)) Surv(entry, time, event) ~ 1 else Surv(time, event) ~ 1
  if (family == "spline") flexsurvspline(formula, data = rows, k = 1, ...)
  else flexsurvreg(formula, data = rows, dist = families[[family]], ...)
}

if (arguments[1] == "time") {
  rows <- read.csv(arguments[2])
  used <- system.time(values <- sapply(1:2, function(k) sapply(names(families), function(f) fit(rows, k, f)$loglik)))
  cat(format(c(used[["user.self"]] + used[["sys.self"]], values), digits = 15), "\n")
} else {
  cohort <- function(time, status, entry = 0) data.frame(entry, time, status)[time > entry, ]
  cohorts <- list(
    melanoma = with(MASS::Melanoma, cohort(time, c(1, 0, 2)[status])),
    mgus2 = with(mgus2, cohort(ptime * 365.25 / 12, ifelse(pstat == 1, 1, 2 * death))),
    pbc = with(pbc, cohort(time, status)),
    transplant = with(transplant, cohort(futime, as.integer(event) - 1)),
    rotterdam = with(rotterdam, cohort(ifelse(recur == 1, rtime, dtime), ifelse(recur == 1, 1, 2 * death))),
    veteran = with(veteran, cohort(time, status)),
    mgus2_by_age = with(mgus2, cohort((age + futime / 12) * 365.25, death, age * 365.25))
  )
  results <- NULL
  for (name in names(cohorts)) for (unit in c("days", "years")) {
    rows <- cohorts[[name]]
    if (unit == "years") rows[c("entry", "time")] <- rows[c("entry", "time")] / 365.25
    write.csv(rows, file.path(arguments[2], paste0(name, "_", unit, ".csv")), row.names = FALSE)
    for (cause in seq_len(max(rows$status))) for (family in names(families)) {
      one <- try(suppressWarnings(fit(rows, cause, family, control = list(reltol = 1e-13, maxit = 300))), silent = TRUE)
      found <- if (inherits(one, "try-error")) data.frame(log_likelihood = NA, estimate = NA, se = NA)
        else data.frame(log_likelihood = one$loglik, estimate = one$res[, "est"], se = one$res[, "se"])
      results <- rbind(results, data.frame(cohort = name, unit, cause, family, found, row.names = NULL))
    }
  }
  write.csv(results, file.path(arguments[2], "fits.csv"), row.names = FALSE)
}
