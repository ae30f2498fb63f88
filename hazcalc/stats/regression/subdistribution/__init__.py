"""The working of a Fine–Gray model, and the curves that come from one.

`censoring` estimates the curves G, by which `weighted_risk_sets` keeps subjects at risk after a competing event.
`variance` has each subject's influence on the coefficients, the baseline and a mean prediction. `adjusted` gives those
predictions with limits.
"""
