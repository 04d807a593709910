"""merged-seq, our extension: 32 anneals at a time, merged cluster by cluster into the best."""
