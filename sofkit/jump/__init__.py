"""Markov jump plants, and their analysis in the mean square."""
