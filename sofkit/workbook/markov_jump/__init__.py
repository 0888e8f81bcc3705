"""Chapter 5: Markov jump systems, after Shu, Lam and Xiong."""
