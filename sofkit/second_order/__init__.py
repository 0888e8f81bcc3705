"""Second-order plants, Mẍ + Dẋ + Kx = Bu, and their stability at any size."""
