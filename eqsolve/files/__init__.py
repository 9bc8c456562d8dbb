"""The one door to the disk.

In: paths and bytes. Out: text, Tables and EesFiles; and the way back. Read access.py first.
"""
