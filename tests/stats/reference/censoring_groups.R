# Makes censoring_groups.json from the simulated cohort. Run it in this folder.
suppressMessages({library(cmprsk); library(survival)})
d <- read.csv("tied_cohort.csv")
d$old <- 1 * (d$age > 60)
fit <- crr(d$time + 1, d$status, cbind(d$age, d$old), cengroup = d$stage, gtol = 1e-12, maxiter = 50)
null <- coxph(Surv(time, status == 1) ~ age, d)
full <- suppressWarnings(coxph(Surv(time, status == 1) ~ age + arm, d, eps = 1e-12, toler.chol = 1e-14, iter.max = 100))
numbers <- function(x) paste0("[", paste(sprintf("%.12g", x), collapse = ", "), "]")
cat(sprintf('{"coef": %s, "se": %s, "likelihood_ratio_p": %s, "follow_up_p": %s}\n',
  numbers(fit$coef), numbers(sqrt(diag(fit$var))), numbers(anova(null, full)[2, 4]),
  numbers(pchisq(survdiff(Surv(time, status == 0) ~ stage, d)$chisq, 2, lower.tail = FALSE))), file = "censoring_groups.json")
