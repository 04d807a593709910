"""SEQ, C-SEQ and SD-DDF: the same random processes as the reference engine, compiled."""
