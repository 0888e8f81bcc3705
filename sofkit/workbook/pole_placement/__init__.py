"""Chapter 2: pole placement, after Yang and Orsi."""
