"""One module for each file format. `read_write` lists them, and `detection` tells them apart."""
