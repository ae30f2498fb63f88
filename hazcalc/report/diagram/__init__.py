"""Boxes and arrows that lay themselves out.

`layout` takes states and links. It asks `lattice` where the boxes go and `routing` where the arrows and their labels
go, and gives the `marks` that a Chart holds. A `moving` cohort goes through them.
"""
