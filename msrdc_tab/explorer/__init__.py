"""The page for exploring tables in a browser. `tables/browsing.py` makes what it shows."""
