"""Settings in, cohorts whose truth is known out, all from one pinned `stream` of random numbers.

`trial` draws competing risks, and `experiments` tries the estimators on them. `waiting_list` draws a treatment that
starts late, and `paths` the people of any model of states.
"""
