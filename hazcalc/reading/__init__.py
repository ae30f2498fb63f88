"""Bytes or pasted text to cells, to numbers, to validated tables."""
