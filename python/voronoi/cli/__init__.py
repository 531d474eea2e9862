"""The gr-voronoi command: one module for each subcommand."""
