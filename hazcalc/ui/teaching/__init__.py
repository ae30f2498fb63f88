"""Controls for planning and teaching.

Lessons have `stepping` and their `simulated_cohort`, and a plan its `power_check`. Every page with a link has
`setting_exercises` for the teacher, and `taking_exercises` for the student.
"""
