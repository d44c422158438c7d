"""Plans that users bring: reading one, checking it, and starting a search from it."""
