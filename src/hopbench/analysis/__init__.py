"""From a study's run table to every number that its report shows."""
