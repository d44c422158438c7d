"""Making a certificate. This comes after the search, which knows nothing of it."""
