"""One module per method. No plotting, no widgets, no published numbers."""
