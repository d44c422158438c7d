"""From a file or a frame to a `Table`, and what the names and cells of its columns mean."""
