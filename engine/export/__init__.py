"""Writing a zoom to a file: the formats, the plan, the metadata and the encoders."""
