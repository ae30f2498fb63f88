"""Hazards and competing risks."""
