"""From anyone's table of results to a tidy one."""
