"""One module for each kind of source. Each has `run(source, outlet)`, which reads until it is stopped or fails."""
