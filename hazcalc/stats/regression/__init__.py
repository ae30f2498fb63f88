"""`Subjects` and covariates in, a fitted model out.

`design` makes the terms, and orders the subjects by their `strata`. `cox` and `fine_gray` each choose their `risk_sets`
and share one `partial_likelihood`, which `newton` maximises over the `estimable` terms, and return a `fit`.
`empty_levels` tests a covariate that has a level without events. `subdistribution/` holds the weights and the variance
of Fine–Gray, and its curves. `proportional_hazards` checks a Cox fit, and `both_models` runs all three. `subgroups`
fits a treatment level by level. `switching_on` splits follow-up where a covariate changes.
"""
