"""Reading a value as a paper prints it, and judging it against the true one."""
