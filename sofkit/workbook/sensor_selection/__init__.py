"""Chapter 3: sensor selection and approximate dynamic programming, after Demir and Özbay."""
