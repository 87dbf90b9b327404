"""Checking and converting what a caller passes."""
