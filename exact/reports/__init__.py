"""What `analyze` found, and how values look in a terminal and in LaTeX."""
