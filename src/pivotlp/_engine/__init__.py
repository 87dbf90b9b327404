"""Running the backends: the orchestration of the kernel, and threads."""
