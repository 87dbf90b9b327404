"""Models as people type them. Nothing here applies to a file that is valid as it stands."""
