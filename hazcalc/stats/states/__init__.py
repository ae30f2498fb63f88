"""Multi-state models.

From rates: `model` follows a cohort through the states, with the matrices of `exponential`, and `one_step` sets the
exact probabilities of a step beside two shortcuts. From patients' paths: `occupation`, whose recursion is in
`product_integral`, and `rates`.
"""
