"""What a process is: the rate parser, `Model`, and the catalogue of the sources' models."""
