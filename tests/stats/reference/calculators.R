# Makes calculators.json: R's answers for the rate ratio, from base R alone.
# From the project's root: Rscript tests/stats/reference/calculators.R   (needs jsonlite)
cases <- list(c(28, 520, 41, 505), c(3, 120, 11, 95), c(0, 200, 6, 180), c(7, 50, 0, 80))

ratio <- function(x) {
  a <- x[1]; n <- x[1] + x[3]; times <- x[c(2, 4)]
  chance <- function(log_ratio) plogis(log_ratio + log(times[1] / times[2]))
  above <- function(log_ratio) pbinom(a, n, chance(log_ratio), lower.tail = FALSE) + dbinom(a, n, chance(log_ratio)) / 2
  limit <- function(tail) exp(uniroot(function(r) above(r) - tail, c(-30, 30), tol = 1e-13)$root)
  one_sided <- sapply(c("less", "greater"), function(side) poisson.test(x[c(1, 3)], times, alternative = side)$p.value)
  list(
    counts = x,
    exact = c(poisson.test(x[c(1, 3)], times)$conf.int, min(1, 2 * min(one_sided))),
    mid_p = c(if (a > 0) limit(0.025) else 0, if (a < n) limit(0.975) else Inf, 2 * min(above(0), 1 - above(0))),
    treatment_rate = c(poisson.test(a, times[1])$conf.int)
  )
}

# The British doctors' coronary deaths (Doll and Hill), smokers first.
deaths <- c(32, 104, 206, 186, 102, 2, 12, 28, 28, 31)
years <- c(52407, 43248, 28612, 12663, 5317, 18790, 10673, 5710, 2585, 1462)
common <- glm(deaths ~ gl(5, 1, 10) + gl(2, 5) + offset(log(years)), poisson, control = list(epsilon = 1e-14))

answers <- list(ratios = lapply(cases, ratio), doctors_homogeneity = sum(residuals(common, "pearson")^2))
jsonlite::write_json(answers, "tests/stats/reference/calculators.json", auto_unbox = TRUE, digits = NA, pretty = TRUE)
