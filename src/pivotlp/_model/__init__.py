"""The one form of a problem and of an answer, and the way to them from what a caller passes."""
