"""The command line, a thin front end with a file for each command.

In: arguments. Out: text, files and an exit status. Read main.py first, and then run.py.
"""
