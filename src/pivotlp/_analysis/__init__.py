"""What is built on solves: ranges, redundant rows, conflicts and lexicographic objectives."""
