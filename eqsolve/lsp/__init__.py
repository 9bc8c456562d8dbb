"""The language server, `eqsolve lsp`.

In: an editor's requests. Out: errors, completion, hover and solved values. Read server.py first.
"""
