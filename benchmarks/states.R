# Times survfit for states.py: Rscript states.R STAYS.csv TIME
# Prints the processor's seconds, then the share in state 2 at that time.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
stays <- read.csv(arguments[1], colClasses = "numeric")
spent <- system.time(
  fit <- survfit(Surv(entry, exit, factor(to, c(0, 2, 3))) ~ 1, stays, id = id, istate = factor(from, 1:3))
)
share <- summary(fit, times = as.numeric(arguments[2]))$pstate[, fit$states == "2"]
cat(format(c(spent[["user.self"]] + spent[["sys.self"]], share), digits = 15), "\n")
