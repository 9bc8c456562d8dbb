"""EES's binary models, libraries and lookup files.

In: bytes. Out: an EesFile, with its text, variables and tables. Read binary.py first.
"""
