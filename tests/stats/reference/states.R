# Writes states.json: Rscript states.R STAYS.csv, where the file holds hazcalc.examples.states.hospital_stays().
# It needs the packages survival and etm.
library(survival)
stays <- setNames(read.csv(commandArgs(TRUE)[1])[, 1:5], c("id", "entry", "exit", "from", "to"))
states <- c("Ward", "Intensive care", "Home", "Died")
times <- c(3, 10, 25)

possible <- matrix(FALSE, 4, 4, dimnames = list(states, states))
possible[as.matrix(unique(stays[stays$to != "Censored", c("from", "to")]))] <- TRUE
fit <- etm::etm(stays, states, possible, "Censored", s = 0)
share <- sapply(states, function(to) etm::trprob(fit, paste("Ward", to), times))
at <- findInterval(times, fit$time)
se <- sapply(states, function(to) sqrt(fit$cov[paste("Ward", to), paste("Ward", to), at]))

curves <- survfit(Surv(entry, exit, factor(to, c("Censored", states))) ~ 1, stays, id = id, istate = factor(from, states))
mean_time <- summary(curves, rmean = 25)$table[states, "rmean"]

listed <- function(values) paste0("[", paste(format(values, digits = 12, trim = TRUE), collapse = ", "), "]")
cat(sprintf('{"share": %s,\n "se": %s,\n "mean_time": %s}\n', listed(t(share)), listed(t(se)), listed(mean_time)), file = "states.json")
