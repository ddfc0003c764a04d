"""What the machine gives: threads, memory, files, a compiler, and the host's limits."""
