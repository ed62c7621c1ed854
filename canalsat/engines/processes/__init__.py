"""The child processes in which jobs run."""
