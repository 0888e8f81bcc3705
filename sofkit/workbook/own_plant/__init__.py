"""Chapter 6: your own plant."""
