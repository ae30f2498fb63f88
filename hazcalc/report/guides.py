"""Each analysis's assumptions and common questions, kept as prose in guides.toml."""

import tomllib
from functools import cache
from importlib.resources import files

from hazcalc.report.model import Guide


@cache
def guide(analysis: str) -> Guide:
    entry = tomllib.loads(files(__package__).joinpath("guides.toml").read_text(encoding="utf-8"))[analysis]
    return Guide(tuple(entry["assumptions"]), tuple(entry["questions"].items()), entry["cannot_replace"])
