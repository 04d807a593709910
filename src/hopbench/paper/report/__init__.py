"""The parts of a report that set a study beside the paper."""
