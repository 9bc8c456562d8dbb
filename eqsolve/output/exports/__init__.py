"""The files that a model writes once it is solved: $Export, $SaveTable and $SaveLookup."""
