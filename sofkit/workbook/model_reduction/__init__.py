"""Chapter 4: model reduction of second-order systems, after Cong and Wang."""
