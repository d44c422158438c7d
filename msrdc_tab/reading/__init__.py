"""From files and Python objects to a `Network`, with its clients and facilities.

docs/formats.md says what is read, and docs/architecture.md how the floors of this package stand.
"""
