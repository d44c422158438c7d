"""Certificates: making one after a search, which knows nothing of it, and checking one."""
