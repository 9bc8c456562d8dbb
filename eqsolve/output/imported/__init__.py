"""Convert EES's binary files to text, and say whether the text solves to what EES stored."""
