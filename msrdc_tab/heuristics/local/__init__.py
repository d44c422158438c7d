"""The local searches of the scout. Most of their modules import numba, which a search must not."""
